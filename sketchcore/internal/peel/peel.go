// Package peel is a sparse-recovery table: a linear summary of hashes with
// signed counts, which gives them all back while there are few enough. It is
// Goodrich and Mitzenmacher's invertible Bloom lookup table, with sums modulo
// 2^128 so that a count of any size divides out by a few multiplications.
package peel

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/hashcount"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Parts is the number of cells that a hash goes to, one in each part of the
// table. Four recover up to 0.77 entries a cell. Three would recover 0.82, but
// two hashes would share all their cells thousands of times as often.
const Parts = 4

// Cell sums the counts, and count·(check(hash)·2^64 + hash) modulo 2^128.
type Cell struct {
	Count     int64
	Low, High uint64
}

// CellBytes is the size of a Cell.
const CellBytes = 24

// Table has a power of two of cells.
type Table []Cell

var checker, firstPair, secondPair = value.NewHasher(1), value.NewHasher(2), value.NewHasher(3)

func cellOf(hash uint64, w int64) Cell { return weighted(hash, checker.Hash(value.Key(hash)), w) }

func weighted(hash, check uint64, w int64) Cell {
	high, low := bits.Mul64(hash, uint64(w))
	high += check*uint64(w) - hash&uint64(w>>63)
	return Cell{w, low, high}
}

func (c *Cell) add(o Cell) {
	low, carry := bits.Add64(c.Low, o.Low, 0)
	high, _ := bits.Add64(c.High, o.High, carry)
	c.Count, c.Low, c.High = c.Count+o.Count, low, high
}

func (c Cell) negated() Cell {
	low, borrow := bits.Sub64(0, c.Low, 0)
	return Cell{-c.Count, low, -c.High - borrow}
}

// only returns the hash that the cell holds, if it holds just one.
func (c Cell) only() (hash uint64, ok bool) {
	if c.Count == 0 {
		return 0, false
	}
	twos := bits.TrailingZeros64(uint64(c.Count))
	odd := uint64(c.Count >> twos)
	inverse := 3*odd ^ 2 // right in 5 bits; each of Newton's steps doubles that
	for range 4 {
		inverse *= 2 - odd*inverse
	}
	hash = (c.Low>>twos | c.High<<(64-twos)) * inverse
	return hash, cellOf(hash, c.Count) == c
}

func (t Table) places(hash uint64) [Parts]int {
	size := uint64(len(t) / Parts)
	a, b := firstPair.Hash(value.Key(hash)), secondPair.Hash(value.Key(hash))
	mask := size - 1
	return [Parts]int{int(a & mask), int(size + a>>32&mask), int(2*size + b&mask), int(3*size + b>>32&mask)}
}

// Add adds w to a hash's count.
func (t Table) Add(hash uint64, w int64) {
	c := cellOf(hash, w)
	for _, i := range t.places(hash) {
		t[i].add(c)
	}
}

// Merge adds o, or subtracts it if sign is negative. o may be the larger.
func (t Table) Merge(o Table, sign int64) {
	size, from := len(t)/Parts, len(o)/Parts
	for part := range Parts {
		for i, c := range o[part*from:][:from] {
			if sign < 0 {
				c = c.negated()
			}
			t[part*size+i&(size-1)].add(c)
		}
	}
}

// surelyExceeds reports whether too few cells are empty for n entries. It is wrong about
// once in 10^15 times, and spares nearly every hopeless attempt at peeling.
func (t Table) surelyExceeds(n int) bool {
	const deviations = 8
	empty := 0
	for i := range t {
		if t[i].Low == 0 {
			empty++
		}
	}
	size := float64(len(t) / Parts)
	expected := float64(float64(len(t)) * detmath.Pow(1-1/size, float64(n)))
	return float64(empty) < expected-float64(deviations*math.Sqrt(expected))
}

// Recover returns the table's entries, if it can find them all and there are
// at most limit. It leaves the table untouched.
func (t Table) Recover(limit int) ([]hashcount.Entry, bool) {
	if t.surelyExceeds(limit) {
		return nil, false
	}
	t = slices.Clone(t)
	var (
		entries []hashcount.Entry
		pending []int
	)
	for start := range t {
		for pending = append(pending, start); len(pending) > 0; {
			i := pending[len(pending)-1]
			pending = pending[:len(pending)-1]
			hash, ok := t[i].only()
			if !ok {
				continue
			}
			places := t.places(hash)
			if !slices.Contains(places[:], i) {
				continue
			}
			if len(entries) >= limit {
				return nil, false
			}
			entries = append(entries, hashcount.Entry{Hash: hash, Count: t[i].Count})
			undo := t[i].negated()
			for _, j := range places {
				t[j].add(undo)
			}
			pending = append(pending, places[:]...)
		}
	}
	return entries, !slices.ContainsFunc(t, func(c Cell) bool { return c != Cell{} })
}
