package moments

import (
	"math"
	"math/rand/v2"
	"testing"
)

// With the whole stream in the sample the curve has no noise, which leaves the
// error of its grid and tails. Package freq tests the estimators on sketches.
func TestIntegralsOfTheCurve(t *testing.T) {
	for _, classes := range [][]Class{{{1, 10}}, {{3, 1}}, {{1, 1e6}, {200, 1e4}}, {{1, 5}, {77, 3}, {1e15, 2}}} {
		s := &Stream{Sample: classes, Share: 1}
		s.Rows = s.sampleSum(power(1, 1))
		c := newCurve(s)
		for _, p := range []float64{1e-9, 0.1, 0.5, 1 - 1e-9, 1, 1 + 1e-9, 1.5, 1.9, 2 - 1e-9} {
			got, _ := c.moment(p)
			if want := s.sampleSum(power(p, 1)); math.Abs(got/want-1) > quadrature {
				t.Errorf("F%v of %v is %v, want %v", p, classes, got, want)
			}
		}
		got, _ := c.excess(1, 1)
		if want := s.sampleSum(func(f float64) float64 { return f * math.Log(f) }); math.Abs(got-want) > quadrature*s.Rows {
			t.Errorf("Σ f ln f of %v is %v, want %v", classes, got, want)
		}
	}
}

func TestMarginCoversCompoundPoissonErrors(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var skewed []Class // N is a rate here
	for i := 1.0; i < 4000; i *= 1.5 {
		skewed = append(skewed, Class{1 / i, i / 4096})
	}
	for _, errors := range [][]Class{{{1, 0.03}}, {{1, 0.1}}, {{1, 0.6}}, {{1, 5}, {-1, 5}}, skewed} {
		c := newCollisions(1)
		for _, e := range errors {
			c.add(e.N, e.X)
		}
		correction, _ := c.correct()
		for _, alpha := range []float64{0.05, 0.001} {
			const trials = 50_000
			margin, misses := Estimate{Variance: 1e-8, collisions: c}.Margin(alpha), 0.0
			for range trials {
				total := 1e-4*rng.NormFloat64() - correction
				for _, e := range errors {
					for at := rng.ExpFloat64(); at < e.N; at += rng.ExpFloat64() {
						total += e.X
					}
				}
				if math.Abs(total) > margin {
					misses++
				}
			}
			if allowed := alpha * trials; misses > allowed+3*math.Sqrt(allowed) {
				t.Errorf("%v at %v: %v misses of %v allowed", errors, alpha, misses, allowed)
			}
		}
	}
}

func TestUnbiasedPowerUndoesThinning(t *testing.T) {
	const rate, f = 0.3, 9
	for k := 1; k <= MaxThinnedPower; k++ {
		g := Thinned{Rate: rate}.unbiasedPower(k)
		mean, chance := 0.0, math.Pow(1-rate, f)
		for kept := 0.0; kept <= f; kept++ {
			mean += chance * g(kept)
			chance *= (f - kept) / (kept + 1) * rate / (1 - rate)
		}
		if want := math.Pow(f*rate, float64(k)); math.Abs(mean/want-1) > 1e-12 {
			t.Errorf("k = %d: the mean is %v, want %v", k, mean, want)
		}
	}
}
