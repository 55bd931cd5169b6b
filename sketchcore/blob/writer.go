package blob

import (
	"encoding/binary"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Writer builds a blob's payload.
type Writer struct {
	kind   Kind
	format int
	buf    []byte
}

// NewWriter returns a Writer for a sketch of the given kind.
func NewWriter(kind Kind) *Writer { return &Writer{kind, Format, make([]byte, 0, 128)} }

// Require marks the blob as of at least the given format. Call it on writing anything that
// earlier formats lack: an older version then asks to be upgraded, and doesn't report damage.
func (w *Writer) Require(format int) { w.format = max(w.format, format) }

// Byte writes one byte.
func (w *Writer) Byte(b byte) { w.buf = append(w.buf, b) }

// Uvarint writes an unsigned LEB128 number.
func (w *Writer) Uvarint(x uint64) { w.buf = binary.AppendUvarint(w.buf, x) }

// Varint writes a signed number, zigzag-coded.
func (w *Writer) Varint(x int64) { w.buf = binary.AppendVarint(w.buf, x) }

// Uint64 writes eight bytes, little-endian.
func (w *Writer) Uint64(x uint64) { w.buf = binary.LittleEndian.AppendUint64(w.buf, x) }

// Float64 writes the eight bytes of an IEEE 754 number.
func (w *Writer) Float64(x float64) { w.Uint64(math.Float64bits(x)) }

// Raw writes bytes as they are.
func (w *Writer) Raw(b []byte) { w.buf = append(w.buf, b...) }

// Bytes writes a length and then the bytes.
func (w *Writer) Bytes(b []byte) {
	w.Uvarint(uint64(len(b)))
	w.Raw(b)
}

// Value writes a value, with its key only where the rest doesn't determine it.
func (w *Writer) Value(v value.Value) {
	w.Byte(byte(v.Kind))
	switch v.Kind {
	case value.KindInt, value.KindBool:
		w.Varint(int64(v.Bits))
	case value.KindReal:
		w.Uint64(v.Bits)
	case value.KindText, value.KindBlob:
		w.Bytes(v.Bytes)
	default:
		w.Uint64(uint64(v.Key))
		w.Bytes(v.Bytes)
	}
}

// Seal returns the finished blob.
func (w *Writer) Seal() []byte { return w.SealWith(nil) }

// SealWith is Raw and then Seal, with one copy less. It leaves the Writer as it was.
func (w *Writer) SealWith(rest []byte) []byte { return wrap(w.format, w.kind, w.buf, rest) }
