package textfile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
)

// longestRecord bounds the memory that an unclosed quote can take.
const longestRecord = 64 << 20

// pieceBytes is how much text shows the encoding, and about how much of a long line is copied at a time.
const pieceBytes = 64 << 10

// The kinds of compression. The first two have DuckDB's names, and it can't read the last.
const (
	Gzip  = "gzip"
	Zstd  = "zstd"
	Bzip2 = "bzip2"
)

// File is an open file, uncompressed and decoded.
type File struct {
	Compression string
	Recoded     bool // the stored text, as far as it has been read, isn't UTF-8
	Marked      bool // it starts with a byte-order mark
	LoneCR      bool // a line read so far ended in CR alone
	Line        int  // the number of the line last read
	// Note, unless empty, says what was guessed about the encoding.
	Note string

	*bufio.Reader
	ctx      context.Context
	file     *os.File
	zstd     *zstd.Decoder
	scanner  *bufio.Scanner
	inPieces bool              // Next may return part of a long line
	midLine  bool              // and it just has
	encoding encoding.Encoding // nil if nothing says
	// The bytes so far, and those that came third or later in a run that wasn't UTF-8.
	size, inRuns int
}

// Open opens a file whose text is in e, unless a byte-order mark says otherwise.
// If e is nil, the encoding is guessed.
func Open(ctx context.Context, path string, e encoding.Encoding) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &File{Reader: bufio.NewReader(file), ctx: ctx, file: file}
	var unpacked io.Reader = f.Reader
	switch head, _ := f.Peek(10); {
	case bytes.HasPrefix(head, []byte("\x1f\x8b\x08")):
		f.Compression = Gzip
		unpacked, err = gzip.NewReader(f.Reader)
	case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")):
		f.zstd, err = zstd.NewReader(f.Reader)
		f.Compression, unpacked = Zstd, f.zstd
	case bytes.HasPrefix(head, []byte("BZh")) && bytes.HasSuffix(head, []byte("1AY&SY")):
		f.Compression, unpacked = Bzip2, bzip2.NewReader(f.Reader)
	}
	if err != nil {
		return nil, errors.Join(f.explain(err), file.Close())
	}
	f.Reader = bufio.NewReaderSize(unpacked, pieceBytes)
	f.decodeAs(e)
	return f, nil
}

// Close closes the file.
func (f *File) Close() {
	if f.zstd != nil {
		f.zstd.Close()
	}
	f.file.Close()
}

// CheckWhole reads the rest of the file, and returns an error if it is damaged.
func (f *File) CheckWhole() error {
	for f.ctx.Err() == nil {
		if _, err := f.Discard(1 << 20); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return f.explain(err)
		}
	}
	return f.ctx.Err()
}

// lastLines returns some lines from the end of an uncompressed file.
func (f *File) lastLines() (lines []line) {
	info, err := f.file.Stat()
	if err != nil {
		return nil
	}
	tail := make([]byte, min(info.Size(), pieceBytes))
	n, _ := f.file.ReadAt(tail, info.Size()-int64(len(tail)))
	_, whole, _ := strings.Cut(string(tail[:n]), "\n")
	for text := range strings.Lines(whole) {
		lines = append(lines, line{strings.TrimRight(text, "\r\n"), "\n"})
	}
	return lines
}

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
		f.scanner.Split(f.splitLine)
	}
	if (f.midLine || f.Line%1024 == 0) && f.ctx.Err() != nil {
		return "", "", f.ctx.Err()
	}
	if more := f.scanner.Scan(); f.scanner.Err() != nil {
		return "", "", f.explain(f.scanner.Err())
	} else if !more {
		return "", "", io.EOF
	}
	if !f.midLine {
		f.Line++
	}
	whole := f.scanner.Text()
	line = strings.TrimRight(whole, "\r\n")
	end = whole[len(line):]
	f.LoneCR, f.midLine = f.LoneCR || end == "\r", end == ""
	line, err = f.mend(line)
	return line, end, err
}

func (f *File) explain(err error) error {
	switch {
	case errors.Is(err, bufio.ErrTooLong):
		return fmt.Errorf("line %d is longer than %d MiB", f.Line+1, longestRecord>>20)
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the %s data ends too soon; the file is cut short", f.Compression)
	}
	return err
}

// CopyTo writes the text as UTF-8, with LF for CR. Lines may be of any length.
func (f *File) CopyTo(out *bufio.Writer) error {
	f.inPieces = true
	for {
		text, end, err := f.Next()
		if end != "" {
			text += "\n"
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if _, errOut := out.WriteString(text); err != nil || errOut != nil {
			return errors.Join(err, errOut)
		}
	}
}

func (f *File) splitLine(data []byte, atEOF bool) (int, []byte, error) {
	i := bytes.IndexAny(data, "\r\n")
	switch {
	case i < 0 && f.inPieces && len(data) >= pieceBytes: // a cut after ASCII spoils no character
		if i = bytes.LastIndexFunc(data, func(r rune) bool { return r < utf8.RuneSelf }); i < 0 {
			return 0, nil, nil
		}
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
