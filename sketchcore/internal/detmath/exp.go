// Package detmath has elementary functions that give the same bits on every
// CPU. Those of package math don't: some are in assembly that picks fused
// multiply-add at run time, and the compiler fuses the others on arm64.
//
// Go never fuses across an explicit conversion, hence float64(a*b) + c.
package detmath

import "math"

// ln 2 in two parts; the first has 21 trailing zeros, so its product with an
// exponent is exact.
const (
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
)

// horner evaluates the polynomial whose coefficients rise from the constant.
func horner(x float64, coefficients []float64) float64 {
	sum := 0.0
	for i := len(coefficients) - 1; i >= 0; i-- {
		sum = float64(sum*x) + coefficients[i]
	}
	return sum
}

// expm1Small is the Taylor series of e^x - 1, for |x| <= ln(2)/2. Its terms
// are paired so that the products can overlap in the pipeline.
func expm1Small(x float64) float64 {
	x2 := x * x
	x4 := x2 * x2
	pair := func(a, b float64) float64 { return a + float64(b*x) }
	low := pair(1./2, 1./6) + float64(x2*pair(1./24, 1./120))
	mid := pair(1./720, 1./5040) + float64(x2*pair(1./40320, 1./362880))
	top := pair(1./3628800, 1./39916800) + float64(x2*pair(1./479001600, 1./6227020800))
	return x + float64(x2*(low+float64(x4*(mid+float64(x4*top)))))
}

// Exp returns e^x.
func Exp(x float64) float64 {
	switch {
	case math.IsNaN(x):
		return x
	case x > 710:
		return math.Inf(1)
	case x < -746:
		return 0
	}
	k := math.Floor(float64(x*math.Log2E) + 0.5)
	y := 1 + expm1Small(x-float64(k*ln2High)-float64(k*ln2Low))
	if math.Abs(k) < 1000 {
		return float64(y * math.Float64frombits(uint64(int64(k)+1023)<<52))
	}
	return math.Ldexp(y, int(k))
}

// Expm1 returns e^x - 1, accurately for x near 0 too.
func Expm1(x float64) float64 {
	if math.Abs(x) <= math.Ln2/2 {
		return expm1Small(x)
	}
	return Exp(x) - 1
}

var oddReciprocals = []float64{1. / 3, 1. / 5, 1. / 7, 1. / 9, 1. / 11, 1. / 13, 1. / 15, 1. / 17, 1. / 19, 1. / 21}

// log1pSmall is ln(1 + f) for 1 + f between √½ and √2, as 2 atanh(f/(2 + f)).
func log1pSmall(f float64) float64 {
	s := f / (2 + f)
	return f - float64(s*(f-float64(2*s*s*horner(s*s, oddReciprocals))))
}

// split returns k and ln(x / 2^k), for a finite positive x.
func split(x float64) (k, rest float64) {
	fraction, exponent := math.Frexp(x)
	if fraction < math.Sqrt2/2 {
		fraction, exponent = float64(2*fraction), exponent-1
	}
	return float64(exponent), log1pSmall(fraction - 1)
}

// Log returns the natural logarithm of x.
func Log(x float64) float64 {
	if !(x > 0) || math.IsInf(x, 1) {
		return math.Log(x)
	}
	k, rest := split(x)
	return float64(k*ln2High) + (rest + float64(k*ln2Low))
}

// Log2 returns the binary logarithm of x, exactly for powers of two.
func Log2(x float64) float64 {
	if !(x > 0) || math.IsInf(x, 1) {
		return math.Log(x)
	}
	k, rest := split(x)
	return k + float64(rest*math.Log2E)
}

// Log1p returns ln(1 + x), accurately for x near 0 too.
func Log1p(x float64) float64 {
	if x > math.Sqrt2/2-1 && x < math.Sqrt2-1 {
		return log1pSmall(x)
	}
	return Log(1 + x)
}

// Pow returns x^y for x >= 0, or for a whole y. Small whole powers are
// products, so they are exact wherever the result is representable.
func Pow(x, y float64) float64 {
	switch {
	case y == 0 || x == 1:
		return 1
	case y == 0.5:
		return math.Sqrt(x)
	case y == math.Trunc(y) && math.Abs(y) <= 1024:
		product := 1.0
		for n, square := int(math.Abs(y)), x; n > 0; n, square = n>>1, square*square {
			if n&1 == 1 {
				product *= square
			}
		}
		if y < 0 {
			return 1 / product
		}
		return product
	}
	return Exp(float64(y * Log(x)))
}
