// Package literal reads text as a value of the type that a sketch holds, as SQL's =
// reads the text in day = '2026-01-31'. Keys keep types apart, so without this a
// lookup by text would find nothing.
//
// A sketch doesn't know its column's type, only the values that it kept. So text is
// read in each way that those values allow, and a reading that the sketch holds wins.
package literal

import (
	"bytes"
	"encoding/hex"
	"strconv"
	"strings"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Key returns the key by which to look v up among a table's items. That is v's own,
// unless v is text that spells a value of the items' type, and no item is text.
func Key(v value.Value, table *tally.Table, items *tally.Items) value.Key {
	if v.Kind != value.KindText || items.Has(value.KindText) {
		return v.Key
	}
	h := held{table, items}
	readings := h.readings(string(v.Bytes))
	for _, k := range readings {
		if table.Find(k) >= 0 {
			return k
		}
	}
	return append(readings, v.Key)[0]
}

// held is the values that a sketch kept.
type held struct {
	table *tally.Table
	*tally.Items
}

func (h held) at(i int) value.Value { return h.At(i, h.table.Entries[i].Key) }

// readings returns the keys of what text may spell, the likeliest first.
func (h held) readings(text string) (keys []value.Key) {
	trimmed := strings.TrimSpace(text)
	if h.Has(value.KindBool) {
		keys = append(keys, truthKeys(trimmed)...)
	}
	if h.Has(value.KindInt) || h.Has(value.KindReal) || h.Has(value.KindNumber) {
		keys = append(keys, h.numberKeys(trimmed)...)
	}
	if h.Has(value.KindBlob) {
		keys = append(keys, blobKeys(text)...)
	}
	if h.Has(value.KindOther) {
		keys = append(keys, h.otherKeys(trimmed)...)
	}
	return keys
}

func truthKeys(text string) []value.Key {
	switch strings.ToLower(text) {
	case "true", "t", "yes", "y", "1":
		return []value.Key{value.Bool(true).Key}
	case "false", "f", "no", "n", "0":
		return []value.Key{value.Bool(false).Key}
	}
	return nil
}

// blobKeys reads text as a cast does, with \xFF for a byte, and then as a top list
// shows a blob, in hexadecimal.
func blobKeys(text string) []value.Key {
	pieces := strings.Split(text, `\x`)
	data := []byte(pieces[0])
	for _, piece := range pieces[1:] {
		b, err := strconv.ParseUint(piece[:min(2, len(piece))], 16, 8)
		if err != nil || len(piece) < 2 {
			return nil
		}
		data = append(append(data, byte(b)), piece[2:]...)
	}
	keys := []value.Key{value.BlobKey(data)}
	if data, err := hex.DecodeString(text); err == nil {
		keys = append(keys, value.BlobKey(data))
	}
	return keys
}

func uuidKeys(text string) []value.Key {
	digits := strings.ReplaceAll(strings.TrimSuffix(strings.TrimPrefix(text, "{"), "}"), "-", "")
	if id, err := hex.DecodeString(digits); err == nil && len(id) == 16 {
		return []value.Key{value.UUIDKey([16]byte(id))}
	}
	return nil
}

// otherKeys is for the types that a sketch keeps only as a key and a text. The reader
// that turns an item's text into its key is that of the item's type.
func (h held) otherKeys(text string) []value.Key {
	first := 0
	for h.at(first).Kind != value.KindOther {
		first++
	}
	item := h.at(first)
	timestamps := timestampKeys
	if bytes.HasSuffix(item.Bytes, []byte("+00")) {
		timestamps = zonedTimestampKeys
	}
	for _, read := range []func(string) []value.Key{dateKeys, timestamps, uuidKeys, timeKeys, zonedTimeKeys, intervalKeys} {
		if own := read(string(item.Bytes)); len(own) > 0 && own[0] == item.Key {
			if keys := read(text); keys != nil {
				return keys
			}
		}
	}
	return h.spelledAlike(text)
}

// spelledAlike finds a list, a struct or the like by its text. The types of the
// members are unknown, so only spaces and quotes may differ.
func (h held) spelledAlike(text string) (keys []value.Key) {
	want := appendPlain(nil, []byte(text))
	var plain []byte
	for i := range h.table.Entries {
		item := h.at(i)
		if item.Kind != value.KindOther {
			continue
		}
		if string(item.Bytes) == text {
			return []value.Key{item.Key}
		}
		if plain = appendPlain(plain[:0], item.Bytes); bytes.Equal(plain, want) {
			keys = append(keys, item.Key)
		}
	}
	return keys
}

// appendPlain appends nested text without its quotes, or the spaces around its
// punctuation. Punctuation inside quotes is escaped, so that it stays distinct.
func appendPlain(out, text []byte) []byte {
	var quote byte
	memberStart, spaces := len(out), 0
	for i := 0; i < len(text); i++ {
		c := text[i]
		isSyntax := strings.IndexByte("[]{}(),=", c) >= 0
		switch {
		case quote != 0 && c == quote:
			quote = 0
		case quote != 0:
			if c == '\\' && i+1 < len(text) {
				i++
			} else if isSyntax {
				out = append(out, '\\')
			}
			out = append(out, text[i])
		case c == ' ':
			spaces++
		case c == '\'' || c == '"':
			quote, spaces = c, 0
		case isSyntax || c == ':': // a colon in a member, as in a time, may be quoted or not
			out = append(out, c)
			memberStart, spaces = len(out), 0
		default:
			for ; spaces > 0 && len(out) > memberStart; spaces-- {
				out = append(out, ' ')
			}
			out, spaces = append(out, c), 0
		}
	}
	return out
}
