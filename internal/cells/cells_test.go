package cells

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func TestKernelsSelectLengths(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	lengths := []uint32{0, 12, 13, 16, 17, 32, 33, 1 << 31, math.MaxUint32}
	for n := range 600 {
		least, most := lengths[rng.IntN(len(lengths))], lengths[rng.IntN(len(lengths))]
		least, most = min(least, most), max(least, most)
		cells, want := make([]value.Cell, n), []int32{}
		for i := range cells {
			size := lengths[rng.IntN(len(lengths))]
			if cells[i] = (value.Cell{rng.Uint64()<<32 | uint64(size), rng.Uint64()}); size >= least && size <= most {
				want = append(want, int32(i))
			}
		}
		if got := selectLengths(nil, cells, least, most); !slices.Equal(got, want) {
			t.Fatalf("%d cells: got %v, want %v", n, got, want)
		}
	}
}

// dictionary returns the cells of n texts of random lengths, in memory that is in place.
func dictionary(rng *rand.Rand, memory []byte, n, shortest, longest int) []value.Cell {
	for i := range memory {
		memory[i] = byte(rng.Uint32())
	}
	cells := make([]value.Cell, n)
	for i := range cells {
		cells[i] = Of(unsafe.Pointer(&memory[rng.IntN(len(memory)-longest-16)]), uint64(shortest+rng.IntN(1+longest-shortest)))
	}
	return cells
}

var textMemory = make([]byte, 1<<16)

func TestCellOfEveryLengthHasTheKeyOfItsText(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	dictionary(rng, textMemory, 0, 0, 0)
	var cells []value.Cell
	var want []value.Key
	for _, n := range rng.Perm(1200) {
		text := textMemory[n:][:n%300]
		cells, want = append(cells, Of(unsafe.Pointer(&textMemory[n]), uint64(len(text)))), append(want, value.TextBytesKey(text))
	}
	var h Hasher
	for first := range 40 {
		got := make([]value.Key, len(cells)-first)
		if h.Keys(got, cells[first:]); !slices.Equal(got, want[first:]) {
			t.Fatalf("from cell %d on, some keys are wrong", first)
		}
	}
	got := make([]value.Key, len(cells))
	for i := range cells {
		if rounds := (int(length(&cells[i])) + 31) / 32; length(&cells[i]) > 16 && rounds <= len(roundSecrets) {
			if hashEachInRounds(got, cells, []int32{int32(i)}, rounds); got[i] != want[i] {
				t.Fatalf("without assembly, cell %d has the wrong key", i)
			}
		}
	}
}

// Each dictionary overwrites the last, so a cell that comes again is other text.
func TestCellsOfChunksWithRepeatsAndNulls(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	c, counted := new(Chunk), 0
	for round := range 300 {
		words := dictionary(rand.New(rand.NewPCG(uint64(round/6), 0)), textMemory, 1<<(round/6%13), 0, 20+round/6%3*60)
		for i := 0; i < len(textMemory); i += 7 {
			textMemory[i] = byte(rng.Uint32())
		}
		cells := make([]value.Cell, []int{chunkCells, chunkCells, 700, 5}[rng.IntN(4)])
		valid, want := make([]uint64, (len(cells)+63)/64), map[value.Key]int64{}
		for i := range cells {
			if cells[i] = (value.Cell{1 << 20, 1}); round%2 == 0 || rng.IntN(5) > 0 { // a NULL's cell leads nowhere
				cells[i] = words[rng.IntN(len(words))]
				valid[i/64] |= 1 << (i % 64)
				want[Text(&cells[i]).Key]++
			}
		}
		keys := make([]value.Key, len(cells))
		c.Keys(keys, cells, valid)
		for i := range cells {
			if valid[i/64]>>(i%64)&1 != 0 && keys[i] != Text(&cells[i]).Key {
				t.Fatalf("round %d: row %d has the wrong key", round, i)
			}
		}
		if keys, counts := c.Counts(cells, valid); keys != nil {
			got := map[value.Key]int64{}
			for i, k := range keys {
				got[k] += counts[i]
			}
			if counted++; !maps.Equal(got, want) {
				t.Fatalf("round %d: the counts are wrong", round)
			}
		}
	}
	if counted < 50 {
		t.Errorf("only %d chunks were counted", counted)
	}
}

func TestKernelsCountCellsAsThePortableCodeDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	cells := make([]value.Cell, chunkCells)
	for i := range cells {
		cells[i] = value.Cell{rng.Uint64N(3), rng.Uint64N(500)}
	}
	var tables [2]cellTable
	var entries [2][chunkCells]uint16
	tables[0].cells[0], tables[1].cells[0] = noCell, noCell
	tables[0].count(cells, entries[0][:])
	tables[1].countEach(cells, entries[1][:])
	if tables[0] != tables[1] || entries[0] != entries[1] {
		t.Error("they differ")
	}
}
