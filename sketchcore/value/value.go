package value

import (
	"bytes"
	"encoding/hex"
	"math"
	"strconv"
	"strings"
)

// Kind says how a [Value] is held and shown.
type Kind uint8

// The kinds. Their numbers are part of the stored format.
const (
	KindNull   Kind = iota // no value; sketches never hold it
	KindInt                // Bits is an int64
	KindReal               // Bits is a float64
	KindText               // Bytes is text, which need not be valid UTF-8
	KindBlob               // Bytes is binary
	KindBool               // Bits is 0 or 1
	KindNumber             // Bytes is the decimal text of a DECIMAL, a FLOAT or a wide integer
	KindOther              // Bytes is the text of a date, a list or the like
)

// Value is a key together with what it takes to show the value again.
// Values that are equal, such as 1 and 1.0, have one key but may differ in kind.
type Value struct {
	Key   Key
	Kind  Kind
	Bits  uint64
	Bytes []byte
}

// Int returns an integer value.
func Int(i int64) Value { return Value{Key: Key(i), Kind: KindInt, Bits: uint64(i)} }

// Float returns a floating-point value.
func Float(f float64) Value {
	return Value{Key: FloatKey(f), Kind: KindReal, Bits: math.Float64bits(f)}
}

// Text returns a text value.
func Text(s string) Value { return TextBytes([]byte(s)) }

// TextBytes returns a text value that borrows b.
func TextBytes(b []byte) Value { return Value{Key: TextBytesKey(b), Kind: KindText, Bytes: b} }

// Blob returns a binary value that borrows b.
func Blob(b []byte) Value { return Value{Key: BlobKey(b), Kind: KindBlob, Bytes: b} }

// Bool returns a truth value, which equals the integer 0 or 1.
func Bool(b bool) Value {
	if b {
		return Value{Key: 1, Kind: KindBool, Bits: 1}
	}
	return Value{Kind: KindBool}
}

// Clone returns a value that owns its bytes.
func (v Value) Clone() Value {
	v.Bytes = bytes.Clone(v.Bytes)
	return v
}

// String returns the value as text. A blob is in hexadecimal, and a whole
// floating-point number ends in ".0".
func (v Value) String() string {
	switch v.Kind {
	case KindNull:
		return "NULL"
	case KindInt:
		return strconv.FormatInt(int64(v.Bits), 10)
	case KindReal:
		return FormatFloat(math.Float64frombits(v.Bits), 64)
	case KindBlob:
		return strings.ToUpper(hex.EncodeToString(v.Bytes))
	case KindBool:
		return strconv.FormatBool(v.Bits != 0)
	}
	return string(v.Bytes)
}

// FormatFloat returns the shortest text that reads back as the same float of
// 32 or 64 bits, with an exponent only below 1e-4 and from 1e16.
func FormatFloat(f float64, bitSize int) string {
	switch {
	case math.IsNaN(f):
		return "nan"
	case math.IsInf(f, 1):
		return "inf"
	case math.IsInf(f, -1):
		return "-inf"
	}
	s := strconv.FormatFloat(f, 'e', -1, bitSize)
	if exponent, _ := strconv.Atoi(s[strings.IndexByte(s, 'e')+1:]); exponent < -4 || exponent >= 16 {
		return s
	}
	if s = strconv.FormatFloat(f, 'f', -1, bitSize); !strings.Contains(s, ".") {
		s += ".0"
	}
	return s
}

// Source gives the values of a batch on demand, so that a sketch pays only for
// those it keeps. A value's bytes are borrowed until the next call to Value.
type Source interface {
	Value(i int) Value
}

// Values is a Source that holds all its values.
type Values []Value

// Value returns the i-th value.
func (vs Values) Value(i int) Value { return vs[i] }

// Keys returns the values' keys.
func (vs Values) Keys() []Key {
	keys := make([]Key, len(vs))
	for i, v := range vs {
		keys[i] = v.Key
	}
	return keys
}
