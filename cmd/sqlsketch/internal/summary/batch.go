package summary

import (
	"math"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/spelling"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const (
	// recentBits sizes the table of recent values, to stay in the first-level cache.
	recentBits = 10
	// exactWhole is where a float64 starts to round whole numbers. Past it, numbers
	// such as long IDs are told apart by their text.
	exactWhole = 1 << 53
)

// class is what a row turned out to hold.
type class uint8

const (
	null     class = iota
	opaque         // a value that spells nothing
	spelled        // a value that stays as it is, and also spells a number
	replaced       // text for which its number stands
)

type row struct {
	key   value.Key
	x     float64
	class class
}

// batch turns the host's rows into those of the sketches. It is their [value.Source].
type batch struct {
	source value.Source
	trim   bool
	rows   []row // one for each of the source's

	kept    []int32 // the rows that aren't NULL
	keys    []value.Key
	numbers []float64

	// recent has, by the hash of a key, the last row that had such a hash. A value that
	// repeats is read once. Entries of earlier batches do no harm, since each is checked.
	recent [1 << recentBits]int32
}

var batches = sync.Pool{New: func() any { return new(batch) }}

func (b *batch) release() {
	b.source = nil
	batches.Put(b)
}

func (b *batch) load(in *udf.Batch, rules *Rules, facts *Facts) {
	keys := in.Keys(0)
	b.source, b.trim = in.Items(0), rules.Trim
	rows := udf.Resize(b.rows, len(keys))
	kept, outKeys, numbers := b.kept[:0], b.keys[:0], b.numbers[:0]
	for i, key := range keys {
		slot := &b.recent[uint64(key)*0x9e3779b97f4a7c15>>(64-recentBits)] // Fibonacci hashing
		if earlier := int(*slot); earlier < i && keys[earlier] == key {
			rows[i] = rows[earlier]
		} else {
			*slot = int32(i)
			rows[i] = classify(b.source.Value(i), key, rules, facts)
		}
		r := &rows[i]
		if r.class != null {
			kept, outKeys = append(kept, int32(i)), append(outKeys, r.key)
		}
		if r.class >= spelled {
			numbers = append(numbers, r.x)
		}
	}
	b.rows, b.kept, b.keys, b.numbers = rows, kept, outKeys, numbers
}

// borrow returns bytes as a string, which lasts only as long as they do.
func borrow(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// classify reads one value. What it notes in facts is the same however often a value comes.
func classify(v value.Value, key value.Key, rules *Rules, facts *Facts) row {
	if v.Kind != value.KindText {
		return classifyTyped(v, key, rules, facts)
	}
	text := borrow(v.Bytes)
	if rules.Trim && (text == "" || text[0] <= ' ' || text[len(text)-1] <= ' ') {
		if text = strings.Trim(text, " \t"); text == "" {
			return row{}
		}
		key = value.TextKey(text)
	}
	if slices.Contains(rules.Nulls, text) {
		return row{}
	}
	if rules.Kind != spelling.Text {
		if m, ok := rules.Read(text); ok {
			facts.Clock, facts.Zoned = facts.Clock || m.Clock, facts.Zoned || m.Zoned
			if !rules.numbersAreValues() || math.Abs(m.X) >= exactWhole {
				return row{key, m.X, spelled}
			}
			if m.Decimals > 0 && m.X != math.Trunc(m.X) {
				facts.addDecimals(m.X, m.Decimals)
			}
			return row{value.FloatKey(m.X), m.X, replaced}
		}
	}
	if rules.Kind != spelling.Text || facts.Misfits == nil {
		facts.addMisfit(text)
	}
	facts.addLength(text)
	return row{key: key, class: opaque}
}

// classifyTyped reads one of SQLite's numbers or blobs, which any column can hold.
func classifyTyped(v value.Value, key value.Key, rules *Rules, facts *Facts) row {
	switch {
	case v.Kind == value.KindBlob, rules.Kind == spelling.Date, rules.Kind == spelling.Time:
		facts.addMisfit(v.String())
		return row{key: key, class: opaque}
	case v.Kind == value.KindInt:
		return row{key, float64(int64(v.Bits)), spelled}
	}
	return row{key, math.Float64frombits(v.Bits), spelled}
}

func (f *Facts) addLength(text string) {
	// A character has one to four bytes, so most texts can't set a record.
	size := int64(len(text))
	if f.Length == nil || size > f.Length.Max || size < utf8.UTFMax*f.Length.Min {
		length := int64(utf8.RuneCountInString(text))
		f.widen(Range{length, length})
	}
}

// Value returns the i-th value that isn't NULL.
func (b *batch) Value(i int) value.Value {
	r := &b.rows[b.kept[i]]
	if r.class == replaced {
		return value.Float(r.x)
	}
	v := b.source.Value(int(b.kept[i]))
	if v.Key = r.key; b.trim {
		text := strings.Trim(borrow(v.Bytes), " \t")
		v.Bytes = unsafe.Slice(unsafe.StringData(text), len(text))
	}
	return v
}

// meanings returns the keys, with that of its number for each value that spells one.
// It overwrites b.keys.
func (b *batch) meanings() []value.Key {
	for i, at := range b.kept {
		if r := &b.rows[at]; r.class == spelled {
			b.keys[i] = value.FloatKey(r.x)
		}
	}
	return b.keys
}
