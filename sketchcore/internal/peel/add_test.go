package peel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAddToLevelsIsAdd(t *testing.T) {
	const limit, cells = 1<<61 - 1, 16 // so few that a table's first and last are used
	rng := rand.New(rand.NewPCG(1, 1))
	hashes, weights := make([]uint64, 1000), make([]int64, 1000)
	for i := range hashes {
		hashes[i], weights[i] = rng.Uint64(), int64(rng.Uint64())>>rng.IntN(64)
	}
	var got, want []Table
	for range 3 {
		got, want = append(got, make(Table, cells)), append(want, make(Table, cells))
	}
	AddToLevels(got, limit, hashes, weights)
	AddToLevels(got, limit, hashes, nil)
	for i, hash := range hashes {
		for level, table := range want {
			if hash>>(63-level) == 1 {
				table.Add(hash, weights[i]+1)
			}
		}
	}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}
