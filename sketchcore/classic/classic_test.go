package classic

import (
	"fmt"
	"math"
	"math/big"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

type item struct{ key, count uint64 }

// shape returns n keys, stride apart, with the given frequencies.
func shape(n int, stride uint64, frequency func(i int) uint64) []item {
	items := make([]item, n)
	for i := range items {
		items[i] = item{uint64(i) * stride, frequency(i)}
	}
	return items
}

func once(int) uint64 { return 1 }

func shapes(n int) map[string][]item {
	return map[string][]item{
		"flat": shape(n, 1, func(int) uint64 { return 3 }),
		"zipf": shape(n, 1<<32, func(i int) uint64 { return uint64(n / (i + 1)) }),
		"one heavy": shape(n, golden, func(i int) uint64 {
			if i == n/2 {
				return uint64(math.Sqrt(float64(n)))
			}
			return 1
		}),
	}
}

func moment(items []item, p float64) float64 {
	sum := 0.0
	for _, it := range items {
		sum += math.Pow(float64(it.count), p)
	}
	return sum
}

func feed[E Estimator](e E, items []item) E {
	for _, it := range items {
		switch e := any(e).(type) {
		case Weighted:
			e.AddWeighted(it.key, it.count)
		case Turnstile:
			e.AddWeighted(it.key, int64(it.count))
		default:
			panic("the estimator takes no weights")
		}
	}
	return e
}

// trials runs seeds 0 to n-1, so no test picks its own.
func trials(n int, run func(seed uint64) float64) []float64 {
	out := make([]float64, n)
	for i := range out {
		out[i] = run(uint64(i))
	}
	return out
}

// checkBound fails if more than a share delta of the results leave [lo, hi].
func checkBound(t *testing.T, name string, results []float64, lo, hi, delta float64) {
	t.Helper()
	misses := 0
	for _, v := range results {
		if v < lo || v > hi || math.IsNaN(v) {
			misses++
		}
	}
	report := t.Logf
	if float64(misses) > delta*float64(len(results)) {
		report = t.Errorf
	}
	report("%s: %d of %d outside [%.4g, %.4g], delta %.3g", name, misses, len(results), lo, hi, delta)
}

// checkMean fails if the mean is over four standard errors from want. The
// theorems' bounds are loose enough to hide a small bias; this is not.
func checkMean(t *testing.T, name string, results []float64, want float64) {
	t.Helper()
	n, mean, squares := float64(len(results)), 0.0, 0.0
	for _, v := range results {
		mean += v / n
	}
	for _, v := range results {
		squares += (v - mean) * (v - mean)
	}
	if se := math.Sqrt(squares / (n - 1) / n); math.IsNaN(mean) || math.Abs(mean-want) > 4*se+1e-9*math.Abs(want) {
		t.Errorf("%s: mean %v with standard error %.3g, want %v", name, mean, se, want)
	}
}

func inverse(f uint64) float64 { return 1 / float64(f) }

func TestEstimatorLaws(t *testing.T) {
	size := Size{20, 3}
	builders := map[string]func(seed uint64) Estimator{
		"FlajoletMartin": func(s uint64) Estimator { return must.Get(NewFlajoletMartin(20, s)) },
		"TrailingZeros":  func(s uint64) Estimator { return must.Get(NewTrailingZeros(1, s)) },
		"BJKST":          func(s uint64) Estimator { return must.Get(NewBJKST(size, s)) },
		"AMSSampling":    func(s uint64) Estimator { return must.Get(NewAMSSampling(3, size, s)) },
		"TugOfWar":       func(s uint64) Estimator { return must.Get(NewTugOfWar(size, s)) },
		"Stable":         func(s uint64) Estimator { return must.Get(NewStable(1, 21, s)) },
		"DecreasingSum":  func(s uint64) Estimator { return must.Get(NewDecreasingSum(inverse, 0.9, 9, 9, s)) },
	}
	items := shapes(2000)["zipf"]
	for name, build := range builders {
		t.Run(name, func(t *testing.T) {
			empty := feed(build(0), []item{{7, 0}})
			if got := empty.Estimate(); got != 0 {
				t.Errorf("a weight of 0 gives %v", got)
			}
			full := feed(build(0), items)
			want := full.Estimate()
			if got := feed(build(0), items).Estimate(); got != want {
				t.Errorf("one seed gives %v and %v", got, want)
			}
			distinct := map[float64]bool{}
			for seed := range uint64(20) {
				distinct[feed(build(seed), items).Estimate()] = true
			}
			if len(distinct) == 1 {
				t.Error("the seed has no effect")
			}
			if full.Bytes() < empty.Bytes() || full.Bytes() >= wordBytes*len(items) {
				t.Errorf("%d bytes when empty and %d for %d keys", empty.Bytes(), full.Bytes(), len(items))
			}
			if name == "AMSSampling" {
				return // its weights agree with repeats only in distribution
			}
			repeated := build(0)
			for i := len(items) - 1; i >= 0; i-- {
				for range items[i].count {
					repeated.Add(items[i].key)
				}
			}
			if got := repeated.Estimate(); math.Abs(got-want) > 1e-9*want {
				t.Errorf("repeats in reverse give %v, weights %v", got, want)
			}
		})
	}
}

func TestBadParameters(t *testing.T) {
	second := func(_ any, err error) error { return err }
	third := func(_, _ any, err error) error { return err }
	ok, nan := Size{1, 1}, math.NaN()
	errs := []error{
		second(NewFlajoletMartin(0, 0)),
		second(NewTrailingZeros(maxCells+1, 0)),
		second(NewBJKST(Size{0, 1}, 0)),
		second(NewTugOfWar(Size{math.MaxInt, math.MaxInt}, 0)),
		second(NewAMSSampling(0.5, ok, 0)),
		second(NewAMSSampling(nan, ok, 0)),
		second(NewAMSSampling(2, Size{1, -1}, 0)),
		second(NewStable(0, 1, 0)),
		second(NewStable(2.1, 1, 0)),
		second(NewStable(1, 0, 0)),
		second(Sigma(nil, 0.1, 9, 9)),
		second(Sigma(inverse, 0.1, 0, 9)),
		second(Sigma(func(uint64) float64 { return 0 }, 0.1, 9, 9)),
		second(Sigma(func(f uint64) float64 { return float64(f) }, 0.1, 9, 9)),
		second(Sigma(func(f uint64) float64 { return 2 - float64(f) }, 0.1, 9, 9)),
		second(MunroPatersonBuffer(10, 0)),
		second(NewGuhaMcGregor[int](0, 0.5, 0.1)),
		second(NewGuhaMcGregor[int](9, nan, 0.1)),
		second(NewTriangleSampling(2, ok, 0)),
		second(TriangleSamplingSize(9, 9, 0, 0.1, 0.1)),
		second(NewTriangleMoments(1<<vertexBits+1, ok, ok, 0)),
		second(NewTriangleMoments(9, Size{}, ok, 0)),
		second(NewTriangleMoments(9, ok, Size{}, 0)),
		third(TriangleMomentsSize(9, 9, 1000, 0.1, 0.1)),
		second(NewDoubling(0, euclidean)),
		second(NewDoubling[int](1, nil)),
		second(NewCoreSet(0, 0.1)),
		second(NewCoreSet(30, 0.1)),
	}
	for _, bad := range []float64{0, 1, -1, nan, math.Inf(1)} {
		errs = append(errs,
			second(TrailingZerosCopies(bad)),
			second(FlajoletMartinCopies(0.1, bad)),
			second(TugOfWarSize(0.1, bad)),
			second(NewDecreasingSum(inverse, bad, 9, 9, 0)),
			second(NewGreenwaldKhanna[int](bad)),
			second(NewGuhaMcGregor[int](9, 0.5, bad)))
	}
	for _, eps := range []float64{0, 1, nan, 1e-9, 1e-300} {
		errs = append(errs,
			second(FlajoletMartinCopies(eps, 0.1)),
			second(BJKSTSize(eps, 0.1)),
			second(AMSSamplingSize(2, 9, eps, 0.1)),
			second(TugOfWarSize(eps, 0.1)),
			second(StableCopies(1, eps, 0.1)),
			third(TriangleMomentsSize(9, 9, 1, eps, 0.1)),
			second(NewGuha(1, eps, euclidean)),
			second(NewCoreSet(2, eps)))
	}
	for i, err := range errs {
		if err == nil {
			t.Errorf("case %d was accepted", i)
		}
	}
}

func TestMedianCopiesIsTheLeastEnough(t *testing.T) {
	tail := func(n int, p float64) float64 {
		sum := 0.0
		for k := n/2 + 1; k <= n; k++ {
			ways, _ := new(big.Int).Binomial(int64(n), int64(k)).Float64()
			sum += ways * math.Pow(p, float64(k)) * math.Pow(1-p, float64(n-k))
		}
		return sum
	}
	for _, p := range []float64{0.125, 1.0 / 3, 0.4} {
		for _, delta := range []float64{0.45, 0.05, 0.001} {
			n := must.Get(medianCopies(p, delta))
			if n%2 == 0 || tail(n, p) > delta || n > 1 && tail(n-2, p) <= delta {
				t.Errorf("p %v, delta %v: %d copies fail with probability %v", p, delta, n, tail(n, p))
			}
		}
	}
}

func TestPolynomialMatchesBigIntegers(t *testing.T) {
	toBig := func(r residue) *big.Int {
		v := new(big.Int).SetUint64(r.hi)
		return v.Lsh(v, 64).Add(v, new(big.Int).SetUint64(r.lo))
	}
	prime, rng := toBig(residue{hiMask, math.MaxUint64}), newRand(0)
	residues := append(newPolynomial(30, rng), residue{}, residue{0, 1}, residue{0, math.MaxUint64},
		residue{hiMask, 0}, residue{hiMask, math.MaxUint64 - 1})
	for _, r := range residues {
		for _, a := range residues {
			for _, x := range []uint64{0, 1, 2, 1 << 63, math.MaxUint64, rng.Uint64()} {
				want := toBig(r)
				want.Mul(want, new(big.Int).SetUint64(x)).Add(want, toBig(a)).Mod(want, prime)
				if got := toBig(r.mulAdd(x, a)); got.Cmp(want) != 0 {
					t.Fatalf("%v * %d + %v = %v, want %v", r, x, a, got, want)
				}
			}
		}
	}
}

func TestFourKeysGetIndependentSigns(t *testing.T) {
	// A line would tie the first four together, and 2^61 - 1 the second.
	for _, keys := range [][]uint64{{0, 1, 2, 3}, {0, 1<<61 - 1, 5, 1<<61 + 4}} {
		checkMean(t, fmt.Sprint(keys), trials(20000, func(seed uint64) float64 {
			h, sign := newPolynomial(4, newRand(seed)), 1.0
			for _, x := range keys {
				sign *= 2*float64(h.hash(x)&1) - 1
			}
			return sign
		}), 0)
	}
}
