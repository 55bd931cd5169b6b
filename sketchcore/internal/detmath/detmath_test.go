package detmath

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestAgainstPackageMath(t *testing.T) {
	lgamma := func(x float64) float64 { y, _ := math.Lgamma(x); return y }
	cdf := func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
	for _, c := range []struct {
		name               string
		got, want          func(float64) float64
		lo, hi, rel, floor float64
	}{
		{"Exp", Exp, math.Exp, -700, 700, 1e-15, 0},
		{"Expm1", Expm1, math.Expm1, -2, 2, 2e-15, 0},
		{"Expm1 near 0", Expm1, math.Expm1, -1e-9, 1e-9, 1e-15, 0},
		{"Log", Log, math.Log, 0, 3, 1e-15, 0},
		{"Log large", Log, math.Log, 1, 1e300, 1e-15, 0},
		{"Log2", Log2, math.Log2, 2, 1e9, 1e-15, 0},
		{"Log1p", Log1p, math.Log1p, -1, 2, 2e-15, 0},
		{"Pow", func(y float64) float64 { return Pow(37, y) }, func(y float64) float64 { return math.Pow(37, y) }, -9, 9, 2e-14, 0},
		{"Sin", Sin, math.Sin, -100, 100, 1e-15, 1e-16},
		{"Cos", Cos, math.Cos, -100, 100, 1e-15, 1e-16},
		{"Asin", Asin, math.Asin, -1, 1, 1e-13, 0},
		{"Gamma", Gamma, math.Gamma, -3, 30, 1e-13, 0},
		{"Lgamma", Lgamma, lgamma, 0, 1000, 1e-14, 1e-14},
		{"NormalCDF", NormalCDF, cdf, -30, 8, 2e-12, 0},
		{"NormalQuantile", func(x float64) float64 { return NormalQuantile(cdf(x)) }, func(x float64) float64 { return x }, -30, 3, 1e-12, 1e-12},
	} {
		rng := rand.New(rand.NewPCG(1, 2))
		for range 5000 {
			x := c.lo + (c.hi-c.lo)*rng.Float64()
			if got, want := c.got(x), c.want(x); !(math.Abs(got-want) <= c.rel*math.Abs(want)+c.floor) {
				t.Fatalf("%s(%v) = %v, want %v", c.name, x, got, want)
			}
		}
	}
}

func TestExactValues(t *testing.T) {
	for i, c := range [][2]float64{
		{Exp(0), 1}, {Exp(1e9), math.Inf(1)}, {Exp(math.Inf(-1)), 0}, {Log(1), 0}, {Log(0), math.Inf(-1)},
		{Log2(1024), 10}, {Pow(1000, -1), 0.001}, {Pow(3, 20), 3486784401}, {Pow(0, 1.5), 0}, {Pow(9, 0.5), 3},
		{NormalCDF(math.Inf(1)), 1}, {math.Round(Z(0.05) * 1e9), 1959963985},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
}
