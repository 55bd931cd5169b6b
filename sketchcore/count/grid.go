package count

import (
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const (
	depth = 5
	// A cell covers 2^cellShift adjacent counters. At capacity that makes 2.5
	// cells for each value, where peeling needs 1.43.
	cellShift = 3
	// Fingerprints add up modulo a prime. Modulo a power of two, a large even
	// weight would erase them.
	prime = 1<<32 - 5

	hashBlock  = 512
	shortBatch = 8 // below this, clearing a block of hashes costs more than it saves
)

// rowMultipliers are the fractional parts of the square roots of 2, 3, 5, 7
// and 11, made odd. The top bits of a hash times one pick that row's counter,
// so a grid folds to half its width by adding neighbours.
var rowMultipliers = [depth]uint64{
	0x6a09e667f3bcc909, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1, 0x510e527fade682d1,
}

// grid is the linear form: depth rows of counters, and the cells over them.
type grid struct {
	level    uint8
	counters []int64
	cells    []cell
	cache    atomic.Pointer[view] // nil until a reader needs it
}

// cell sums weight times hash, modulo 2^128, and weight times fingerprint. If
// one value is left in it, dividing by its counters' sum gives that hash.
type cell struct {
	lo, hi uint64
	check  uint32
}

// fingerprint must not be linear in the hash, or the mean of two would pass.
func fingerprint(hash uint64) uint32 { return uint32((hash ^ hash>>32) * 0x9e3779b97f4a7c15 >> 33) }

// term returns what w rows of a value add to a cell.
func term(hash uint64, w int64) cell {
	hi, lo := bits.Mul64(hash, uint64(w))
	check := uint64(fingerprint(hash)) * uint64(w%prime+prime) % prime
	return cell{lo, hi - hash&uint64(w>>63), uint32(check)}
}

func (c *cell) add(d cell) {
	lo, carry := bits.Add64(c.lo, d.lo, 0)
	c.hi, _ = bits.Add64(c.hi, d.hi, carry)
	check := int64(c.check) + int64(d.check) - prime
	c.lo, c.check = lo, uint32(check+prime&(check>>63))
}

func (c cell) times(sign int64) cell {
	if sign > 0 {
		return c
	}
	lo, borrow := bits.Sub64(0, c.lo, 0)
	return cell{lo, -c.hi - borrow, (prime - c.check) % prime}
}

func newGrid(level uint8) *grid {
	return &grid{level: level, counters: make([]int64, depth<<level), cells: make([]cell, depth<<level>>cellShift)}
}

func (g *grid) clone() *grid {
	if g == nil {
		return nil
	}
	return &grid{level: g.level, counters: slices.Clone(g.counters), cells: slices.Clone(g.cells)}
}

func (g *grid) row(r int) []int64 { return g.counters[r<<g.level : (r+1)<<g.level] }

// position returns the index of a hash's counter in row r.
func (g *grid) position(hash uint64, r int) int {
	return r<<(g.level&63) | int(hash*rowMultipliers[r]>>(-g.level&63))
}

// add changes nothing and returns false on overflow.
func (g *grid) add(hash uint64, w int64) bool {
	var at [depth]int
	for r := range at {
		at[r] = g.position(hash, r)
		if overflows(g.counters[at[r]], w) {
			return false
		}
	}
	t := term(hash, w)
	for _, i := range &at {
		g.counters[i] += w
		g.cells[i>>cellShift].add(t)
	}
	return true
}

// addRows counts keys up to the first block that overflows, and returns their number.
// It takes a block of keys through one row of the grid at a time, which keeps
// that row in the first-level cache.
func (g *grid) addRows(hasher value.Hasher, keys []value.Key) int {
	var hashes [hashBlock]uint64
	for start := 0; start < len(keys); start += hashBlock {
		block := hashes[:min(hashBlock, len(keys)-start)]
		hasher.Batch(block, keys[start:start+len(block)])
		for r, multiplier := range &rowMultipliers {
			cells := g.cells[r<<g.level>>cellShift:]
			if n := sweep(g.row(r), cells, block, multiplier, -g.level); n < len(block) {
				g.undo(block[:n], r)
				for r--; r >= 0; r-- {
					g.undo(block, r)
				}
				return start
			}
		}
	}
	return len(keys)
}

// sweep counts hashes in one row, up to the first that overflows.
func sweep(counters []int64, cells []cell, hashes []uint64, multiplier uint64, shift uint8) int {
	for n, hash := range hashes {
		i := hash * multiplier >> (shift & 63)
		if counters[i] == math.MaxInt64 {
			return n
		}
		counters[i]++
		cells[i>>cellShift].add(cell{lo: hash, check: fingerprint(hash)})
	}
	return len(hashes)
}

// undo reverses a sweep of row r.
func (g *grid) undo(hashes []uint64, r int) {
	for _, hash := range hashes {
		i := g.position(hash, r)
		g.counters[i]--
		g.cells[i>>cellShift].add(term(hash, -1))
	}
}

// addGrid adds sign times a grid of the same level. It changes nothing and
// returns false on overflow.
func (g *grid) addGrid(o *grid, sign int64) bool {
	for i, c := range o.counters {
		if overflows(g.counters[i], sign*c) {
			return false
		}
	}
	for i, c := range o.counters {
		g.counters[i] += sign * c
	}
	for i, c := range o.cells {
		g.cells[i].add(c.times(sign))
	}
	return true
}

// folded returns the grid that the same rows make at a level no higher, or nil
// on overflow.
func (g *grid) folded(level uint8) *grid {
	f, shift := newGrid(level), g.level-level
	for i, c := range g.counters {
		if overflows(f.counters[i>>shift], c) {
			return nil
		}
		f.counters[i>>shift] += c
	}
	for i, c := range g.cells {
		f.cells[i>>shift].add(c)
	}
	return f
}

// weight returns the sum of the counters under a cell, modulo 2^64.
func (g *grid) weight(cell int) (sum int64) {
	for _, c := range g.counters[cell<<cellShift:][:1<<cellShift] {
		sum += c
	}
	return sum
}
