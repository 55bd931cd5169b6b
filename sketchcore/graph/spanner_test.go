package graph

import (
	"math"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/internal/must"
)

func spannerOf(stretch float64, edges []edge) *Spanner {
	s := must.Get(NewSpanner(stretch))
	us, vs := columns(edges)
	must.Do(s.AddBatch(us, vs, keySource(us), keySource(vs)))
	return s
}

func TestStretchSurvivesMerges(t *testing.T) {
	rng := newRand(t)
	for range 1500 {
		stretch, n := 1+rng.IntN(6), 2+rng.IntN(40)
		edges := bruteforce.RandomGraph(rng, n, rng.IntN(5*n))
		// Judge some parts at once, as a full buffer would.
		build := func(part []edge) *Spanner {
			s := spannerOf(float64(stretch)+0.9, part)
			if rng.IntN(2) == 0 {
				s.grown().judge(s.waiting, s.hops)
				s.waiting = nil
			}
			return s.Clone()
		}
		s := must.Get(bruteforce.MergeTree(rng, edges, 1+rng.IntN(8), build, (*Spanner).Merge))
		if err := bruteforce.CheckSpanner(edges, plain(s.Edges()), stretch); err != nil {
			t.Fatalf("%v: %v", edges, err)
		}
	}
}

func TestOneStreamKeepsNoNeedlessEdge(t *testing.T) {
	rng := newRand(t)
	for stretch := 2; stretch <= 5; stretch++ {
		kept := plain(spannerOf(float64(stretch), bruteforce.RandomGraph(rng, 40, 300)).Edges())
		for i := range kept {
			if bruteforce.CheckSpanner(kept[:i+1], kept[:i], stretch) == nil {
				t.Fatalf("stretch %d: edge %d already had a short path", stretch, i)
			}
		}
	}
}

func TestSmallPartsMergeIntoASparseSpanner(t *testing.T) {
	rng := newRand(t)
	edges := bruteforce.RandomGraph(rng, 600, 200_000)
	for _, parts := range []int{1, 2, 2000} {
		s := must.Get(bruteforce.MergeTree(rng, edges, parts, func(part []edge) *Spanner { return spannerOf(3, part) }, (*Spanner).Merge))
		kept := plain(s.Edges())
		if err := bruteforce.CheckSpanner(edges, kept, 3); err != nil || len(kept) > len(edges)/10 {
			t.Errorf("%d parts: %d edges, %v", parts, len(kept), err)
		}
	}
}

func TestSearchesOutOfStepsKeepTheStretch(t *testing.T) {
	// The chord joins the ends of a path far longer than a search may follow.
	const n = 200_000
	var edges []edge
	for u := range n {
		edges = append(edges, edge{U: u, V: u + 1})
	}
	for range spannerBuffer { // so that the path is judged before the chord
		edges = append(edges, edges[0])
	}
	edges = append(edges, edge{U: 0, V: n / 2})
	if got := len(spannerOf(n/2+1, edges).Edges()); got != n+1 {
		t.Errorf("kept %d edges; the chord is unproven and should stay", got)
	}
	if got := len(spannerOf(math.Inf(1), edges).Edges()); got != n {
		t.Errorf("kept %d edges; an unbounded stretch needs only a tree", got)
	}
}

func TestBadStretch(t *testing.T) {
	for _, stretch := range []float64{0.99, -1, math.NaN()} {
		if _, err := NewSpanner(stretch); err == nil {
			t.Errorf("stretch %v was accepted", stretch)
		}
	}
	if spannerOf(2, nil).Merge(spannerOf(3, nil)) == nil {
		t.Error("different stretches merged")
	}
}
