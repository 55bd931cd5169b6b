package point

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/internal/must"
)

var distances = map[Metric]bruteforce.Distance{Euclidean: bruteforce.Euclidean, Haversine: bruteforce.GreatCircle}

// checkCover checks s against points, which k discs of radius optimum can cover.
func checkCover(t *testing.T, s *Sketch, points []xy, optimum float64) {
	t.Helper()
	cover, c := must.Get(s.Cover()), &s.centers
	var centers []xy
	for _, p := range cover.Centers {
		if centers = append(centers, p); !slices.Contains(points, xy(p)) {
			t.Fatalf("centre %v is not in the input", p)
		}
	}
	need := bruteforce.Radius(points, centers, distances[c.grid.metric])
	if len(centers) > c.k || need > cover.Radius || cover.Radius > (2+c.eps)*optimum {
		t.Fatalf("k %d, eps %v: %d centres need %v, got %v; the optimum is %v", c.k, c.eps, len(centers), need, cover.Radius, optimum)
	}
	// The bound must come from the grid's size, not from lucky centres.
	if g := c.settled(); g.level > 0 && g.diameter() > c.eps*optimum {
		t.Fatalf("cells of %v are too coarse for eps %v and an optimum of %v", g.diameter(), c.eps, optimum)
	}
}

func TestCoverAgainstBruteForce(t *testing.T) {
	rng := newRand(t)
	for trial := range 400 {
		config := Config{K: 1 + rng.IntN(3), Eps: 4, Metric: Metric(trial % 2)}
		points := make([]xy, 1+rng.IntN([]int{150, 40, 14}[config.K-1]))
		for i := range points {
			points[i] = xy{X: float64(rng.IntN(37)*5 - 90), Y: float64(rng.IntN(81)*5 - 200)}
		}
		s := must.Get(bruteforce.MergeTree(rng, points, 1+rng.IntN(5), sketchOf(config), (*Sketch).Merge))
		optimum := bruteforce.BestRadius(points, config.K, distances[config.Metric])
		checkCover(t, s, points, optimum)
		if got := must.Get(s.Cover()).Radius; s.Exact() && got > 2*optimum*(1+1e-9) {
			t.Fatalf("exact, but %v is over twice %v", got, optimum)
		}
	}
}

func TestPlantedClustersAtEveryScale(t *testing.T) {
	rng := newRand(t)
	for _, c := range []struct{ radius, spacing, offset float64 }{
		{1, 10, -20}, {1, 1e9, 0}, {1, 10, 1e12}, {1e-300, 1e-299, 0}, {1e-315, 1e-314, 0}, {1e305, 4e307, -1e308},
	} {
		for _, eps := range []float64{0.3, 1, 4} {
			var points []xy
			for i := range 4 {
				at := c.offset + float64(i)*c.spacing
				points = append(points, bruteforce.InDisc(rng, xy{X: at, Y: -at}, c.radius, 3000)...)
			}
			build := func(part []xy) *Sketch { return stored(sketchOf(Config{K: 4, Eps: eps})(part)) }
			whole := build(points)
			shuffle(rng, points)
			merged := must.Get(bruteforce.MergeTree(rng, points, 30, build, (*Sketch).Merge))
			checkCover(t, merged, points, c.radius)
			if merged.Exact() || !reflect.DeepEqual(must.Get(whole.Cover()), must.Get(merged.Cover())) {
				t.Errorf("%+v: the order or the merges changed the answer", c)
			}
		}
	}
}

func TestPlantedClustersAtThePolesAndTheDateLine(t *testing.T) {
	rng := newRand(t)
	for _, km := range []float64{1e-5, 1, 900} {
		for _, eps := range []float64{0.5, 4} {
			var points []xy
			for _, center := range []xy{{X: 90}, {X: -89.999, Y: 40}, {Y: 180}, {X: 45, Y: -179.99999}, {}} {
				cluster := bruteforce.InCap(rng, center, km, 3000)
				checkCover(t, sketchOf(Config{Eps: eps, Metric: Haversine})(cluster), cluster, km)
				points = append(points, cluster...)
			}
			shuffle(rng, points)
			build := sketchOf(Config{K: 5, Eps: eps, Metric: Haversine})
			checkCover(t, stored(must.Get(bruteforce.MergeTree(rng, points, 30, build, (*Sketch).Merge))), points, km)
		}
	}
}

