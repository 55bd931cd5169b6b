package detmath

import "math"

const halfLog2Pi = 0.91893853320467274178

// stirling holds B_2n / (2n (2n - 1)), for the Bernoulli numbers B.
var stirling = []float64{1. / 12, -1. / 360, 1. / 1260, -1. / 1680, 1. / 1188, -691. / 360360, 1. / 156}

// raise returns ln Γ(x + n) and x (x + 1) ... (x + n - 1), for the first n at
// which Stirling's series has converged.
func raise(x float64) (logGamma, product float64) {
	for product = 1; x < 10; x++ {
		product *= x
	}
	return float64((x-0.5)*Log(x)) - x + halfLog2Pi + horner(1/(x*x), stirling)/x, product
}

// Lgamma returns ln Γ(x) for x > 0.
func Lgamma(x float64) float64 {
	if !(x > 0) {
		return math.NaN()
	}
	logGamma, product := raise(x)
	return logGamma - Log(product)
}

// Gamma returns Γ(x) for x > -170.
func Gamma(x float64) float64 {
	if !(x > -170) {
		return math.NaN()
	}
	logGamma, product := raise(x)
	return Exp(logGamma) / product
}

func normalDensity(x float64) float64 { return Exp(float64(-x*x/2) - halfLog2Pi) }

// millsRatio returns P(X > x) over the density at x, for x >= 0.
func millsRatio(x float64) float64 {
	if x < 3 {
		sum := 0.0
		for n, term := 3.0, x; term > sum*0x1p-54; n += 2 {
			sum += term
			term = term * x * x / n
		}
		return 0.5/normalDensity(x) - sum
	}
	fraction := x // Laplace's continued fraction
	for n := 60.0; n > 0; n-- {
		fraction = x + n/fraction
	}
	return 1 / fraction
}

// NormalCDF returns P(X <= x) for a standard normal X.
func NormalCDF(x float64) float64 {
	tail := float64(normalDensity(x) * millsRatio(math.Abs(x)))
	if x > 0 {
		return 1 - tail
	}
	return tail
}

// NormalQuantile is the inverse of NormalCDF.
func NormalQuantile(p float64) float64 {
	switch {
	case !(p >= 0 && p <= 1):
		return math.NaN()
	case p > 0.5:
		return -NormalQuantile(1 - p)
	case p == 0.5:
		return 0
	case p == 0:
		return math.Inf(-1)
	}
	// The tail's logarithm is concave, so Newton's method falls to the root
	// from this upper bound without overshooting.
	logP := Log(p)
	x := math.Sqrt(-2 * logP)
	for range 20 {
		ratio := millsRatio(x)
		step := float64((Log(ratio) - float64(x*x/2) - halfLog2Pi - logP) * ratio)
		if x = max(x+step, 0); math.Abs(step) < 1e-9 {
			break
		}
	}
	return -x
}

// z95 spares the commonest case the iteration.
var z95 = -NormalQuantile(0.025)

// Z returns the z for which a standard normal lies outside ±z with chance delta.
func Z(delta float64) float64 {
	if math.Abs(delta-0.05) < 1e-15 {
		return z95
	}
	return -NormalQuantile(delta / 2)
}

// CeilTwoDigits rounds an error between 0 and 10 up to two significant digits.
func CeilTwoDigits(eps float64) float64 {
	scale := 10.0
	for eps*scale < 10 {
		scale *= 10
	}
	return math.Ceil(eps*scale) / scale
}

// FloatBelow returns the largest float64 that is at most n.
func FloatBelow(n int64) float64 {
	if f := float64(n); f < 1<<63 && int64(f) <= n {
		return f
	}
	return math.Nextafter(float64(n), math.Inf(-1))
}

// FloatAbove returns the least float64 that is at least n.
func FloatAbove(n int64) float64 {
	if f := float64(n); f == 1<<63 || int64(f) >= n {
		return f
	}
	return math.Nextafter(float64(n), math.Inf(1))
}
