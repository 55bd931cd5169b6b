package classic

import (
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

type graph struct {
	vertices, triangles uint64
	edges               [][2]uint64
}

// randomGraph lists its edges in random order and direction.
func randomGraph(n uint64, density float64) graph {
	g, rng, joined := graph{vertices: n}, newRand(0), map[[2]uint64]bool{}
	for v := range n {
		for u := range v {
			if rng.Float64() >= density {
				continue
			}
			for w := range u {
				if joined[[2]uint64{w, u}] && joined[[2]uint64{w, v}] {
					g.triangles++
				}
			}
			joined[[2]uint64{u, v}] = true
			g.edges = append(g.edges, [][2]uint64{{u, v}, {v, u}}[rng.IntN(2)])
		}
	}
	rng.Shuffle(len(g.edges), func(i, j int) { g.edges[i], g.edges[j] = g.edges[j], g.edges[i] })
	return g
}

type triangleCounter interface {
	AddEdge(u, v uint64) error
	Estimate() float64
	Bytes() int
}

func (g graph) count(t *testing.T, c triangleCounter) float64 {
	t.Helper()
	for _, e := range g.edges {
		if err := c.AddEdge(e[0], e[1]); err != nil {
			t.Fatal(err)
		}
	}
	return c.Estimate()
}

func TestTriangleCountersAreUnbiased(t *testing.T) {
	square := graph{vertices: 4, edges: [][2]uint64{{0, 1}, {2, 1}, {2, 3}, {3, 0}}}
	for _, g := range []graph{square, randomGraph(3, 1), randomGraph(6, 1), randomGraph(12, 0.5)} {
		checkMean(t, "sampling", trials(300, func(seed uint64) float64 {
			return g.count(t, must.Get(NewTriangleSampling(g.vertices, Size{200, 1}, seed)))
		}), float64(g.triangles))
		checkMean(t, "moments", trials(300, func(seed uint64) float64 {
			return g.count(t, must.Get(NewTriangleMoments(g.vertices, Size{1000, 1}, Size{256, 1}, seed)))
		}), float64(g.triangles))
	}
}

func TestTriangleSamplingBound(t *testing.T) {
	const eps, delta = 0.3, 0.2
	g := randomGraph(30, 0.5)
	size, want := must.Get(TriangleSamplingSize(g.vertices, uint64(len(g.edges)), g.triangles, eps, delta)), float64(g.triangles)
	checkBound(t, "sampling", trials(60, func(seed uint64) float64 {
		return g.count(t, must.Get(NewTriangleSampling(g.vertices, size, seed)))
	}), (1-eps)*want, (1+eps)*want, delta)
}

func TestTriangleMomentsBound(t *testing.T) {
	const eps, delta = 0.5, 0.3
	g := randomGraph(12, 0.85)
	f0, f2, err := TriangleMomentsSize(g.vertices, uint64(len(g.edges)), g.triangles, eps, delta)
	if err != nil {
		t.Fatal(err)
	}
	want := float64(g.triangles)
	checkBound(t, "moments", trials(30, func(seed uint64) float64 {
		return g.count(t, must.Get(NewTriangleMoments(g.vertices, f0, f2, seed)))
	}), (1-eps)*want, (1+eps)*want, delta)
}

func TestBadEdgesLeaveNoTrace(t *testing.T) {
	size := Size{8, 1}
	for _, c := range []triangleCounter{must.Get(NewTriangleSampling(5, size, 0)), must.Get(NewTriangleMoments(5, size, size, 0))} {
		before := c.Bytes()
		if c.AddEdge(2, 2) == nil || c.AddEdge(0, 5) == nil || c.Estimate() != 0 || c.Bytes() != before {
			t.Errorf("%T took a loop or an unknown vertex", c)
		}
	}
}
