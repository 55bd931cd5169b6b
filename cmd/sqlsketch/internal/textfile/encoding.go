package textfile

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Encoding returns the encoding with a name such as "windows-1252", or nil for no name.
func Encoding(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	aliases := map[string]string{"latin-1": "latin1", "cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5"}
	if alias, ok := aliases[strings.ToLower(name)]; ok {
		name = alias
	}
	e, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("-encoding is %q; use a name such as windows-1252, windows-1251, shift_jis, gbk or utf-16le", name)
	}
	return e, nil
}

// decodeAs makes the file give UTF-8, from e or from what a byte-order mark says.
func (f *File) decodeAs(e encoding.Encoding) {
	head, _ := f.Peek(4)
	for _, mark := range []struct {
		bytes    string
		encoding encoding.Encoding
	}{
		{"\xef\xbb\xbf", nil},
		{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
		{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
	} {
		if bytes.HasPrefix(head, []byte(mark.bytes)) {
			_, _ = f.Discard(len(mark.bytes))
			if f.Marked = true; mark.encoding != nil || e != unicode.UTF8 {
				e = mark.encoding
			}
			break
		}
	}
	if e == nil && !f.Marked {
		head, _ = f.Peek(pieceBytes)
		if name := cmp.Or(eastAsianEncoding(head), macEncoding(head)); name != "" {
			e, _ = htmlindex.Get(name)
			f.Note = "the text is not UTF-8, and is read as " + name + "; pass -encoding if it is in another"
		}
	}
	if f.encoding = e; e != nil && e != unicode.UTF8 {
		f.Recoded, f.Reader = true, bufio.NewReader(e.NewDecoder().Reader(f.Reader))
	}
}

// eastAsianEncoding names the encoding, of two bytes a character, whose punctuation and
// everyday characters make up nearly all that isn't ASCII. It returns "" if none does.
func eastAsianEncoding(text []byte) string {
	pairs, high, everyday := 0, 0, map[string]int{}
	for i := 0; i+1 < len(text); i++ {
		if lead, trail := text[i], text[i+1]; lead >= utf8.RuneSelf {
			i, pairs, high = i+1, pairs+1, high+int(trail>>7)
			switch {
			case lead <= 0x98 && trail >= 0x40: // kana and the first level of kanji
				everyday["shift_jis"]++
			case trail < 0xA1 || lead > 0xA3 && lead < 0xB0:
			case lead <= 0xC8: // Hangul, or the first half of the first level of hanzi
				everyday["euc-kr"]++
				fallthrough
			case lead <= 0xD7:
				everyday["gbk"]++
			}
		}
	}
	// A Western accent has ASCII after it, and UTF-8 with a stray byte has few bad ones.
	bad := len(text) - len(bytes.ToValidUTF8(text, nil))
	for _, name := range []string{"shift_jis", "euc-kr", "gbk"} {
		if high >= 3 && 4*high > pairs && 2*bad > pairs && 20*everyday[name] >= 19*pairs {
			return name
		}
	}
	return ""
}

// macEncoding names Mac Roman if more of the bytes after a small letter are its small
// accented letters than are those of Windows or DOS, or the start of UTF-8. Otherwise it returns "".
func macEncoding(text []byte) string {
	lead := 0
	for i := 1; i < len(text); i++ {
		switch b := text[i]; {
		case text[i-1] < 'a' || text[i-1] > 'z':
		case b >= 0x87 && b <= 0x8F:
			lead++
		case b >= 0xE0, b >= 0xC3 && b <= 0xC5, b == 0x82, b == 0x84:
			lead--
		}
	}
	if lead > 0 {
		return "macintosh"
	}
	return ""
}

// mend returns the current line's text as UTF-8. If nothing names the encoding, a byte
// that isn't UTF-8 is taken for Windows-1252, which serves for files that mix the two.
// That has an accent here and there, so if whole words of such bytes make up a hundredth of
// the text, it is in another encoding.
func (f *File) mend(text string) (string, error) {
	f.size += len(text)
	if utf8.ValidString(text) && (f.encoding == nil || !f.Recoded || f.Marked || !strings.ContainsRune(text, utf8.RuneError)) {
		return text, nil
	}
	var mended strings.Builder
	first, run := -1, 0
	for at, r := range text {
		if run++; r != utf8.RuneError || strings.HasPrefix(text[at:], "\ufffd") {
			run = 0
		} else if f.encoding == nil {
			r = charmap.Windows1252.DecodeByte(text[at])
		}
		if run > 0 && first < 0 {
			first = at
		}
		if run >= 3 {
			f.inRuns++
		}
		mended.WriteRune(r)
	}
	switch f.Recoded = true; {
	case f.encoding == nil && f.inRuns > 2 && f.inRuns > f.size/100:
		return "", fmt.Errorf("line %d is not UTF-8, nor likely Windows-1252 (%q); pass the file's encoding as -encoding, "+
			"such as windows-1251, shift_jis, gbk or windows-1252", f.Line, text[max(0, first-12):min(len(text), first+12)])
	case f.Note != "":
	case f.encoding != nil:
		f.Note = fmt.Sprintf("line %d has bytes that mean nothing in this encoding, and each is read as \ufffd; "+
			"pass another -encoding if there are many", f.Line)
	default:
		f.Note = fmt.Sprintf("line %d is not UTF-8, so such bytes are read as Windows-1252: 0x%02X as %c; "+
			"pass -encoding if the file is in another", f.Line, text[first], charmap.Windows1252.DecodeByte(text[first]))
	}
	return mended.String(), nil
}
