package graph

import (
	"math/rand/v2"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

type edge = bruteforce.Edge

func newRand(t testing.TB) *rand.Rand { return rand.New(rand.NewPCG(1, uint64(len(t.Name())))) }

func columns(edges []edge) (us, vs []value.Key) {
	for _, e := range edges {
		us, vs = append(us, value.Key(e.U)), append(vs, value.Key(e.V))
	}
	return us, vs
}

// keySource shows each key as itself.
type keySource []value.Key

func (s keySource) Value(i int) value.Value { return value.Value{Key: s[i]} }

func plain(edges []Edge) []edge {
	out := make([]edge, len(edges))
	for i, e := range edges {
		out[i] = edge{U: int(e.U.Key), V: int(e.V.Key)}
	}
	return out
}

func sketchOf(c Config) func([]edge) *Sketch {
	return func(edges []edge) *Sketch {
		s := must.Get(New(c))
		must.Do(s.AddBatch(columns(edges)))
		return s
	}
}

// cliques returns n cliques of the given size, with no node in common.
func cliques(n, size int) (edges []edge) {
	for u := range n * size {
		for v := u - u%size; v < u; v++ {
			edges = append(edges, edge{U: u, V: v, Weight: 1})
		}
	}
	return edges
}

// books returns n sets of triangles, each set on one shared edge.
func books(n, pages int) (edges []edge) {
	for b := range n {
		u := b * (pages + 2)
		edges = append(edges, edge{U: u, V: u + 1})
		for w := u + 2; w < u+2+pages; w++ {
			edges = append(edges, edge{U: u, V: w}, edge{U: u + 1, V: w})
		}
	}
	return edges
}
