package value

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"
)

// Decimal is the number ±(High·2^64 + Low) / 10^Scale. It holds any DECIMAL,
// and any integer of up to 128 bits. 12.50 is Decimal{Low: 1250, Scale: 2}.
type Decimal struct {
	High, Low uint64
	Scale     uint8
	Negative  bool
}

// ParseDecimal reads digits with an optional sign and point, such as "-12.50".
func ParseDecimal(text string) (Decimal, error) {
	whole, fraction, _ := strings.Cut(text, ".")
	digits, ok := new(big.Int).SetString(whole+fraction, 10)
	if !ok || strings.ContainsAny(fraction, "+-") {
		return Decimal{}, fmt.Errorf("%q is not a decimal number such as -12.50", text)
	}
	if digits.BitLen() > 128 || len(fraction) > math.MaxUint8 {
		return Decimal{}, fmt.Errorf("%q has too many digits for a decimal; round it to 38", text)
	}
	return decimalOf(digits, uint8(len(fraction))), nil
}

// decimalOf takes digits of at most 128 bits.
func decimalOf(digits *big.Int, scale uint8) Decimal {
	var size [16]byte
	digits.FillBytes(size[:])
	return Decimal{binary.BigEndian.Uint64(size[:]), binary.BigEndian.Uint64(size[8:]), scale, digits.Sign() < 0}
}

// Key returns the number's key, which an int64 or a float64 of the same value
// shares. So does the nearest float64 to a fraction of up to 15 digits, since
// that prints as the fraction does: the decimal 0.10 equals the float 0.1.
func (d Decimal) Key() Key {
	for d.Scale > 0 {
		shorter, exact := d.divide(10)
		if !exact {
			break
		}
		d = shorter
		d.Scale--
	}
	if x, ok := d.Int64(); ok {
		return IntKey(x)
	}
	if f, ok := d.float(); ok {
		if d.Negative {
			f = -f
		}
		return FloatKey(f)
	}
	return DomainDecimal.Start().With(Key(d.High)).With(Key(d.Low)).With(2*Key(d.Scale) + Bool(d.Negative).Key)
}

// Value returns the number as a value, which shows all its decimal places.
func (d Decimal) Value() Value {
	if x, ok := d.Int64(); ok {
		return Int(x)
	}
	return Value{Key: d.Key(), Kind: KindNumber, Bytes: d.Append(nil)}
}

// Int64 returns the number, if it has no decimal places and fits.
func (d Decimal) Int64() (x int64, ok bool) {
	x = int64(d.Low)
	if d.Negative {
		x = -x
	}
	return x, d.Scale == 0 && d.High == 0 && (x < 0) == d.Negative
}

// divide returns d with its digits divided by n, and whether that was exact.
func (d Decimal) divide(n uint64) (Decimal, bool) {
	var remainder uint64
	if d.High == 0 { // the compiler turns this division by a constant into a product
		d.Low, remainder = d.Low/n, d.Low%n
	} else {
		d.Low, remainder = bits.Div64(d.High%n, d.Low, n)
		d.High /= n
	}
	return d, remainder == 0
}

// float returns the size of the float64 that d equals, if there is one.
func (d Decimal) float() (float64, bool) {
	if d.High == 0 && d.Low < 1e15 {
		if d.Scale <= 22 { // the largest exact power of ten
			return float64(d.Low) / math.Pow10(int(d.Scale)), true
		}
		f, err := strconv.ParseFloat(d.String(), 64)
		return math.Abs(f), err == nil
	}
	// 10^s is 5^s · 2^s, so d is a binary fraction only if 5^s divides its digits.
	for range d.Scale {
		var exact bool
		if d, exact = d.divide(5); !exact {
			return 0, false
		}
	}
	length, zeros := bits.Len64(d.Low), bits.TrailingZeros64(d.Low)
	if d.High != 0 {
		length = 64 + bits.Len64(d.High)
	}
	if d.Low == 0 {
		zeros += bits.TrailingZeros64(d.High)
	}
	return math.Ldexp(math.Ldexp(float64(d.High), 64)+float64(d.Low), -int(d.Scale)), length-zeros <= 53
}

// String returns the number with all its decimal places.
func (d Decimal) String() string { return string(d.Append(nil)) }

// Append appends what [Decimal.String] returns.
func (d Decimal) Append(out []byte) []byte {
	digits := strconv.FormatUint(d.Low, 10)
	if d.High != 0 {
		n := new(big.Int).SetUint64(d.High)
		digits = n.Lsh(n, 64).Add(n, new(big.Int).SetUint64(d.Low)).String()
	}
	if d.Negative {
		out = append(out, '-')
	}
	if d.Scale == 0 {
		return append(out, digits...)
	}
	digits = strings.Repeat("0", max(0, int(d.Scale)+1-len(digits))) + digits
	point := len(digits) - int(d.Scale)
	return append(append(append(out, digits[:point]...), '.'), digits[point:]...)
}

// BigIntKey returns the key of an integer of any size.
func BigIntKey(n *big.Int) Key {
	if n.BitLen() <= 128 {
		return decimalOf(n, 0).Key()
	}
	if f, accuracy := n.Float64(); accuracy == big.Exact {
		return FloatKey(f)
	}
	return DomainDecimal.Start().With(TextKey(n.Text(16)))
}
