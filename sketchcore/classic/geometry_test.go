package classic

import (
	"math"
	"math/bits"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

const rounding = 1 + 1e-9

func euclidean(a, b []float64) float64 {
	sum := 0.0
	for i := range a {
		sum += (a[i] - b[i]) * (a[i] - b[i])
	}
	return math.Sqrt(sum)
}

func coverRadius[P any](points, centers []P, metric func(a, b P) float64) float64 {
	radius := 0.0
	for _, p := range points {
		nearest := math.Inf(1)
		for _, c := range centers {
			nearest = min(nearest, metric(p, c))
		}
		radius = max(radius, nearest)
	}
	return radius
}

// bestRadius tries every way to add k of the candidates to the chosen centers.
func bestRadius[P any](points, candidates, chosen []P, k int, metric func(a, b P) float64) float64 {
	best := coverRadius(points, chosen, metric)
	for i := 0; k > 0 && i < len(candidates); i++ {
		best = min(best, bestRadius(points, candidates[i+1:], append(chosen, candidates[i]), k-1, metric))
	}
	return best
}

// checkKCenter returns the radius over the best, for doubling and for Guha's.
func checkKCenter[P any](t *testing.T, points, candidates []P, k int, metric func(a, b P) float64) (ratios [2]float64) {
	t.Helper()
	const eps = 0.2
	best := bestRadius(points, candidates, nil, k, metric)
	for i, c := range []*KCenter[P]{must.Get(NewDoubling(k, metric)), must.Get(NewGuha(k, eps, metric))} {
		for _, p := range points {
			c.Add(p)
		}
		centers, radius := c.Centers()
		factor, actual := []float64{8, 2 + eps}[i], coverRadius(points, centers, metric)
		if len(centers) > k || actual > radius*rounding || radius > factor*best*rounding {
			t.Fatalf("factor %v, k %d: %d centers cover within %v, claim %v, best %v", factor, k, len(centers), actual, radius, best)
		}
		if limit := len(c.guesses) * (2*wordBytes + k*bytesOf[P]()); c.Bytes() > limit {
			t.Fatalf("%d bytes, want at most %d", c.Bytes(), limit)
		}
		if best > 0 {
			ratios[i] = radius / best
		}
	}
	return ratios
}

func TestKCenterAgainstBruteForce(t *testing.T) {
	hamming := func(a, b uint8) float64 { return float64(bits.OnesCount8(a ^ b)) }
	var cube []uint8
	for corner := range uint8(16) {
		cube = append(cube, corner)
	}
	var worst [2]float64
	for seed := range uint64(150) {
		rng, k := newRand(seed), int(seed%3)+1
		var plane, spreading [][]float64
		var corners []uint8
		for i := range 1 + rng.IntN(15) {
			plane = append(plane, []float64{rng.NormFloat64(), rng.NormFloat64()})
			// Growing distances refute guess after guess, so the drift adds up.
			spreading = append(spreading, []float64{math.Pow(1.1+float64(seed)/50, float64(i)) * 1e-6})
			corners = append(corners, cube[rng.IntN(len(cube))])
		}
		for _, r := range [][2]float64{
			checkKCenter(t, plane, plane, k, euclidean),
			checkKCenter(t, spreading, spreading, k, euclidean),
			// Here the best centers may be any points of the space.
			checkKCenter(t, corners, cube, k, hamming),
		} {
			worst = [2]float64{max(worst[0], r[0]), max(worst[1], r[1])}
		}
	}
	t.Logf("worst ratios: doubling %.3f, Guha %.3f", worst[0], worst[1])
}

func TestKCenterEndsOnExtremeDistances(t *testing.T) {
	for _, d := range []float64{math.SmallestNonzeroFloat64, math.MaxFloat64, math.Inf(1), math.NaN()} {
		c := must.Get(NewDoubling(2, func(_, _ int) float64 { return d }))
		for i := range 9 {
			c.Add(i)
		}
		if centers, radius := c.Centers(); len(centers) == 0 || len(centers) > 2 || radius < d {
			t.Errorf("distance %v: centers %v, radius %v", d, centers, radius)
		}
	}
}

// unitCloud returns points whose smallest ball is the unit ball at center:
// two opposite points or an equilateral triangle on its surface fix it, and the
// rest crowd one side to pull the mean away.
func unitCloud(center []float64, n int, seed uint64) [][]float64 {
	rng, dim := newRand(seed), len(center)
	var points [][]float64
	for range n {
		p := make([]float64, dim)
		for j := range p {
			p[j] = rng.NormFloat64() + 0.7
		}
		length := euclidean(p, make([]float64, dim))
		for j := range p {
			p[j] /= length
		}
		points = append(points, p)
	}
	if dim == 1 || seed%2 == 0 {
		for j, x := range points[0] {
			points[1][j] = -x
		}
	} else {
		turn := rng.Float64()
		for i := range 3 {
			clear(points[i])
			points[i][0], points[i][1] = math.Sincos(turn + 2*math.Pi*float64(i)/3)
		}
	}
	for _, p := range points {
		for j := range p {
			p[j] += center[j]
		}
	}
	rng.Shuffle(n, func(i, j int) { points[i], points[j] = points[j], points[i] })
	return points
}

func TestCoreSetBound(t *testing.T) {
	for _, c := range []struct {
		dim int
		eps float64
	}{{1, 0.01}, {2, 0.5}, {2, 0.001}, {3, 0.05}, {4, 0.3}} {
		for seed := range uint64(6) {
			middle := slices.Repeat([]float64{1000}, c.dim)
			points, set := unitCloud(middle, 1000, seed), must.Get(NewCoreSet(c.dim, c.eps))
			for _, p := range points {
				if err := set.Add(p); err != nil {
					t.Fatal(err)
				}
			}
			center, radius := set.Ball()
			if actual := coverRadius(points, [][]float64{center}, euclidean); actual > radius*rounding || radius > (1+c.eps)*rounding {
				t.Errorf("%+v: radius %v, farthest point at %v, smallest ball 1", c, radius, actual)
			}
			kept := set.Points()
			if len(kept) > len(points)/2 || set.Bytes() != len(kept)*c.dim*wordBytes {
				t.Errorf("%+v: kept %d points in %d bytes", c, len(kept), set.Bytes())
			}
			for _, from := range unitCloud(middle, 40, seed+100) {
				at := [][]float64{from}
				if all, some := coverRadius(points, at, euclidean), coverRadius(kept, at, euclidean); all > math.Sqrt(1+c.eps)*some*rounding {
					t.Errorf("%+v: the farthest point is at %v, the farthest kept at %v", c, all, some)
				}
			}
		}
	}
}

func TestCoreSetDirectionsLeaveNoGap(t *testing.T) {
	const eps = 0.2
	for dim := 1; dim <= 4; dim++ {
		set, zero := must.Get(NewCoreSet(dim, eps)), make([]float64, dim)
		for _, u := range unitCloud(zero, 300, 0) {
			closest := 0.0
			for _, e := range set.directions {
				dot := 0.0
				for j := range u {
					dot += u[j] * e.direction[j]
				}
				closest = max(closest, dot/euclidean(e.direction, zero))
			}
			if closest*math.Sqrt(1+eps) < 1 {
				t.Fatalf("the nearest direction to %v has cosine %v", u, closest)
			}
		}
	}
}

func TestCoreSetDegenerateInput(t *testing.T) {
	set := must.Get(NewCoreSet(2, 0.1))
	for _, bad := range [][]float64{nil, {1}, {1, math.NaN()}, {math.Inf(-1), 0}} {
		if set.Add(bad) == nil {
			t.Errorf("%v was accepted", bad)
		}
	}
	if center, radius := set.Ball(); center != nil || radius != 0 {
		t.Errorf("no points give %v, %v", center, radius)
	}
	p := []float64{3, 4}
	for range 3 {
		if err := set.Add(p); err != nil {
			t.Fatal(err)
		}
	}
	p[0] = 99
	if center, radius := set.Ball(); !slices.Equal(center, []float64{3, 4}) || radius != 0 {
		t.Errorf("equal points give %v, %v", center, radius)
	}
}
