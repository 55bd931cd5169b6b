package bernoulli

import (
	"math"
	"testing"
)

// The chance of a miss is summed from the binomial distribution, not simulated.
func TestBoundsCoverEveryCount(t *testing.T) {
	logFactorial := func(x float64) float64 { y, _ := math.Lgamma(x + 1); return y }
	for _, alpha := range []float64{0.2, 0.05, 0.001, 1e-6} {
		for _, rate := range []float64{0.001, 0.01, 0.1, 0.5, 0.9, 0.999} {
			tail := Sampling{Rate: rate}.Tail(alpha)
			for f := 1.0; f < 20_000; f = math.Ceil(f * 1.2) {
				missed, tooFew := 0.0, 0.0
				for x := 0.0; x <= f; x++ {
					if tail.Lower(x) <= f && f <= tail.Upper(x) && x >= tail.Fewest(f*rate) {
						continue
					}
					p := math.Exp(logFactorial(f) - logFactorial(x) - logFactorial(f-x) + x*math.Log(rate) + (f-x)*math.Log1p(-rate))
					missed += p
					if x < tail.Fewest(f*rate) {
						tooFew += p
					}
				}
				if missed > alpha || tooFew > alpha {
					t.Errorf("rate %v, %v rows: missed with chance %.3g, allowed %v", rate, f, missed, alpha)
				}
			}
		}
	}
}
