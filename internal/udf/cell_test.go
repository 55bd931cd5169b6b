package udf

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func TestLongCells(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	lengths := []uint64{0, value.ShortText, value.ShortText + 1, 1 << 31, math.MaxUint32}
	for n := range 300 {
		cells, want := make([]value.Cell, n), []int32{}
		for i := range cells {
			if cells[i] = (value.Cell{rng.Uint64()<<32 | lengths[rng.IntN(1+n%len(lengths))], rng.Uint64()}); !cells[i].Short() {
				want = append(want, int32(i))
			}
		}
		if got := LongCells(nil, cells); !slices.Equal(got, want) {
			t.Fatalf("%d cells: got %v, want %v", n, got, want)
		}
	}
}
