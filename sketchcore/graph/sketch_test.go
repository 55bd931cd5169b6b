package graph

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func TestSmallGraphsAreExactAfterMergesAndStoring(t *testing.T) {
	rng := newRand(t)
	stored := func(edges []edge) *Sketch {
		return must.Get(Decode(must.Get(sketchOf(Config{})(edges).MarshalBinary())))
	}
	for trial := range 2000 {
		n := 1 + rng.IntN(60)
		edges := bruteforce.RandomGraph(rng, n, rng.IntN(2*n))
		if trial%2 == 0 { // bipartite, but perhaps for one edge
			for i := trial % 4 / 2; i < len(edges); i++ {
				edges[i].U, edges[i].V = -2*edges[i].U, 2*edges[i].V+1
			}
		}
		s := must.Get(bruteforce.MergeTree(rng, edges, 1+rng.IntN(8), stored, (*Sketch).Merge))
		components, bipartite := bruteforce.Components(edges)
		if s.Components() != components || s.Bipartite() != bipartite || must.Get(s.Triangles()) != float64(bruteforce.Triangles(edges)) {
			t.Fatalf("%v: got %d, %v, %v", edges, s.Components(), s.Bipartite(), must.Get(s.Triangles()))
		}
		if !bytes.Equal(must.Get(s.MarshalBinary()), must.Get(sketchOf(Config{})(edges).MarshalBinary())) {
			t.Fatalf("%v: merging changed the bytes", edges)
		}
	}
}

func TestSampleIgnoresOrderAndTakesTheCoarserSize(t *testing.T) {
	rng := newRand(t)
	edges := bruteforce.RandomGraph(rng, 200, 6000)
	coarse, fine := sketchOf(Config{Eps: 0.8}), sketchOf(Config{Eps: 0.5})
	want := must.Get(coarse(edges).MarshalBinary())
	for range 20 {
		rng.Shuffle(len(edges), func(i, j int) {
			edges[i], edges[j] = edges[j], edge{U: edges[i].V, V: edges[i].U}
		})
		cut := rng.IntN(len(edges))
		a := must.Get(bruteforce.MergeTree(rng, edges[:cut], 5, coarse, (*Sketch).Merge))
		b := must.Get(Decode(must.Get(fine(edges[cut:]).MarshalBinary())))
		if rng.IntN(2) == 0 {
			a, b = b, a
		}
		must.Do(a.Merge(b))
		if a.Exact() || !bytes.Equal(must.Get(a.MarshalBinary()), want) {
			t.Fatal("the merged sample differs from that of one stream")
		}
	}
}

// A decoded sketch has no index, and keeps the blob's numbers for its nodes.
func TestDecodedSketchesReadAndChangeLikeOthers(t *testing.T) {
	edges := bruteforce.RandomGraph(newRand(t), 200, 6000)
	build := sketchOf(Config{Eps: 0.5})
	for name, change := range map[string]func(*Sketch) error{
		"nothing":       func(*Sketch) error { return nil },
		"repeats":       func(s *Sketch) error { return s.AddBatch(columns(edges[:50])) },
		"new edges":     func(s *Sketch) error { return s.AddBatch(columns(cliques(6, 50))) },
		"a coarser eps": func(s *Sketch) error { return s.Merge(sketchOf(Config{Eps: 0.8})(nil)) },
	} {
		live := build(edges)
		decoded := must.Get(Decode(must.Get(live.MarshalBinary()))).Clone()
		must.Do(errors.Join(change(live), change(decoded)))
		if got, want := must.Get(decoded.TriangleBounds(0.9)), must.Get(live.TriangleBounds(0.9)); got != want {
			t.Errorf("after %s: got %v, want %v", name, got, want)
		}
		if !bytes.Equal(must.Get(decoded.MarshalBinary()), must.Get(live.MarshalBinary())) {
			t.Errorf("after %s, the bytes differ", name)
		}
	}
}

func TestFailedMergeChangesNothing(t *testing.T) {
	a := sketchOf(Config{})(cliques(1, 4))
	before := must.Get(a.MarshalBinary())
	full := sketchOf(Config{})(cliques(2, 4))
	full.rows = math.MaxInt64
	for _, b := range []*Sketch{sketchOf(Config{Seed: 1})(cliques(2, 4)), full} {
		if a.Merge(b) == nil || !bytes.Equal(before, must.Get(a.MarshalBinary())) {
			t.Error("the merge should fail and leave the sketch alone")
		}
	}
}

func TestForestMemoryGrowsWithNodesOnly(t *testing.T) {
	var path, clique Forest
	edges := cliques(1, 500)
	must.Do(clique.AddBatch(columns(edges)))
	must.Do(path.AddBatch(columns(slices.DeleteFunc(edges, func(e edge) bool { return e.U != e.V+1 }))))
	if clique.Size() != path.Size() || path.Size() > 100*500 {
		t.Errorf("a clique takes %d bytes and a path %d", clique.Size(), path.Size())
	}
}

func TestKeysMadeToCollideStayQuick(t *testing.T) {
	const inverse = 0xf1de83e19937733d // of the Fibonacci multiplier: every key's home is slot 0
	var nodes nodeTable
	for i := range value.Key(20_000) {
		if got := nodes.number(i * inverse); got != uint32(i) {
			t.Fatalf("node %d got the number %d", i, got)
		}
	}
	for i, k := range nodes.keys {
		if slot, steps := nodes.probe(k); slot.entry != uint32(i+1) || steps > 1000 || !nodes.scattered {
			t.Fatalf("node %d took %d steps", i, steps)
		}
	}
}

func TestTenEdgesAreSmall(t *testing.T) {
	var edges []edge
	for i := range 10 {
		edges = append(edges, edge{U: 1000 * i, V: 1000*i + 500})
	}
	if n := len(must.Get(sketchOf(Config{Eps: 0.1})(edges).MarshalBinary())); n > 150 {
		t.Errorf("%d bytes", n)
	}
}

func TestChangedPayloadsAreRefusedOrUsable(t *testing.T) {
	rng := newRand(t)
	for _, edges := range [][]edge{nil, cliques(3, 2), cliques(2, 5), cliques(2, 30)} {
		_, payload, err := blob.Unwrap(must.Get(sketchOf(Config{Eps: 0.9, Delta: 0.5})(edges).MarshalBinary()))
		must.Do(err)
		for range 5000 {
			changed := slices.Clone(payload)
			changed[rng.IntN(len(changed))] ^= byte(1 + rng.IntN(255))
			s, err := Decode(blob.Wrap(blob.Graph, changed))
			if err != nil {
				if !errors.Is(err, blob.ErrInvalid) && !errors.Is(err, blob.ErrTruncated) {
					t.Fatal(err)
				}
				continue
			}
			_, _ = s.Triangles() // it may refuse eps, but must return
			if b := must.Get(s.TriangleBounds(0.95)); !(b.Lower <= b.Estimate && b.Estimate <= b.Upper) {
				t.Fatalf("%x: %+v", changed, b)
			}
			must.Do(s.Merge(s.Clone()))
			must.Do(s.Add(1, 77))
			must.Get(Decode(must.Get(s.MarshalBinary())))
		}
	}
}
