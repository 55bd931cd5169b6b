// Package blob is the envelope of stored sketches:
//
//	magic (2 bytes)  format (1)  kind (1)  payload length (uvarint)  payload  CRC-32C (4)
//
// The envelope is the same in every format, so that an old reader can tell a
// newer sketch from a damaged one. docs/format describes the payloads.
package blob

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

// Format is the version of the stored format that this package writes.
const Format = 1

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
)

var kindNames = [...]string{"", "distinct", "freq", "heavy", "count", "quantile", "graph", "point"}

func (k Kind) known() bool { return k > 0 && int(k) < len(kindNames) }

// String returns the name of the SQL function that builds the kind.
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

// Wrap returns the blob that holds a payload.
func Wrap(kind Kind, payload []byte) []byte {
	out := make([]byte, 0, fixedHeader+binary.MaxVarintLen32+len(payload)+checksumSize)
	out = append(out, magic...)
	out = append(out, Format, byte(kind))
	out = binary.AppendUvarint(out, uint64(len(payload)))
	out = append(out, payload...)
	return binary.LittleEndian.AppendUint32(out, crc32.Checksum(out, castagnoli))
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
	format, kind := data[len(magic)], Kind(data[len(magic)+1])
	intact := crc32.Checksum(data[:end], castagnoli) == binary.LittleEndian.Uint32(data[end:])
	switch {
	case format > Format && intact:
		return 0, nil, fmt.Errorf("%w, %d, and this version reads up to %d; upgrade sqlsketch", ErrNewer, format, Format)
	case format > Format:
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
