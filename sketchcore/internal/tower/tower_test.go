package tower

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func equal(a, b *Tower) bool {
	for j := range a.Levels() {
		if !slices.Equal(a.Level(j, make([]int64, a.Buckets())), b.Level(j, make([]int64, b.Buckets()))) {
			return false
		}
	}
	return a.Levels() == b.Levels()
}

// Narrow batches take the vector kernel, and wide ones the portable loop.
func TestBatchesMatchSingleAdds(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, levels := range []int{1, 5, 23, 24, 25, 64} {
		for _, n := range []int{0, 7, 8, 128, 136, 1001} {
			hashes := make([]uint64, n)
			for i := range hashes {
				// A run of ones is what a conversion to floating point would round up.
				hashes[i] = (rng.Uint64() | -rng.Uint64N(2)<<4) >> rng.IntN(65)
			}
			want := New(4, levels, true)
			for _, h := range hashes {
				want.Add(h, -1)
			}
			for _, wide := range []bool{false, true} {
				got := New(4, levels, wide)
				if got.AddAll(hashes, -1); !equal(got, want) {
					t.Errorf("%d hashes on %d levels, wide=%v: the counters differ", n, levels, wide)
				}
			}
		}
	}
}

func TestFoldingGivesTheSmallerTower(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	large, small := New(6, 4, false), New(3, 4, true)
	for range 1000 {
		h, w := rng.Uint64(), rng.Int64N(9)-4
		large.Add(h, w)
		small.Add(h, w)
	}
	folded := large.Clone()
	if folded.Fold(3); !equal(folded, small) {
		t.Error("folding gave other counters")
	}
	if small.Merge(large, -1); !equal(small, New(3, 4, false)) {
		t.Error("subtracting left something")
	}
}
