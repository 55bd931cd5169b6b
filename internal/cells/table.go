package cells

import (
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const (
	// keptCells is the most cells that a table has at the start of a chunk.
	keptCells  = 1536
	maxEntries = 1 + keptCells + chunkCells
	slotBits   = 13
)

// cellTable counts cells by their 16 bytes, and never follows an address. So it can
// outlast a chunk, and the next chunk's cells are mostly found at the first try,
// with no branch mispredicted.
type cellTable struct {
	last   int                   // entries are numbered from 1, in the order in which they came
	slots  [1 << slotBits]uint16 // an entry or 0, by linear probing
	cells  [maxEntries]value.Cell
	counts [maxEntries]int64
}

// noCell is in entry 0, so that a probe needn't first test for an empty slot.
var noCell = value.Cell{math.MaxUint64, math.MaxUint64}

func (t *cellTable) slotOf(cell value.Cell) *uint16 {
	for i := (cell[0] + cell[1]) * lengthPrime >> (64 - slotBits); ; i++ {
		if slot := &t.slots[i%(1<<slotBits)]; *slot == 0 || t.cells[*slot] == cell {
			return slot
		}
	}
}

// countEach counts each cell, and notes its entry. The table must have room for all.
func (t *cellTable) countEach(cells []value.Cell, entries []uint16) {
	for i, cell := range cells {
		slot := t.slotOf(cell)
		if *slot == 0 {
			t.last++
			*slot, t.cells[t.last] = uint16(t.last), cell
		}
		t.counts[*slot]++
		entries[i] = *slot
	}
}

// known returns how many of the cells have an entry.
func (t *cellTable) known(cells []value.Cell) (n int) {
	for _, cell := range cells {
		n += exceeds(uint64(*t.slotOf(cell)), 0)
	}
	return n
}

// keepFirst removes all but the first n entries, and sets their counts to 0.
func (t *cellTable) keepFirst(n int) {
	clear(t.counts[:t.last+1])
	if n == 0 && t.last > 0 {
		clear(t.slots[:])
		t.last = 0
	}
	for ; t.last > n; t.last-- { // newest first, so that no probe is cut short
		*t.slotOf(t.cells[t.last]) = 0
	}
}
