package graph

import (
	"math"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func matchingOf(edges []edge) *Matching {
	m := new(Matching)
	for _, e := range edges {
		must.Do(m.Add(value.Value{Key: value.Key(e.U)}, value.Value{Key: value.Key(e.V)}, e.Weight))
	}
	return m
}

// forgetful drops the spare edges, as a long stream would.
func forgetful(edges []edge) *Matching {
	m := matchingOf(edges)
	m.spare, m.lossy = nil, true
	return m
}

func TestMatchingBoundsTheOptimum(t *testing.T) {
	rng := newRand(t)
	weights := []func(i int) float64{
		func(int) float64 { return 1 },
		func(int) float64 { return float64(rng.IntN(10)) },
		func(int) float64 { return rng.Float64() },
		func(i int) float64 { return math.Pow(1.12, float64(i)) },
		func(int) float64 { return math.Exp(1200*rng.Float64() - 600) },
		func(int) float64 { return float64(rng.IntN(40)) * math.SmallestNonzeroFloat64 },
	}
	for trial := range 6000 {
		edges := bruteforce.RandomGraph(rng, 2+rng.IntN(9), rng.IntN(40))
		for i := range edges {
			edges[i].Weight = weights[trial%len(weights)](i)
		}
		best, share := bruteforce.BestMatching(edges), 2.25
		if trial%len(weights) == 0 {
			share = 2
		}
		for _, c := range []struct {
			name  string
			m     *Matching
			ratio bool
		}{
			{"one long stream", forgetful(edges), true},
			{"small parts", must.Get(bruteforce.MergeTree(rng, edges, 6, matchingOf, (*Matching).Merge)), true},
			{"long parts", must.Get(bruteforce.MergeTree(rng, edges, 6, forgetful, (*Matching).Merge)), false},
		} {
			got := must.Get(c.m.Result())
			weight, err := bruteforce.MatchingWeight(edges, plain(got.Edges))
			if err != nil || got.Weight > weight || got.Weight > best*(1+1e-15) || best > got.Upper {
				t.Fatalf("%s of %v: weight %v, upper %v, best %v, %v", c.name, edges, got.Weight, got.Upper, best, err)
			}
			if c.ratio && got.Upper > share*got.Weight*(1+1e-12)+1e-320 {
				t.Fatalf("%s of %v: weight %v is too far below %v", c.name, edges, got.Weight, got.Upper)
			}
		}
	}
}

func TestRisingWeightsKeepTheStackSmall(t *testing.T) {
	edges := bruteforce.RandomGraph(newRand(t), 100, 200_000)
	for i := range edges {
		edges[i].Weight = float64(i + 1)
	}
	if m := matchingOf(edges); len(m.stack) > 100*50 || len(m.spare) > maxSpare {
		t.Errorf("kept %d and %d edges", len(m.stack), len(m.spare))
	}
}

func TestBadWeights(t *testing.T) {
	keys := []value.Key{1, 2}
	for _, w := range []float64{-1, math.NaN(), math.Inf(1)} {
		var m Matching
		if m.AddBatch(keys, []value.Key{3, 4}, keySource(keys), keySource(keys), []float64{1, w}) == nil || m.nodes.len() != 0 {
			t.Errorf("weight %v should fail the whole batch", w)
		}
	}
	huge := slices.Clone(cliques(3, 2))
	for i := range huge {
		huge[i].Weight = math.MaxFloat64
	}
	if _, err := matchingOf(huge).Result(); err == nil {
		t.Error("an infinite weight was returned")
	}
}
