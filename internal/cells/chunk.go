package cells

import (
	"math/bits"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// chunkCells is the most cells that are searched for repeats: a chunk of DuckDB's.
const chunkCells = 2048

// Chunk reads DuckDB's chunks of text. Text that was stored with a dictionary arrives
// as copies of a few cells, address included, and each of those is hashed once a chunk.
type Chunk struct {
	hasher     Hasher
	withoutGap []value.Cell

	table     cellTable
	coldRun   int                   // the chunks in a row whose cells the table didn't know
	entries   [chunkCells]uint16    // each row's entry in the table
	entryKeys [maxEntries]value.Key // of the entries that the chunk has

	// The entries that the chunk has, in a row. Each list has a place to spare.
	present     [chunkCells + 1]uint16
	presentCell [chunkCells + 1]value.Cell
	presentKey  [chunkCells + 1]value.Key
	presentRows [chunkCells + 1]int64
}

// Keys sets keys[i] to the key of cells[i]. valid has a set bit for each row that
// isn't NULL, or is nil if none is.
func (c *Chunk) Keys(keys []value.Key, cells []value.Cell, valid []uint64) {
	cells = c.fillGaps(cells, valid)
	if meanLength(cells) <= value.ShortText || !c.countRepeats(cells) { // short text is quick to hash
		c.hasher.Keys(keys, cells)
		return
	}
	for i, entry := range c.present[:c.hashPresent()] {
		c.entryKeys[entry] = c.presentKey[i]
	}
	entries, entryKeys := c.entries[:len(keys)], &c.entryKeys
	for i := range keys {
		keys[i] = entryKeys[entries[i]]
	}
}

// Counts returns the keys of the rows that aren't NULL, and how many rows each stands
// for, until the next call. It returns nil unless they are far fewer than the rows.
func (c *Chunk) Counts(cells []value.Cell, valid []uint64) (keys []value.Key, counts []int64) {
	if !c.countRepeats(c.fillGaps(cells, valid)) {
		return nil, nil
	}
	eachNull(valid, len(cells), func(row int) { c.table.counts[c.entries[row]]-- })
	n := c.hashPresent()
	return c.presentKey[:n], c.presentRows[:n]
}

func eachNull(valid []uint64, rows int, visit func(row int)) {
	for i, word := range valid {
		for nulls := ^word; nulls != 0; nulls &= nulls - 1 {
			if row := 64*i + bits.TrailingZeros64(nulls); row < rows {
				visit(row)
			}
		}
	}
}

// fillGaps returns the cells with empty text for each NULL, whose cell may hold
// anything.
func (c *Chunk) fillGaps(cells []value.Cell, valid []uint64) []value.Cell {
	filled := cells
	eachNull(valid, len(cells), func(row int) {
		if &filled[0] == &cells[0] {
			c.withoutGap = append(c.withoutGap[:0], cells...)
			filled = c.withoutGap
		}
		filled[row] = value.Cell{}
	})
	return filled
}

// meanLength looks at a few of the cells.
func meanLength(cells []value.Cell) uint64 {
	const looks = 16
	var sum uint64
	for i := range cells[:min(looks, len(cells))] {
		sum += length(&cells[i])
	}
	return sum / looks
}

// countRepeats counts the cells in the table, unless too few of them repeat.
func (c *Chunk) countRepeats(cells []value.Cell) bool {
	// A few cells show whether the table knows the column. If not, many more go on
	// trial, though not in every chunk of a column that keeps failing.
	const glanceCells, trialCells, trialEvery = 16, 512, 8
	if len(cells) < trialCells || len(cells) > chunkCells {
		return false
	}
	t, tried := &c.table, 0
	isVeryLong := meanLength(cells) > 128 // so that hashing costs more than a miss in the table
	if t.last > keptCells {
		t.keepFirst(0)
	}
	if t.known(cells[:glanceCells]) <= glanceCells*5/8 {
		if c.coldRun++; c.coldRun%trialEvery != 1 {
			return false
		}
		before, mostNew := t.last, trialCells*9/16
		if isVeryLong {
			mostNew = trialCells * 13 / 16
		}
		t.cells[0] = noCell
		t.count(cells[:trialCells], c.entries[:])
		if t.last-before > mostNew {
			t.keepFirst(before)
			return false
		}
		tried = trialCells
	}
	before := t.last
	t.count(cells[tried:], c.entries[tried:])
	c.coldRun = 0
	if t.last-before > len(cells)/4 && !isVeryLong {
		c.coldRun = 1 // the common texts hid a long tail, so the next chunks go without
	}
	return true
}

// hashPresent lists the entries that were counted, sets their counts back to 0, and
// returns their number. Only these entries' addresses are known to be good.
func (c *Chunk) hashPresent() (n int) {
	t := &c.table
	for entry := 1; entry <= t.last; entry++ {
		count := t.counts[entry]
		c.present[n], c.presentCell[n], c.presentRows[n] = uint16(entry), t.cells[entry], count
		n += exceeds(uint64(count), 0)
	}
	if t.last > 2*n+64 || c.coldRun > 0 { // most are of an earlier dictionary, or won't come again
		t.keepFirst(0)
	} else {
		t.keepFirst(t.last)
	}
	c.hasher.Keys(c.presentKey[:], c.presentCell[:n])
	return n
}
