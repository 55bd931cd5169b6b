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
		want := slices.Sorted(slices.Values(keys))
		if n%5 == 0 {
			copy(keys, want)
			slices.Reverse(keys)
		}
		if sortKeys(keys); !slices.Equal(keys, want) {
			t.Fatalf("%d keys came out as %v", len(keys), keys)
		}
	}
}

func TestKernelsSortKeysThatAreNearlyInOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 500 {
		keys, jitter := make([]key, rng.IntN(3000)), 1+rng.Uint64N(1<<rng.IntN(12))
		for i := range keys {
			keys[i] = zeroKey - 1000 + key(i) + rng.Uint64N(jitter)
		}
		for range min(rng.IntN(3), len(keys)) { // stragglers, which have far to go
			keys[rng.IntN(len(keys))] = rng.Uint64()
		}
		want := slices.Sorted(slices.Values(keys))
		if sortKeys(keys); !slices.Equal(keys, want) {
			t.Fatalf("%d keys with a jitter of %d came out as %v", len(keys), jitter, keys)
		}
	}
}
