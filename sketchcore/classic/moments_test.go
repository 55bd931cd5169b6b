package classic

import (
	"fmt"
	"math"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

func TestAMSSamplingIsUnbiased(t *testing.T) {
	stream := []item{{0, 3}, {1, 1}, {0, 1}, {2, 7}, {1, 2}, {0, 4}}
	totals := []item{{0, 8}, {1, 3}, {2, 7}}
	for _, k := range []float64{1, 2, 2.5, 4} {
		build := func(seed uint64) *AMSSampling { return must.Get(NewAMSSampling(k, Size{50, 1}, seed)) }
		checkMean(t, "weights", trials(500, func(seed uint64) float64 {
			return feed(build(seed), stream).Estimate()
		}), moment(totals, k))
		checkMean(t, "repeats", trials(500, func(seed uint64) float64 {
			a := build(seed)
			for _, it := range stream {
				for range it.count {
					a.Add(it.key)
				}
			}
			return a.Estimate()
		}), moment(totals, k))
	}
	huge := []item{{1, 1 << 60}}
	checkMean(t, "huge weight", trials(200, func(seed uint64) float64 {
		return feed(must.Get(NewAMSSampling(3, Size{50, 1}, seed)), huge).Estimate()
	}), moment(huge, 3))
}

func TestAMSSamplingBound(t *testing.T) {
	const eps, delta, n = 0.4, 0.2, 64
	for _, k := range []float64{2, 3} {
		size := must.Get(AMSSamplingSize(k, n, eps, delta))
		for name, items := range shapes(n) {
			want := moment(items, k)
			checkBound(t, fmt.Sprint(name, " F", k), trials(50, func(seed uint64) float64 {
				return feed(must.Get(NewAMSSampling(k, size, seed)), items).Estimate()
			}), (1-eps)*want, (1+eps)*want, delta)
		}
	}
}

func TestTugOfWarHasItsMeanAndVariance(t *testing.T) {
	for name, items := range shapes(40) {
		f2, f4 := moment(items, 2), moment(items, 4)
		// A width of 100 spans two hashes and tests the bits that share one.
		for _, width := range []int{1, 100} {
			run := func(seed uint64) float64 { return feed(must.Get(NewTugOfWar(Size{width, 1}, seed)), items).Estimate() }
			checkMean(t, name, trials(2000, run), f2)
			checkMean(t, name+" variance", trials(2000, func(seed uint64) float64 {
				return math.Pow(run(seed)-f2, 2)
			}), 2*(f2*f2-f4)/float64(width))
		}
	}
}

func TestTugOfWarBound(t *testing.T) {
	const eps = 0.25
	for _, delta := range []float64{0.1, 0.001} {
		size := must.Get(TugOfWarSize(eps, delta))
		for name, items := range shapes(100) {
			want := moment(items, 2)
			checkBound(t, name, trials(100, func(seed uint64) float64 {
				return feed(must.Get(NewTugOfWar(size, seed)), items).Estimate()
			}), (1-eps)*want, (1+eps)*want, delta)
		}
	}
}

func TestDeletionsCancel(t *testing.T) {
	items := shapes(50)["zipf"]
	for _, build := range []func() Turnstile{
		func() Turnstile { return must.Get(NewTugOfWar(Size{70, 3}, 0)) },
		func() Turnstile { return must.Get(NewStable(1.5, 101, 0)) },
	} {
		e := feed(build(), items)
		for _, it := range items[:25] {
			e.AddWeighted(it.key, -int64(it.count))
		}
		if got, want := e.Estimate(), feed(build(), items[25:]).Estimate(); math.Abs(got-want) > 1e-9*want {
			t.Errorf("%T: %v after deletions, want %v", e, got, want)
		}
	}
}

func TestStableMedian(t *testing.T) {
	// The variate is Cauchy at p = 1 and normal with variance 2 at p = 2.
	for p, want := range map[float64]float64{0.9999: 1, 1: 1, 1.0001: 1, 2: 2 * math.Erfinv(0.5)} {
		if got := medianFromCDF(stableCDF(p)); math.Abs(got-want) > 1e-3 {
			t.Errorf("p %v: median %v, want %v", p, got, want)
		}
	}
	for _, p := range []float64{minStableP, 0.5, 0.99, 1, 1.3, 2} {
		median := medianFromCDF(stableCDF(p))
		draw := func(f func(x float64) float64) []float64 {
			return trials(30000, func(x uint64) float64 {
				row := newOracle(0).row(x)
				return f(stableVariate(p, &row))
			})
		}
		checkMean(t, fmt.Sprint("side of the median at p ", p), draw(func(x float64) float64 {
			return math.Copysign(1, math.Abs(x)-median)
		}), 0)
		// A p-stable law is defined by E cos(tX) = exp(-t^p).
		checkMean(t, fmt.Sprint("characteristic function at p ", p), draw(func(x float64) float64 {
			return math.Cos(x / 2)
		}), math.Exp(-math.Pow(0.5, p)))
	}
}

func TestStableBound(t *testing.T) {
	const eps, delta, runs = 0.3, 0.1, 100
	items := shapes(12)["zipf"]
	for _, p := range []float64{0.5, 1, 1.5, 2} {
		copies, want := must.Get(StableCopies(p, eps, delta)), math.Pow(moment(items, p), 1/p)
		checkBound(t, fmt.Sprint("p ", p), trials(runs, func(seed uint64) float64 {
			return feed(must.Get(NewStable(p, copies, seed)), items).Estimate()
		}), (1-eps)*want, (1+eps)*want, delta)
	}
}

var decreasing = map[string]func(uint64) float64{
	"inverse":     inverse,
	"steep":       func(f uint64) float64 { return math.Pow(float64(f), -3) },
	"logarithmic": func(f uint64) float64 { return 5 / math.Log2(float64(f+1)) },
	"constant":    func(uint64) float64 { return 2 },
	"step":        func(f uint64) float64 { return float64(1 - min(1, f/5)) },
}

// exactSigma solves the definition by dynamic programming: least[w] is the
// smallest sum that the keys so far can have within a total weight of w.
func exactSigma(g func(uint64) float64, eps float64, m, n uint64) uint64 {
	least := make([]float64, m+1)
	for keys := range n {
		next := make([]float64, m+1)
		for w := range m + 1 {
			next[w] = math.Inf(1)
			for f := uint64(1); f <= w; f++ {
				next[w] = min(next[w], least[w-f]+g(f))
			}
		}
		if least = next; least[m] > g(1)/eps {
			return keys
		}
	}
	return n
}

func TestSigmaAgainstItsDefinition(t *testing.T) {
	for name, g := range decreasing {
		for _, eps := range []float64{0.9, 0.5, 0.1} {
			for _, m := range []uint64{1, 7, 64, 101} {
				for _, n := range []uint64{3, 200} {
					got, want := must.Get(Sigma(g, eps, m, n)), exactSigma(g, eps, m, n)
					if got < want || got >= 4*(want+1) {
						t.Errorf("%s, eps %v, m %d, n %d: got %d for a true %d", name, eps, m, n, got, want)
					}
				}
			}
		}
	}
	// For 1/f, σ is √(m/eps).
	if got := must.Get(Sigma(inverse, 0.25, math.MaxUint64, math.MaxUint64)); got < 1<<33 || got > 1<<35 {
		t.Errorf("the longest stream gives %d", got)
	}
}

func TestDecreasingSumBound(t *testing.T) {
	const eps, n = 0.5, 150000
	// A short stream of many keys, since a longer one would fit in the table whole.
	items := shape(n, 1, func(i int) uint64 {
		if i%3 == 0 {
			return 1
		}
		return 2
	})
	g, gentler := inverse, decreasing["logarithmic"]
	m := uint64(moment(items, 1))
	needed := 9 * float64(must.Get(Sigma(g, eps, m, n))+1) / eps
	var want, wantGentler float64
	for _, it := range items {
		want, wantGentler = want+g(it.count), wantGentler+gentler(it.count)
	}
	var rates, others []float64
	results := trials(9, func(seed uint64) float64 {
		d := feed(must.Get(NewDecreasingSum(g, eps, m, n, seed)), items)
		rates = append(rates, math.Ldexp(1, -int(d.level)))
		others = append(others, d.EstimateOf(gentler))
		return d.Estimate()
	})
	checkBound(t, "sum", results, (1-eps)*want, (1+eps)*want, 1.0/3)
	checkBound(t, "universal", others, (1-eps)*wantGentler, (1+eps)*wantGentler, 1.0/3)
	checkBound(t, "rate", rates, needed/n, 0.5, 2/needed)
}

func TestDecreasingSumIsExactWhenOneKeyMatters(t *testing.T) {
	items := append(shape(300, 1, func(int) uint64 { return 1000 }), item{math.MaxUint64, 1})
	for name, g := range decreasing {
		want := 300*g(1000) + g(1)
		got := feed(must.Get(NewDecreasingSum(g, 0.1, 300001, 301, 0)), items).Estimate()
		if math.Abs(got-want) > 1e-9*want {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestDecreasingSumSamplesKeysFairly(t *testing.T) {
	g, items := decreasing["logarithmic"], shapes(5000)["zipf"]
	want := 0.0
	for _, it := range items {
		want += g(it.count)
	}
	m := uint64(moment(items, 1))
	checkMean(t, "logarithmic", trials(100, func(seed uint64) float64 {
		d := feed(must.Get(NewDecreasingSum(g, 0.8, m, 5000, seed)), items)
		if d.level == 0 || len(d.counts) > d.capacity {
			t.Fatalf("%d keys at level %d in a table of %d", len(d.counts), d.level, d.capacity)
		}
		return d.Estimate()
	}), want)
}
