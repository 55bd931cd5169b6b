package point

import (
	"math"
	"math/big"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/internal/must"
)

func circleOf(eps float64) func([]xy) *Circle {
	return func(points []xy) *Circle {
		c := must.Get(NewCircle(eps))
		must.Do(c.AddBatch(columns(points)))
		return c
	}
}

// holds decides without rounding whenever floating point leaves a doubt.
func holds(d Disc, p xy) bool {
	if distance := bruteforce.Euclidean(d.Center, p); distance > d.Radius || distance < d.Radius*(1-1e-9) {
		return distance <= d.Radius
	}
	square := func(a, b float64) *big.Rat {
		r := new(big.Rat).SetFloat64(a)
		r.Sub(r, new(big.Rat).SetFloat64(b))
		return r.Mul(r, r)
	}
	sum := square(p.X, d.Center.X)
	return sum.Add(sum, square(p.Y, d.Center.Y)).Cmp(square(d.Radius, 0)) <= 0
}

func checkDisc(t *testing.T, c *Circle, points []xy, limit float64) {
	t.Helper()
	d := must.Get(c.Disc())
	if d.Radius > limit {
		t.Fatalf("radius %v is over %v", d.Radius, limit)
	}
	for _, p := range points {
		if !holds(d, p) {
			t.Fatalf("%+v does not hold %v", d, p)
		}
	}
}

func TestSmallCirclesAreExact(t *testing.T) {
	rng := newRand(t)
	shapes := []func() xy{
		func() xy { return xy{X: rng.NormFloat64(), Y: rng.NormFloat64()} },
		func() xy { return xy{X: float64(rng.IntN(4)), Y: float64(rng.IntN(4))} },
		func() xy { x := rng.Float64(); return xy{X: x, Y: 0.3*x + 0.1} },
		func() xy { y, x := math.Sincos(rng.Float64() * 7); return xy{X: x, Y: y} },
		func() xy { y, x := math.Sincos(float64(rng.IntN(24)) * math.Pi / 6); return xy{X: x, Y: y} },
	}
	for trial := range 3000 {
		points := make([]xy, 1+rng.IntN(20))
		for i := range points {
			points[i] = shapes[trial%len(shapes)]()
		}
		c := must.Get(bruteforce.MergeTree(rng, points, 3, circleOf(0.5), (*Circle).Merge))
		checkDisc(t, c, points, bruteforce.SmallestCircle(points)*(1+1e-7)+1e-15)
	}
}

func TestLargeCirclesAtEveryScale(t *testing.T) {
	rng := newRand(t)
	for _, eps := range []float64{0.5, 0.01, 0.001, MinCircleEps} {
		for _, c := range []struct{ radius, offset float64 }{{1, 0}, {1, 1e8}, {1e-300, 0}, {1e-312, 0}, {1e308, 0}, {1e300, -1e305}} {
			disc := bruteforce.InDisc(rng, xy{X: c.offset, Y: c.offset}, c.radius, 3000)
			var rim, line []xy
			for i := range 1000 {
				sin, cos := math.Sincos(float64(i) * math.Pi / 500)
				rim = append(rim, xy{X: c.offset + c.radius*cos, Y: c.offset + c.radius*sin})
				line = append(line, xy{X: c.offset + c.radius*0.6*cos, Y: c.offset + c.radius*0.8*cos})
			}
			for _, points := range [][]xy{disc, rim, line} {
				checkDisc(t, circleOf(eps)(points), points, c.radius*(1+eps))
				shuffle(rng, points)
				// Parts of a finer size must not spoil the coarser one's bound.
				build := func(part []xy) *Circle { return circleOf(max(MinCircleEps, eps/float64(1+9*rng.IntN(2))))(part) }
				checkDisc(t, must.Get(bruteforce.MergeTree(rng, points, 2+rng.IntN(8), build, (*Circle).Merge)), points, c.radius*(1+eps))
			}
		}
	}
}

func TestRoundAnswersStayRound(t *testing.T) {
	for _, c := range []struct {
		points []xy
		want   Disc
	}{
		{[]xy{{X: 0.1, Y: 5e-324}}, Disc{Point{0.1, 5e-324}, 0}},
		{make([]xy, 1000), Disc{}},
		{[]xy{{}, {X: 3, Y: 4}, {X: 6, Y: 8}}, Disc{Point{3, 4}, 5}},
	} {
		if got := must.Get(circleOf(0)(c.points).Disc()); got != c.want {
			t.Errorf("got %+v, want %+v", got, c.want)
		}
	}
}

func TestBadCircleEps(t *testing.T) {
	for _, eps := range []float64{-1, 1e-7, math.NaN(), math.Inf(1)} {
		if _, err := NewCircle(eps); err == nil {
			t.Errorf("eps %v was accepted", eps)
		}
	}
}
