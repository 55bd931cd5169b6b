package textfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// longestRecord bounds the memory that an unclosed quote can take.
const longestRecord = 64 << 20

// Encoding returns the encoding with a name such as "windows-1252", or nil for UTF-8.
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
	if e == unicode.UTF8 {
		return nil, nil
	}
	return e, nil
}

// File is an open file, uncompressed and decoded.
type File struct {
	Gzip    bool
	Recoded bool // the stored text isn't UTF-8
	Marked  bool // it starts with a byte-order mark
	LoneCR  bool // a line read so far ended in CR alone
	Line    int  // the number of the line last read

	*bufio.Reader
	ctx     context.Context
	file    *os.File
	scanner *bufio.Scanner
}

// Open opens a file whose text is in e, unless a byte-order mark says otherwise.
func Open(ctx context.Context, path string, e encoding.Encoding) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &File{Reader: bufio.NewReader(file), ctx: ctx, file: file}
	if head, _ := f.Peek(3); string(head) == "\x1f\x8b\x08" {
		unzipped, err := gzip.NewReader(f.Reader)
		if err != nil {
			return nil, errors.Join(f.explain(err), file.Close())
		}
		f.Gzip, f.Reader = true, bufio.NewReader(unzipped)
	}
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
			e, f.Marked = mark.encoding, true
			break
		}
	}
	if e != nil {
		f.Recoded, f.Reader = true, bufio.NewReader(e.NewDecoder().Reader(f.Reader))
	}
	return f, nil
}

// Close closes the file.
func (f *File) Close() { f.file.Close() }

// Next returns the next line and its end, which is LF, CRLF, CR or nothing.
func (f *File) Next() (line, end string, err error) {
	if f.scanner == nil {
		head, _ := f.Peek(64)
		if len(head) >= 4 && 4*bytes.Count(head, []byte{0}) > len(head) {
			return "", "", errors.New("this is not text, or is UTF-16 with no byte-order mark; " +
				"for that, pass -encoding utf-16le or -encoding utf-16be")
		}
		f.scanner = bufio.NewScanner(f.Reader)
		f.scanner.Buffer(make([]byte, 1<<16), longestRecord)
		f.scanner.Split(splitLine)
	}
	if f.Line%1024 == 0 && f.ctx.Err() != nil {
		return "", "", f.ctx.Err()
	}
	if more := f.scanner.Scan(); f.scanner.Err() != nil {
		return "", "", f.explain(f.scanner.Err())
	} else if !more {
		return "", "", io.EOF
	}
	f.Line++
	whole := f.scanner.Text()
	line = strings.TrimRight(whole, "\r\n")
	end = whole[len(line):]
	f.LoneCR = f.LoneCR || end == "\r"
	return line, end, f.check(line)
}

// check returns an error if the current line's text wasn't decoded.
func (f *File) check(text string) error {
	if utf8.ValidString(text) {
		if f.Recoded && !f.Marked && strings.ContainsRune(text, utf8.RuneError) {
			return fmt.Errorf("line %d has bytes that mean nothing in this encoding; pass another -encoding", f.Line)
		}
		return nil
	}
	at := 0
	for r, n := utf8.DecodeRuneInString(text); r != utf8.RuneError || n != 1; r, n = utf8.DecodeRuneInString(text[at:]) {
		at += n
	}
	return fmt.Errorf("line %d is not UTF-8 (byte 0x%02X in %q); pass the file's encoding, such as -encoding windows-1252, "+
		"or mend the line if the rest is UTF-8", f.Line, text[at], text[max(0, at-12):min(len(text), at+12)])
}

func (f *File) explain(err error) error {
	switch {
	case errors.Is(err, bufio.ErrTooLong):
		return fmt.Errorf("line %d is longer than %d MiB", f.Line+1, longestRecord>>20)
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the gzip data ends too soon; the file is cut short")
	}
	return err
}

// CopyTo writes the text as UTF-8, with LF for CR. Lines may be of any length.
func (f *File) CopyTo(out *bufio.Writer) error {
	f.Line = 1
	var piece []byte
	flush := func() error {
		if err := errors.Join(f.ctx.Err(), f.check(string(piece))); err != nil {
			return err
		}
		_, err := out.Write(piece)
		piece = piece[:0]
		return err
	}
	for previous := byte(0); ; {
		b, err := f.ReadByte()
		if errors.Is(err, io.EOF) {
			return flush()
		} else if err != nil {
			return f.explain(err)
		}
		switch {
		case b == '\n' && previous == '\r':
		case b == '\n' || b == '\r':
			piece = append(piece, '\n')
			err = flush()
			f.Line++
		default:
			if piece = append(piece, b); len(piece) > 1<<16 && b < utf8.RuneSelf {
				err = flush()
			}
		}
		if previous = b; err != nil {
			return err
		}
	}
}

func splitLine(data []byte, atEOF bool) (int, []byte, error) {
	i := bytes.IndexAny(data, "\r\n")
	switch {
	case i < 0 || data[i] == '\r' && i+1 == len(data):
		if !atEOF || len(data) == 0 {
			return 0, nil, nil
		}
		return len(data), data, nil
	case data[i] == '\r' && data[i+1] == '\n':
		i++
	}
	return i + 1, data[:i+1], nil
}
