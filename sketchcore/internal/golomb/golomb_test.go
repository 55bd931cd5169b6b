package golomb

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRoundTrip(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for order := range uint(64) {
		numbers, gaps := make([]uint64, 1+rng.IntN(200)), make([]uint64, 50)
		for i := range numbers {
			numbers[i] = rng.Uint64() >> (63 - order + uint(rng.IntN(4)))
		}
		numbers[rng.IntN(len(numbers))] = math.MaxUint64
		var w Writer
		for i := range gaps {
			gaps[i] = rng.Uint64() >> (64 - min(order+uint(rng.IntN(9)), 64))
			w.Rice(gaps[i], order)
		}
		w.Numbers(numbers)
		data := w.Bytes()

		read := func(data []byte) bool {
			r := NewReader(data)
			gotGaps, gotNumbers := make([]uint64, len(gaps)), make([]uint64, len(numbers))
			r.Rice(gotGaps, order)
			r.Numbers(gotNumbers)
			if r.Done() && (!slices.Equal(gotGaps, gaps) || !slices.Equal(gotNumbers, numbers)) {
				t.Fatalf("order %d: the numbers changed", order)
			}
			return r.Done()
		}
		if !read(data) || read(data[:len(data)-1]) || read(append(data, 0)) {
			t.Errorf("order %d: Done is wrong about the end", order)
		}
	}
}

func TestZigzag(t *testing.T) {
	for x, want := range map[int64]uint64{0: 0, -1: 1, 1: 2, math.MinInt64: math.MaxUint64} {
		if Zigzag(x) != want || Unzigzag(want) != x {
			t.Errorf("%d maps to %d", x, Zigzag(x))
		}
	}
}
