package count

import (
	"math/bits"
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// toList returns the exact counts if the grid holds no more values than a list
// may, and otherwise nil. It peels off values that are alone in a cell, and
// trusts the result only if nothing at all is left of the grid.
func (g *grid) toList(hasher value.Hasher) *list {
	limit, used := capacity(g.level), 0
	for _, c := range g.row(0) {
		if c != 0 {
			if used++; used > limit {
				return nil
			}
		}
	}
	g = g.clone()
	pending := make([]int, len(g.cells))
	for i := range pending {
		pending[i] = i
	}
	l := &list{}
	// The budget also ends the loop on a forged grid.
	for budget := limit; len(pending) > 0; {
		i := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		hash, w, ok := g.single(i)
		if !ok {
			continue
		}
		if budget--; budget < 0 || !g.add(hash, -w) || !l.add(hasher.Unhash(hash), w) {
			return nil
		}
		for r := range depth {
			pending = append(pending, g.position(hash, r)>>cellShift)
		}
	}
	if slices.ContainsFunc(g.counters, func(c int64) bool { return c != 0 }) ||
		slices.ContainsFunc(g.cells, func(c cell) bool { return c != cell{} }) {
		return nil
	}
	return l
}

// single returns the value in a cell, if it seems to hold just one.
func (g *grid) single(i int) (hash uint64, w int64, ok bool) {
	w = g.weight(i)
	sum := g.cells[i].times(w)
	if abs(w) <= 0 || sum.hi >= uint64(abs(w)) {
		return 0, 0, false
	}
	hash, _ = bits.Div64(sum.hi, sum.lo, uint64(abs(w)))
	at := g.position(hash, i<<cellShift>>g.level)
	return hash, w, at>>cellShift == i && g.counters[at] == w && term(hash, w) == g.cells[i]
}
