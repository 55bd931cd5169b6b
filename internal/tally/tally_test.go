package tally

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func TestSelect(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		xs, span := make([]int64, 1+rng.IntN(300)), int64(1)<<rng.IntN(12)
		for i := range xs {
			xs[i] = rng.Int64N(span) - 3
		}
		rank, sorted := rng.IntN(len(xs)), slices.Sorted(slices.Values(xs))
		got := Select(xs, rank)
		if slices.Sort(xs); got != sorted[rank] || !slices.Equal(xs, sorted) {
			t.Fatalf("rank %d of %v is not %d, or elements were lost", rank, sorted, got)
		}
	}
}

func TestTableCountsLikeAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, universe := range []uint64{1, scanLimit, scanLimit + 1, 1000} {
		var table Table
		exact := map[value.Key]int64{}
		for range 5000 {
			k := value.Key(rng.Uint64N(universe) << 40)
			exact[k]++
			if CountKnown(&table, []value.Key{k}) == 0 {
				table.Append(k, 1)
			}
		}
		for k, want := range exact {
			if i := table.Find(k); i < 0 || table.Entries[i] != (Entry{want, k}) || table.Find(k+1) >= 0 {
				t.Fatalf("%d values: key %d is at %d", universe, k, i)
			}
		}
	}
}
