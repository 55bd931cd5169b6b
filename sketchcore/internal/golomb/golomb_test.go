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

// The writers and readers of many numbers agree with those of a bit at a time.
func TestBulkCodingAtAnyBit(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 500 {
		order, lead := uint(rng.IntN(62)), uint(rng.IntN(20))
		xs := make([]uint64, rng.IntN(100))
		for i := range xs {
			xs[i] = rng.Uint64() >> (64 - min(order+uint(rng.IntN(8)), 64))
		}
		var bulk, single Writer
		bulk.Bits(math.MaxUint64, lead)
		single.Bits(math.MaxUint64, lead)
		bulk.Words(xs)
		bulk.Rices(xs, order)
		for _, x := range xs {
			single.Bits(x, 64)
		}
		for _, x := range xs {
			single.Rice(x, order)
		}
		bulk.Numbers(xs)
		single.Numbers(xs)
		data := bulk.Bytes()
		if !slices.Equal(data, single.Bytes()) {
			t.Fatalf("order %d after %d bits: the bytes differ", order, lead)
		}

		r, got := NewReader(data), make([]uint64, len(xs))
		r.Bits(lead)
		for _, read := range []func([]uint64){r.Words, func(xs []uint64) { r.Rice(xs, order) }, r.Numbers} {
			if read(got); !slices.Equal(got, xs) {
				t.Fatalf("order %d after %d bits: the numbers changed", order, lead)
			}
		}

		to := rng.Int64N(bulk.Position() + 1)
		from := rng.Int64N(to + 1)
		var copied, want Writer
		copied.Bits(5, lead)
		want.Bits(5, lead)
		copied.Copy(data, from, to)
		for i := from; i < to; i++ {
			want.Bits(uint64(data[i/8]>>(i%8)), 1)
		}
		if !slices.Equal(copied.Bytes(), want.Bytes()) {
			t.Fatalf("bits %d to %d were not copied after %d", from, to, lead)
		}
	}
}
