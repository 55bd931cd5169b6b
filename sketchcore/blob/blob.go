// Package blob is the envelope of stored sketches:
//
//	magic (2 bytes)  format (1)  kind (1)  payload length (uvarint)  payload  CRC-32C (4)
//
// The envelope is the same in every format, so that an old reader can tell a
// newer sketch from a damaged one. docs/format describes the payloads.
//
// A program that uses sketches needs only the errors, and [Unwrap] to learn the [Kind]
// of a blob that could be any sketch.
//
// # Implementation
//
// [Reader], [Writer], [Open], [Wrap] and [FormatOf] are exported for the sketches.
package blob

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

// A blob is marked with the earliest format that can hold its payload, so that older
// versions go on reading all that they can.
const (
	// Format is the version of the stored format that a blob has unless its
	// payload needs a later one; see [Writer.Require].
	Format = 1
	// Newest is the latest format that this package reads, for any kind.
	Newest = 2
)

const (
	magic        = "\xa7S" // no UTF-8 text starts with this byte
	fixedHeader  = len(magic) + 2
	checksumSize = 4
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Kind says which sketch a blob holds.
type Kind uint8

// The kinds. Their numbers are part of the stored format.
const (
	Distinct Kind = iota + 1
	Freq
	Heavy
	Count
	Quantile
	Graph
	Point
	Set
	HLL
	Theta
	CPC
	TDigest
)

var kindNames = [...]string{
	"", "distinct", "freq", "heavy", "count", "quantile", "graph", "point", "set", "hll", "theta", "cpc", "tdigest",
}

func (k Kind) known() bool { return k > 0 && int(k) < len(kindNames) }

// newest returns the latest format in which the kind has a form.
func (k Kind) newest() int {
	switch k {
	case Freq, Heavy, Quantile:
		return Newest
	default:
		return Format
	}
}

// String returns the name of the kind, which is that of its builder in SQL if it has one.
func (k Kind) String() string {
	if !k.known() {
		return fmt.Sprintf("sketch of kind %d", uint8(k))
	}
	return kindNames[k] + "_sketch"
}

// Every error from decoding wraps one of these.
var (
	ErrNotSketch = errors.New("the value is not a sketch")
	ErrTruncated = errors.New("the sketch is cut short")
	ErrDamaged   = errors.New("the sketch is damaged")
	ErrNewer     = errors.New("the sketch is of a later format")
	ErrInvalid   = errors.New("the sketch has impossible contents")
	ErrKind      = errors.New("the sketch is of another kind")
)

// Wrap returns the blob that holds a payload of the first format.
func Wrap(kind Kind, payload []byte) []byte { return wrap(Format, kind, payload, nil) }

// wrap takes the payload in two pieces.
func wrap(format int, kind Kind, first, second []byte) []byte {
	var room [fixedHeader + binary.MaxVarintLen64]byte
	header := append(room[:0], magic...)
	header = append(header, byte(format), byte(kind))
	header = binary.AppendUvarint(header, uint64(len(first)+len(second)))
	var checksum [checksumSize]byte
	out := bytes.Join([][]byte{header, first, second, checksum[:]}, nil) // which, unlike make, doesn't clear its memory
	out = out[:len(out)-checksumSize]
	return binary.LittleEndian.AppendUint32(out, crc32.Checksum(out, castagnoli))
}

// FormatOf returns the format that a blob is marked with, or 0 if it is too short to
// say. It checks nothing else.
func FormatOf(data []byte) int {
	if len(data) <= len(magic) {
		return 0
	}
	return int(data[len(magic)])
}

// Unwrap checks a blob's envelope, and returns its kind and its payload.
func Unwrap(data []byte) (Kind, []byte, error) {
	const restore = "restore it from a copy, or build it again"
	if len(data) == 0 || !bytes.HasPrefix([]byte(magic), data[:min(len(data), len(magic))]) {
		return 0, nil, ErrNotSketch
	}
	length, width := binary.Uvarint(data[min(len(data), fixedHeader):])
	start, end := fixedHeader+width, len(data)-checksumSize
	if width >= 0 && (width == 0 || end < start || length > uint64(end-start)) {
		return 0, nil, fmt.Errorf("%w: it ends after %d bytes; %s", ErrTruncated, len(data), restore)
	}
	if width < 0 || length < uint64(end-start) {
		return 0, nil, fmt.Errorf("%w: its length is not the one in its header; %s", ErrDamaged, restore)
	}
	format, kind := FormatOf(data), Kind(data[len(magic)+1])
	intact := crc32.Checksum(data[:end], castagnoli) == binary.LittleEndian.Uint32(data[end:])
	switch {
	case format > kind.newest() && intact:
		return 0, nil, fmt.Errorf("%w, %d, and this version reads up to %d; upgrade sqlsketch", ErrNewer, format, kind.newest())
	case format > kind.newest():
		return 0, nil, fmt.Errorf("%w: it claims a later format, %d, but its checksum is wrong; %s", ErrDamaged, format, restore)
	case !intact:
		return 0, nil, fmt.Errorf("%w: its checksum is wrong; %s", ErrDamaged, restore)
	case format == 0 || kind == 0:
		return 0, nil, fmt.Errorf("%w: format %d, kind %d; %s", ErrInvalid, format, uint8(kind), restore)
	case !kind.known():
		return 0, nil, fmt.Errorf("%w: this version doesn't know kind %d; upgrade sqlsketch", ErrNewer, uint8(kind))
	}
	return kind, data[start:end:end], nil
}
