package distinct

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sqlsketch/sqlsketch/sketchcore"
)

// score summarises the results of many trials with the same true count.
type score struct {
	trials, missed, covered, sum, squares, width float64
}

func (a *score) add(b sketchcore.Bounds, n, eps float64) {
	e := b.Estimate/n - 1
	a.trials++
	a.sum += e
	a.squares += e * e
	a.width += (b.Upper - b.Lower) / n
	if math.Abs(e) > eps {
		a.missed++
	}
	if b.Lower <= n && n <= b.Upper {
		a.covered++
	}
}

func (a *score) check(t *testing.T, c Config, n float64) {
	t.Helper()
	noise := func(p float64) float64 { return 3.5 * math.Sqrt(p*(1-p)/a.trials) }
	rmse, bias := math.Sqrt(a.squares/a.trials), a.sum/a.trials
	missed, covered, width := a.missed/a.trials, a.covered/a.trials, a.width/a.trials
	report := t.Logf
	if missed > c.Delta+noise(c.Delta) || covered < 0.95-noise(0.95) || math.Abs(bias) > rmse/3 ||
		width > 2*(2*1.96*rmse) {
		report = t.Errorf
	}
	report("eps=%v delta=%v n=%g: rmse %.4f, bias %.4f, missed %.4f, covered %.3f, width %.4f",
		c.Eps, c.Delta, n, rmse, bias, missed, covered, width)
}

// tightest returns the smallest eps that 2^p buckets are chosen for.
func tightest(p uint8, delta float64) float64 {
	eps := 0.99
	for missChance(p, eps*0.999) <= delta {
		eps *= 0.999
	}
	return eps
}

func TestEpsAndIntervalsHold(t *testing.T) {
	keys := span(0, 40_000)
	for _, p := range []uint8{6, 8, 10, 12} {
		for _, delta := range []float64{0.05, 0.001} {
			c := Config{Eps: tightest(p, delta), Delta: delta}
			limit := exactLimit(p)
			sizes := []int{limit + 1, 2 * limit, 10 * limit, 75 * limit}
			tallies := make([]score, len(sizes))
			for c.Seed = range uint64(3000) {
				s, done := build(t, c, 0, 0), 0
				s.rows = 1 << 40 // keeps the cap at the row count from hiding errors
				for i, n := range sizes {
					s.AddBatch(keys[done:n])
					done = n
					tallies[i].add(read(t, s, 0.95), float64(n), c.Eps)
				}
			}
			for i, n := range sizes {
				tallies[i].check(t, c, float64(n))
			}
		}
	}
}

// simulate draws the matrix of n values directly, for n too large to add.
func simulate(rng *rand.Rand, p uint8, n float64) *Sketch {
	s := &Sketch{p: p, form: asMatrix, rows: math.MaxInt64}
	s.deepen(levelCount(p))
	for level := range levelCount(p) {
		set := -math.Expm1(-n * math.Ldexp(1, -min(level+1+int(p), 64)))
		for c := level << p; c < (level+1)<<p && set > 1e-12; c++ {
			if set == 1 || rng.Float64() < set {
				s.words[c/64] |= 1 << (c % 64)
			}
		}
	}
	return s
}

func TestNoDriftAtHugeCounts(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	c := Config{Eps: tightest(10, 0.05), Delta: 0.05}
	for _, n := range []float64{1e9, 1e12, 1e15, 4e18} {
		var a score
		for range 500 {
			a.add(read(t, decode(t, encode(t, simulate(rng, 10, n))), 0.95), n, c.Eps)
		}
		a.check(t, c, n)
	}
}

func TestConstants(t *testing.T) {
	if exact := math.Sqrt(6*math.Ln2) / math.Pi; errorConstant < exact || errorConstant > exact+1e-4 {
		t.Errorf("errorConstant is %v, want just above %v", errorConstant, exact)
	}
	if 8*levelCount(maxPrecision)*levelWords(maxPrecision) > sketchcore.MaxStateBytes ||
		8*levelCount(maxPrecision+1)*levelWords(maxPrecision+1) <= sketchcore.MaxStateBytes {
		t.Error("maxPrecision is not the largest that fits")
	}
	if p := build(t, Config{Eps: 0.02}, 0, 0).p; p != defaultPrecision || nominalEps(p) != 0.02 {
		t.Errorf("eps=0.02 gives 2^%d buckets, described as %v", p, nominalEps(p))
	}
}
