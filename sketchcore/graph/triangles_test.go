package graph

import (
	"flag"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/internal/must"
)

var seeds = flag.Int("seeds", 200, "trials for each case of the interval test")

func trianglesOf(c Config, edges []edge) *Triangles {
	t := must.Get(NewTriangles(c))
	t.AddBatch(columns(edges))
	return t
}

func TestSurvivalMatchesSimulation(t *testing.T) {
	rng := newRand(t)
	const trials = 400_000
	for _, q := range []float64{0.3, 0.6, 0.7, 0.9, 1} {
		near := func(a, b float64) bool { return math.Abs(math.Remainder(a-b, 1)) <= q/2 }
		var ones, twos float64
		for range trials {
			if v, w, x := rng.Float64(), rng.Float64(), rng.Float64(); near(0, v) && near(0, w) && near(v, w) {
				ones++
				if near(0, x) && near(v, x) {
					twos++
				}
			}
		}
		if one, two := survival(q); math.Abs(one-ones/trials) > 0.003 || math.Abs(two-twos/trials) > 0.003 {
			t.Errorf("q = %v: got %v and %v, simulated %v and %v", q, one, two, ones/trials, twos/trials)
		}
	}
}

func TestCensusOfABook(t *testing.T) {
	got := must.Get(takeCensus(t.Context(), trianglesOf(Config{}, books(1, 10)).sample.numbered()))
	if want := (census{triangles: 10, sharing: 90, degree: 11}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestIntervalsCover(t *testing.T) {
	rng := newRand(t)
	noise := bruteforce.RandomGraph(rng, 20_000, 10_000)
	for name, edges := range map[string][]edge{
		"one clique":         cliques(1, 150),
		"barely sampled":     cliques(1, 56),
		"small cliques":      cliques(300, 8),
		"lone triangles":     cliques(4000, 3),
		"five triangles":     slices.Concat(noise, cliques(5, 3)),
		"a clique in noise":  slices.Concat(noise, cliques(1, 20)),
		"one book":           books(1, 4000),
		"one book, rate 0.9": books(1, 850),
		"ten books":          books(10, 600),
		"a book and cliques": slices.Concat(books(1, 3000), cliques(1000, 4)),
		"random":             bruteforce.RandomGraph(rng, 400, 12_000),
	} {
		truth, n := float64(bruteforce.Triangles(edges)), float64(*seeds)
		us, vs := columns(edges)
		var covered, sum, squares, width float64
		for seed := range *seeds {
			s := must.Get(NewTriangles(Config{Eps: 0.5, Seed: uint64(seed)}))
			s.AddBatch(us, vs)
			if s.Exact() {
				t.Fatalf("%s: not sampled", name)
			}
			b := must.Get(s.Bounds(0.95))
			if b.Lower <= truth && truth <= b.Upper {
				covered++
			}
			miss := b.Estimate/truth - 1
			sum, squares = sum+miss, squares+miss*miss
			width += (b.Upper - b.Lower) / truth / 2
		}
		bias, rmse := sum/n, math.Sqrt(squares/n)
		t.Logf("%-20s coverage %.3f  bias %+.4f  rmse %.4f  half width %.3f", name, covered/n, bias, rmse, width/n)
		if covered/n < 0.95-3*math.Sqrt(0.95*0.05/n) || math.Abs(bias) > rmse/3 {
			t.Errorf("%s: the interval covers too rarely, or the estimate is biased", name)
		}
	}
}

func TestRepeatsChangeNothing(t *testing.T) {
	edges := cliques(1, 250)
	once, twice := trianglesOf(Config{}, edges), trianglesOf(Config{}, edges)
	us, vs := columns(edges)
	twice.AddBatch(vs, us)
	twice.AddBatch(us, us)
	if once.Exact() || must.Get(once.Bounds(0.9)) != must.Get(twice.Bounds(0.9)) {
		t.Errorf("got %+v, then %+v", must.Get(once.Bounds(0.9)), must.Get(twice.Bounds(0.9)))
	}
}

func TestUnsupportedEpsNamesOneThatWorks(t *testing.T) {
	rng := newRand(t)
	for _, edges := range [][]edge{books(1, 20_000), cliques(60_000, 3), bruteforce.RandomGraph(rng, 5000, 50_000)} {
		_, err := trianglesOf(Config{Eps: 0.3}, edges).Count()
		if err == nil {
			t.Fatal("eps 0.3 was accepted")
		}
		advice := regexp.MustCompile(`lower eps to ([0-9.]+),`).FindStringSubmatch(err.Error())
		if advice == nil {
			t.Fatal(err)
		}
		eps := must.Get(strconv.ParseFloat(advice[1], 64))
		got, err := trianglesOf(Config{Eps: eps}, edges).Count()
		if truth := float64(bruteforce.Triangles(edges)); err != nil || math.Abs(got-truth) > eps*truth {
			t.Errorf("at eps %v: got %v, %v; want %v", eps, got, err, truth)
		}
		if _, err := trianglesOf(Config{}, edges).Count(); err != nil {
			t.Errorf("the default size refused: %v", err)
		}
	}
}

func TestTinyEpsNamesTheSmallestThatFits(t *testing.T) {
	_, err := NewTriangles(Config{Eps: 1e-300})
	if err == nil || !strings.HasSuffix(err.Error(), "0.0096") {
		t.Fatalf("got %v", err)
	}
	must.Get(NewTriangles(Config{Eps: 0.0096}))
}

// A clique is the core, and the leaves that each close a triangle on it are not.
func TestCensusOfADenseCore(t *testing.T) {
	const n = 300
	var g numbered
	for u := range uint32(n) {
		for v := range u {
			g.links = append(g.links, link{v, u})
		}
	}
	for leaf := uint32(n); leaf < 2*n; leaf++ {
		g.links = append(g.links, link{leaf - n, leaf}, link{(leaf + 1) % n, leaf})
	}
	g.nodes = 2 * n
	// Of the clique's edges, n also have a leaf's triangle.
	want := census{n*(n-1)*(n-2)/6 + n, (n*(n-1)/2-n)*(n-2)*(n-3) + n*(n-1)*(n-2), n + 1}
	if got := must.Get(takeCensus(t.Context(), g)); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
