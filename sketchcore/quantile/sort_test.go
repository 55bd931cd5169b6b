package quantile

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestKernelsSortAndMerge(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 1500 {
		keys, spread := make([]key, n%700), rng.IntN(64)
		for i := range keys {
			keys[i] = rng.Uint64()>>spread - 2 // so that both extremes come
		}
		want, inOrder := slices.Sorted(slices.Values(keys)), rng.IntN(len(keys)+1)*(n%2)
		slices.Sort(keys[:inOrder])
		if sortTail(keys, inOrder); !slices.Equal(keys, want) {
			t.Fatalf("%d keys, %d of them in order, came out as %v", len(keys), inOrder, keys)
		}
	}
}
