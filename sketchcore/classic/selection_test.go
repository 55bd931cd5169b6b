package classic

import (
	"math"
	"slices"
	"sort"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

func orders(n int) map[string][]int {
	rng := newRand(0)
	build := func(f func(i int) int) []int {
		v := make([]int, n)
		for i := range v {
			v[i] = f(i)
		}
		return v
	}
	return map[string][]int{
		"random":   rng.Perm(n),
		"rising":   build(func(i int) int { return i }),
		"falling":  build(func(i int) int { return -i }),
		"inwards":  build(func(i int) int { return (n - i) * (i%2*2 - 1) }),
		"ties":     build(func(int) int { return rng.IntN(7) }),
		"constant": build(func(int) int { return 4 }),
	}
}

// rankMiss is the distance from rank to the nearest rank that x holds.
func rankMiss(sorted []int, x int, rank float64) float64 {
	first, last := sort.SearchInts(sorted, x)+1, sort.SearchInts(sorted, x+1)
	if first > last {
		return math.Inf(1)
	}
	return max(0, float64(first)-rank, rank-float64(last))
}

func TestMunroPatersonFindsEveryRank(t *testing.T) {
	for name, v := range orders(101) {
		for i, want := range slices.Sorted(slices.Values(v)) {
			for _, buffer := range []int{2, 6, 16, 200} {
				if got := must.Get(MunroPaterson(slices.Values(v), i+1, buffer)); got.Value != want {
					t.Fatalf("%s, rank %d, buffer %d: got %d, want %d", name, i+1, buffer, got.Value, want)
				}
			}
		}
	}
}

func TestMunroPatersonPassesAndSpace(t *testing.T) {
	const m = 20000
	for name, v := range orders(m) {
		sorted := slices.Sorted(slices.Values(v))
		for passes := 1; passes <= 4; passes++ {
			buffer, p := must.Get(MunroPatersonBuffer(m, passes)), float64(passes)
			// The theorem's m^(1/p) log^(2-2/p) m elements, with a constant of 2.
			space := 2 * math.Pow(m, 1/p) * math.Pow(math.Log2(m), 2-2/p)
			for _, rank := range []int{1, m / 3, m} {
				got := must.Get(MunroPaterson(slices.Values(v), rank, buffer))
				if got.Value != sorted[rank-1] || got.Passes > passes || float64(got.Bytes/bytesOf[int]()) > space {
					t.Errorf("%s, rank %d: got %+v, want %d in %d passes and %.0f elements",
						name, rank, got, sorted[rank-1], passes, space)
				}
			}
		}
	}
}

func TestMunroPatersonRejects(t *testing.T) {
	v := orders(100)["random"]
	for _, c := range []struct{ rank, buffer int }{{0, 4}, {101, 4}, {1, 0}, {1, 5}} {
		if _, err := MunroPaterson(slices.Values(v), c.rank, c.buffer); err == nil {
			t.Errorf("%+v was accepted", c)
		}
	}
	shrinking := func(yield func(int) bool) {
		v = v[1:]
		slices.Values(v)(yield)
	}
	if _, err := MunroPaterson(shrinking, 50, 4); err == nil {
		t.Error("a stream that changes was accepted")
	}
}

func TestGreenwaldKhannaBound(t *testing.T) {
	for name, v := range orders(20000) {
		for _, eps := range []float64{0.9, 0.1, 0.013, 0.002} {
			g, peak := must.Get(NewGreenwaldKhanna[int](eps)), 0
			for i, x := range v {
				g.Add(x)
				peak = max(peak, len(g.tuples))
				if i >= 30 && i != 776 && i != len(v)-1 {
					continue
				}
				n, sorted := float64(i+1), slices.Sorted(slices.Values(v[:i+1]))
				for step := range 201 {
					phi := float64(step) / 200
					got, _ := g.Quantile(phi)
					if miss := rankMiss(sorted, got, max(1, math.Ceil(phi*n))); miss > eps*n {
						t.Fatalf("%s, eps %v, n %v: quantile %v is %v ranks off", name, eps, n, phi, miss)
					}
				}
			}
			if limit := 11 / (2 * eps) * math.Log2(2*eps*float64(len(v))); float64(peak) > limit {
				t.Errorf("%s, eps %v: %d tuples, over the banded algorithm's %.0f", name, eps, peak, limit)
			}
		}
	}
}

func TestQuantilesOfAlmostNothing(t *testing.T) {
	g := must.Get(NewGreenwaldKhanna[string](0.1))
	if _, ok := g.Quantile(0.5); ok {
		t.Error("an empty summary has a median")
	}
	g.Add("a")
	for _, phi := range []float64{-0.1, 1.1, math.NaN()} {
		if _, ok := g.Quantile(phi); ok {
			t.Errorf("phi %v was accepted", phi)
		}
	}
	for n := 1; n < 6; n++ {
		search := must.Get(NewGuhaMcGregor[string](n, 0.5, 0.1))
		if _, ok := search.Quantile(); ok {
			t.Error("an empty search has an answer")
		}
		for range n {
			search.Add("a")
		}
		if got, ok := search.Quantile(); !ok || got != "a" {
			t.Errorf("%d equal elements give %q, %v", n, got, ok)
		}
	}
}

func TestGuhaMcGregorBound(t *testing.T) {
	const n, delta = 400000, 0.2
	for name, run := range map[string]int{"distinct": 1, "ties": n / 7} {
		sorted := make([]int, n)
		for i := range sorted {
			sorted[i] = i / run
		}
		v, bound := slices.Clone(sorted), 0.0
		misses := trials(15, func(seed uint64) float64 {
			newRand(seed).Shuffle(n, func(i, j int) { v[i], v[j] = v[j], v[i] })
			phi := float64(seed) / 14
			g := must.Get(NewGuhaMcGregor[int](n, phi, delta))
			for _, x := range v {
				g.Add(x)
			}
			got, _ := g.Quantile()
			bound = g.RankError()
			return rankMiss(sorted, got, phi*n)
		})
		if bound > n/7 {
			t.Fatalf("a bound of %.0f ranks tests little", bound)
		}
		checkBound(t, name, misses, 0, bound, delta)
		t.Logf("%s: worst miss %.0f ranks", name, slices.Max(misses))
	}
}
