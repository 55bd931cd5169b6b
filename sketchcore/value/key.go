package value

import (
	"encoding/binary"
	"math"
	"unsafe"

	"github.com/zeebo/xxh3"
)

// Key identifies a value. Two int64 values never share a key, and any other
// two values do with a chance of about 2^-64.
type Key uint64

// Domain keeps values of different types apart when their bits are the same.
//
// It is part of the implementation: the functions named after each type apply it.
type Domain uint64

// The domains. Their numbers are part of the stored format.
const (
	DomainReal Domain = iota + 1
	DomainBlob
	DomainDecimal
	DomainDate
	DomainTime
	DomainTimeTZ
	DomainTimestamp
	DomainInterval
	DomainUUID
	DomainBits
	DomainList
	DomainStruct
	DomainMap
	DomainUnion
	DomainGeometry
)

// ShortText is the length in bytes up to which text fits in a [Cell].
const ShortText = 12

// Cell holds short text: a 32-bit length, then the bytes padded with zeros,
// as two little-endian words.
//
// It is part of the implementation, and serves the database bindings. Use [TextKey].
type Cell [2]uint64

// golden is 2^64 divided by the golden ratio.
const golden = 0x9e3779b97f4a7c15

// Short reports whether the cell's length is at most [ShortText].
func (c Cell) Short() bool { return uint32(c[0]) <= ShortText }

// Key returns the key of a short cell's text.
func (c Cell) Key() Key { return Key(mix(c[0]^golden) + c[1]) }

// IntKey returns the key of an integer.
func IntKey(i int64) Key { return Key(i) }

// FloatKey returns the key of a number. A whole number has the key of the
// integer, both zeros have one key, and so have all NaNs.
func FloatKey(f float64) Key {
	if f >= -(1<<63) && f < 1<<63 {
		if i := int64(f); float64(i) == f {
			return Key(i)
		}
	}
	bits := math.Float64bits(f)
	if math.IsNaN(f) {
		bits = 0x7ff8 << 48
	}
	return DomainReal.Start().With(Key(bits))
}

// TextKey returns the key of UTF-8 text.
func TextKey(s string) Key {
	return TextBytesKey(unsafe.Slice(unsafe.StringData(s), len(s)))
}

// TextBytesKey is [TextKey] for text held in a byte slice.
func TextBytesKey(b []byte) Key {
	n := uint64(len(b))
	le := binary.LittleEndian
	switch {
	case n > ShortText:
		return Key(xxh3.Hash(b))
	case n >= 8:
		return Cell{n | uint64(le.Uint32(b))<<32, le.Uint64(b[n-8:]) >> (8 * (12 - n))}.Key()
	case n >= 4:
		return Cell{n | uint64(le.Uint32(b))<<32, uint64(le.Uint32(b[n-4:])) >> (8 * (8 - n))}.Key()
	}
	head := n
	for i, c := range b {
		head |= uint64(c) << (32 + 8*i)
	}
	return Cell{head, 0}.Key()
}

// BlobKey returns the key of a byte string, which differs from that of text
// with the same bytes.
func BlobKey(b []byte) Key { return DomainBlob.Start().With(TextBytesKey(b)) }

// Start returns the key of the domain's empty sequence; [Key.With] extends it.
func (d Domain) Start() Key { return Key(uint64(d) * golden) }

// With returns the key of the sequence k followed by next. It serves for
// composite values, and for counting pairs of columns.
func (k Key) With(next Key) Key { return Key(mix(mix(uint64(k)+golden) ^ uint64(next))) }
