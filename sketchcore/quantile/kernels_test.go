package quantile

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func TestKernelsScanAndMakeKeys(t *testing.T) {
	xs := append(awkward(4000), math.NaN(), math.Inf(1), math.Inf(-1), math.Copysign(0, -1), math.Float64frombits(0xfff0000000000001))
	xs = append(xs, lognormal(1, 500, 0)...)
	for first := range len(xs) - blockRows {
		rows, low, high := (*block)(xs[first:]), -math.Abs(xs[first+5]), xs[first+9]
		below, inside, sum := scanBlock(rows, low, high)
		if b, i, s := scanBlockPortable(rows, low, high); below != b || inside != i || keyOf(sum) != keyOf(s) {
			t.Fatalf("from %d: got %x, %x, %v, want %x, %x, %v", first, below, inside, sum, b, i, s)
		}
		for i, k := range appendKeys(nil, rows[:first%blockRows]) {
			if k != keyOf(rows[i]) {
				t.Fatalf("the key of %v is %x", rows[i], k)
			}
		}
	}
}

func TestKernelsFillCells(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, xs := range [][]float64{awkward(30_000), lognormal(1, 30_000, 0), slices.Repeat(shuffled(3), 10_000)} {
		got := build(Config{}, xs[:8000]...).ranks.cells
		want := got.clone()
		for rows := range slices.Chunk(xs, 1+rng.IntN(chunkRows)) {
			keys, weights := appendKeys(nil, rows), lognormal(rng.Uint64(), len(rows), 0)
			var late, wantLate [chunkRows]uint8
			if got.addAll(keys, weights, late[:]) != want.addAllPortable(keys, weights, wantLate[:]) || late != wantLate {
				t.Fatalf("rows %v are late, want %v", late, wantLate)
			}
		}
		if !reflect.DeepEqual(got, want) {
			t.Error("the cells differ")
		}
	}
}

func TestKernelsSelect(t *testing.T) {
	rng, w := rand.New(rand.NewPCG(3, 3)), new(workspace)
	for trial := range 600 {
		xs := lognormal(rng.Uint64(), 1+rng.IntN(3000), 0)
		for i, x := range xs {
			xs[i] = [...]float64{x, math.Floor(x), math.Log(x - 1), float64(i % 15), math.Log(math.Floor(x))}[trial%5]
		}
		sorted := slices.Sorted(slices.Values(appendKeys(nil, xs)))
		for _, rank := range []int{0, rng.IntN(len(xs)), rng.IntN(len(xs)), len(xs) - 1} {
			if got := w.selectRank(xs, rank); got != sorted[rank] {
				t.Fatalf("trial %d: rank %d of %d is %v, want %v", trial, rank, len(xs), numberOf(got), numberOf(sorted[rank]))
			}
		}
	}
}
