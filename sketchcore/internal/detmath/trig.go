package detmath

import "math"

// π/2 in two parts; the first has 33 significant bits.
const (
	halfPiHigh = 0x1.921fb544p0
	halfPiLow  = math.Pi/2 - halfPiHigh
)

// Taylor coefficients in x², of sin(x)/x and of cos(x).
var (
	sinSeries = []float64{1, -1. / 6, 1. / 120, -1. / 5040, 1. / 362880, -1. / 39916800,
		1. / 6227020800, -1. / 1307674368000, 1. / 355687428096000}
	cosSeries = []float64{1, -1. / 2, 1. / 24, -1. / 720, 1. / 40320, -1. / 3628800,
		1. / 479001600, -1. / 87178291200, 1. / 20922789888000}
	atanSeries = []float64{1, -1. / 3, 1. / 5, -1. / 7, 1. / 9, -1. / 11, 1. / 13, -1. / 15,
		1. / 17, -1. / 19, 1. / 21, -1. / 23}
)

// sinQuarter returns sin(x + quarter·π/2).
func sinQuarter(x float64, quarter int64) float64 {
	if !(math.Abs(x) < 1e6) {
		if x = math.Mod(x, 2*math.Pi); math.IsNaN(x) {
			return x
		}
	}
	k := math.Floor(float64(x*(2/math.Pi)) + 0.5)
	r := x - float64(k*halfPiHigh) - float64(k*halfPiLow)
	quarter += int64(k)
	var y float64
	if quarter&1 == 0 {
		y = r * horner(r*r, sinSeries)
	} else {
		y = horner(r*r, cosSeries)
	}
	if quarter&2 != 0 {
		return -y
	}
	return y
}

// Sin returns the sine of x. Past |x| = 1e6 the error grows as |x|·2^-53.
func Sin(x float64) float64 { return sinQuarter(x, 0) }

// Cos returns the cosine of x, as accurately as Sin.
func Cos(x float64) float64 { return sinQuarter(x, 1) }

// Asin returns the arcsine of x.
func Asin(x float64) float64 {
	// Halving the angle three times leaves a tangent below 0.2.
	t := x / (1 + math.Sqrt((1-x)*(1+x)))
	for range 2 {
		t /= 1 + math.Sqrt(1+float64(t*t))
	}
	return float64(8 * t * horner(t*t, atanSeries))
}