func TestSphereCellsNestAndAreSmall(t *testing.T) {
	rng := newRand(t)
	for range 100_000 {
		g := grid{metric: Haversine, level: 20 + rng.IntN(topSphereLevel-20)}
		center := xy{X: math.Copysign(90-90*math.Pow(rng.Float64(), 8), rng.NormFloat64()), Y: 360 * rng.Float64()}
		near := bruteforce.InCap(rng, center, g.diameter()*0.8, 4)
		p, q := near[2], near[3]
		if g.cell(p, g.level) != g.cell(q, g.level) {
			continue
		}
		if g.cell(p, g.level+1) != g.cell(q, g.level+1) || bruteforce.GreatCircle(p, q) > g.diameter() {
			t.Fatalf("level %d: %v and %v", g.level, p, q)
		}
	}
}

func TestOnePlaceHasRadiusZero(t *testing.T) {
	for _, points := range [][]xy{{{X: 90, Y: 1}, {X: 90, Y: -77}}, {{X: 5, Y: 180}, {X: 5, Y: -180}, {X: 5, Y: 900}}} {
		if cover := must.Get(sketchOf(Config{K: 2, Metric: Haversine})(points).Cover()); cover.Radius != 0 || len(cover.Centers) != 1 {
			t.Errorf("%v: %+v", points, cover)
		}
	}
}

func TestMergeTakesTheCoarserSize(t *testing.T) {
	rng := newRand(t)
	points := bruteforce.InDisc(rng, xy{}, 1, 20_000)
	want := must.Get(sketchOf(Config{K: 2, Eps: 1})(points).Cover())
	a, b := sketchOf(Config{K: 2, Eps: 0.3})(points[:9000]), sketchOf(Config{K: 5, Eps: 1})(points[9000:])
	for _, pair := range [][2]*Sketch{{a.Clone(), b}, {b.Clone(), a}} {
		must.Do(pair[0].Merge(pair[1]))
		if got := must.Get(stored(pair[0]).Cover()); !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	if a.Merge(sketchOf(Config{Metric: Haversine})(nil)) == nil {
		t.Error("different metrics merged")
	}
}

func TestConfigLimits(t *testing.T) {
	must.Get(New(Config{K: MaxK, Metric: Haversine}))
	for _, c := range []Config{{K: -1}, {K: MaxK + 1}, {Eps: -1}, {Eps: math.NaN()}, {Metric: 2}} {
		if _, err := New(c); err == nil {
			t.Errorf("%+v was accepted", c)
		}
	}
	if _, err := New(Config{K: 100, Eps: 1e-9}); err == nil || !strings.HasSuffix(err.Error(), "fits is 0.018") {
		t.Errorf("got %v", err)
	}
	must.Get(New(Config{K: 100, Eps: 0.018}))
}

func TestBadPointsAddNothing(t *testing.T) {
	for _, p := range []xy{{X: math.NaN()}, {Y: math.Inf(-1)}, {X: 90.001}} {
		s := must.Get(New(Config{Metric: Haversine}))
		if s.AddBatch(columns([]xy{{}, p})) == nil || s.Rows() != 0 || len(must.Get(s.Cover()).Centers) != 0 {
			t.Errorf("%v should fail the whole batch", p)
		}
	}
	s := sketchOf(Config{})([]xy{{X: math.MaxFloat64, Y: math.MaxFloat64}, {X: -math.MaxFloat64, Y: -math.MaxFloat64}})
	if _, err := s.Cover(); err == nil {
		t.Error("an infinite radius was returned")
	}
	if _, err := s.Disc(); err == nil {
		t.Error("an infinite circle was returned")
	}
}
