package classic

import (
	"fmt"
	"math"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

func TestFlajoletMartinMinimumHasItsMoments(t *testing.T) {
	for _, d := range []float64{1, 10, 200} {
		items := shape(int(d), 1, once)
		for _, copies := range []float64{1, 16} {
			mean := func(seed uint64) float64 {
				return 1 / (feed(must.Get(NewFlajoletMartin(int(copies), seed)), items).Estimate() + 1)
			}
			checkMean(t, "mean", trials(3000, mean), 1/(d+1))
			checkMean(t, "variance", trials(3000, func(seed uint64) float64 {
				return math.Pow(mean(seed)-1/(d+1), 2)
			}), d/((d+1)*(d+1)*(d+2))/copies)
		}
	}
}

func TestFlajoletMartinBound(t *testing.T) {
	const eps, delta, d = 0.25, 0.1, 500
	copies := must.Get(FlajoletMartinCopies(eps, delta))
	for name, items := range shapes(d) {
		checkBound(t, name, trials(100, func(seed uint64) float64 {
			return feed(must.Get(NewFlajoletMartin(copies, seed)), items).Estimate()
		}), d-eps*(d+1), d+eps*(d+1), delta)
	}
}

func TestTrailingZerosBound(t *testing.T) {
	const delta = 0.1
	copies := must.Get(TrailingZerosCopies(delta))
	for _, d := range []float64{1, 45, 121} {
		for name, items := range shapes(int(d)) {
			run := func(copies int) func(uint64) float64 {
				return func(seed uint64) float64 { return feed(must.Get(NewTrailingZeros(copies, seed)), items).Estimate() }
			}
			name = fmt.Sprint(name, " ", d)
			single := trials(1000, run(1))
			checkBound(t, name+" too high", single, 0, 3*d, math.Sqrt2/3)
			checkBound(t, name+" too low", single, d/3, math.Inf(1), math.Sqrt2/3)
			checkBound(t, name+" median", trials(30, run(copies)), d/3, 3*d, delta)
		}
	}
}

func TestBJKSTBound(t *testing.T) {
	const eps, delta, d = 0.5, 0.3, 12000
	size := must.Get(BJKSTSize(eps, delta))
	if size.Width > d/4 {
		t.Fatalf("a buffer of %d hardly samples", size.Width)
	}
	for name, items := range shapes(d) {
		checkBound(t, name, trials(15, func(seed uint64) float64 {
			return feed(must.Get(NewBJKST(size, seed)), items).Estimate()
		}), (1-eps)*d, (1+eps)*d, delta)
	}
}

// The theorem's constant is too generous to expose much, so this holds the
// estimator to Chebyshev's bound at the one rate where it should settle.
func TestBJKSTSamplesAtTheExpectedRate(t *testing.T) {
	const d, rate = 2800, 1.0 / 16
	items := shape(d, golden, once)
	results := trials(300, func(seed uint64) float64 {
		b := feed(must.Get(NewBJKST(Size{256, 1}, seed)), items)
		if n := len(b.buffers[0].entries); n > 256 {
			t.Fatalf("%d entries in a buffer of 256", n)
		}
		return b.Estimate()
	})
	spread := 3 * math.Sqrt(d/rate)
	checkBound(t, "three deviations", results, d-spread, d+spread, 1.0/9)

	if got := feed(must.Get(NewBJKST(Size{256, 3}, 0)), items[:256]).Estimate(); got != 256 {
		t.Errorf("256 keys that fit the buffer count as %v", got)
	}
}
