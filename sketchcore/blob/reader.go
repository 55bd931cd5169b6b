package blob

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Reader reads what a [Writer] wrote. After the first fault every read returns
// zero, and Err and Close report that fault. Byte slices alias the blob.
type Reader struct {
	rest   []byte
	format int
	err    error
}

// Open checks a blob's envelope and kind, and returns a Reader of its payload.
func Open(data []byte, want Kind) (*Reader, error) {
	kind, payload, err := Unwrap(data)
	if err != nil {
		return nil, err
	}
	if kind != want {
		return nil, fmt.Errorf("%w: got %s, want %s", ErrKind, kind.name(), want.name())
	}
	return &Reader{rest: payload, format: FormatOf(data)}, nil
}

// Format returns the format that the blob is marked with.
func (r *Reader) Format() int { return r.format }

// name returns the kind as a Go program knows it.
func (k Kind) name() string { return strings.TrimSuffix(k.String(), "_sketch") }

// Fail records that the payload breaks an invariant.
func (r *Reader) Fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("%w: %s; build it again", ErrInvalid, fmt.Sprintf(format, args...))
	}
	r.rest = nil
}

// Err returns the first fault, if any.
func (r *Reader) Err() error { return r.err }

// Close returns the first fault; unread bytes are one.
func (r *Reader) Close() error {
	if len(r.rest) > 0 {
		r.Fail("%d bytes follow its end", len(r.rest))
	}
	return r.err
}

// Remaining returns the number of unread bytes.
func (r *Reader) Remaining() int { return len(r.rest) }

// Raw reads n bytes.
func (r *Reader) Raw(n int) []byte {
	if n < 0 || n > len(r.rest) {
		r.Fail("a field runs past the end")
		return nil
	}
	b := r.rest[:n:n]
	r.rest = r.rest[n:]
	return b
}

// Byte reads one byte.
func (r *Reader) Byte() byte {
	if b := r.Raw(1); len(b) == 1 {
		return b[0]
	}
	return 0
}

// Uvarint reads an unsigned number, which must be in its shortest form.
func (r *Reader) Uvarint() uint64 {
	if rest := r.rest; len(rest) > 0 && rest[0] < 0x80 {
		r.rest = rest[1:]
		return uint64(rest[0])
	}
	x, n := binary.Uvarint(r.rest)
	if n <= 0 || n > 1 && r.rest[n-1] == 0 {
		r.Fail("a number is malformed")
		return 0
	}
	r.rest = r.rest[n:]
	return x
}

// Varint reads a signed number.
func (r *Reader) Varint() int64 {
	x := r.Uvarint()
	return int64(x>>1) ^ -int64(x&1)
}

// Uint64 reads eight bytes.
func (r *Reader) Uint64() uint64 {
	if b := r.Raw(8); len(b) == 8 {
		return binary.LittleEndian.Uint64(b)
	}
	return 0
}

// Float64 reads an IEEE 754 number.
func (r *Reader) Float64() float64 { return math.Float64frombits(r.Uint64()) }

// Len reads the number of elements that follow. It fails unless the rest of
// the payload has minBytesEach for each, so the result is safe to allocate.
func (r *Reader) Len(minBytesEach int) int {
	n := r.Uvarint()
	if n > uint64(len(r.rest)/max(minBytesEach, 1)) {
		r.Fail("it counts %d elements in %d bytes", n, len(r.rest))
		return 0
	}
	return int(n)
}

// Bytes reads a length and that many bytes.
func (r *Reader) Bytes() []byte { return r.Raw(r.Len(1)) }

// Value reads a value.
func (r *Reader) Value() value.Value {
	switch kind := value.Kind(r.Byte()); kind {
	case value.KindInt:
		return value.Int(r.Varint())
	case value.KindBool:
		bit := r.Varint()
		if bit != 0 && bit != 1 {
			r.Fail("a truth value is %d", bit)
		}
		return value.Bool(bit == 1)
	case value.KindReal:
		return value.Float(r.Float64())
	case value.KindText:
		return value.TextBytes(r.Bytes())
	case value.KindBlob:
		return value.Blob(r.Bytes())
	case value.KindNumber, value.KindOther:
		return value.Value{Key: value.Key(r.Uint64()), Kind: kind, Bytes: r.Bytes()}
	default:
		r.Fail("an item has type %d", kind)
		return value.Value{}
	}
}
