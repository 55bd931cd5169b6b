package peel

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestQueueingIsAdding(t *testing.T) {
	const levels, cells = 11, 64
	const limit = 1<<(64-levels) - 1
	rng := rand.New(rand.NewPCG(1, 1))
	var got, want []Table
	for range levels {
		got, want = append(got, make(Table, cells)), append(want, make(Table, cells))
	}
	var q Queue
	for round := range 400 {
		hashes, weights := make([]uint64, 500), make([]int64, 500)
		isWeighted := round%40 > 35
		for i := range hashes {
			if hashes[i], weights[i] = rng.Uint64(), 1; isWeighted {
				weights[i] = int64(rng.Uint64()) >> rng.IntN(64)
			}
			if hashes[i] > limit {
				want[bits.LeadingZeros64(hashes[i])].Add(hashes[i], weights[i])
			}
		}
		if !isWeighted {
			weights = nil
		}
		q.Add(got, limit, hashes, weights)
	}
	for _, sign := range []int64{1, -1, 1} {
		q.AddTo(got, sign)
	}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Error("the tables differ")
	}
}

func TestKernelsAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var c [4][]uint64
	for i := range 4 * 100 {
		c[i%4] = append(c[i%4], rng.Uint64())
	}
	got, want := make([]Cell, 16), make([]Cell, 16)
	for half, counts := range [][]uint64{nil, c[1]} {
		addToPart(got, c[0], half, counts, c[2], c[3])
		addEach(want, c[0], half, counts, c[2], c[3])
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
