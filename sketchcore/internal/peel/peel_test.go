package peel

import (
	"maps"
	"math"
	"math/rand/v2"
	"testing"
)

func TestRecover(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	large, extra := make(Table, 8192), make(Table, 4096)
	want := map[uint64]int64{0: 1, math.MaxUint64: math.MaxInt64, 1 << 63: -1 << 62}
	for len(want) < 2800 {
		want[rng.Uint64()] = (2*rng.Int64N(8) - 7) << rng.IntN(60)
	}
	for h, w := range want {
		large.Add(h, w)
	}
	for range 2000 {
		h := rng.Uint64()
		large.Add(h, 3)
		extra.Add(h, 3)
	}
	table := make(Table, 4096)
	table.Merge(large, 1)
	if _, ok := table.Recover(10_000); ok {
		t.Error("an overfull table gave up its entries")
	}
	table.Merge(extra, -1)
	if _, ok := table.Recover(len(want) - 1); ok {
		t.Error("the limit was passed")
	}
	entries, ok := table.Recover(len(want))
	got := map[uint64]int64{}
	for _, e := range entries {
		got[e.Hash] = e.Count
	}
	if !ok || !maps.Equal(got, want) {
		t.Errorf("recovered %d of %d entries, ok=%v", len(got), len(want), ok)
	}
}

// A hash that is in only one of its cells would be peeled in and out for ever.
func TestAnInconsistentTableEnds(t *testing.T) {
	table := make(Table, 64)
	table[table.places(7)[0]] = cellOf(7, 1)
	if _, ok := table.Recover(1000); ok {
		t.Error("it was recovered")
	}
}
