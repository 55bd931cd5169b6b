package duckdb

import (
	"github.com/sqlsketch/sqlsketch/internal/states"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// With manyGroups in a chunk, each has few rows and finds its sketch out of the
// cache. Their misses overlap if prefetchGroups are loaded at a time.
const manyGroups, prefetchGroups = 64, 16

// sortByGroup gives each group its rows as one batch, by a counting sort. A
// group's scratch word is its count, then its start, and at last its end.
func (w *worker) sortByGroup(rows *udf.Batch, groups []*group) error {
	for _, g := range groups {
		*g.Scratch() = 0
	}
	touched := w.touched[:0]
	for _, g := range groups {
		if *g.Scratch()++; *g.Scratch() == 1 {
			touched = append(touched, g)
		}
	}
	w.touched = touched
	start := uint64(0)
	for _, g := range touched {
		*g.Scratch(), start = start, start+*g.Scratch()
	}
	order := udf.Resize(w.order, len(groups))
	for i, g := range groups {
		order[*g.Scratch()] = int32(i)
		*g.Scratch()++
	}
	w.order = order
	w.sorted.Gather(rows, order)
	start = 0
	for i, g := range touched {
		if i%prefetchGroups == 0 && len(touched) >= manyGroups {
			states.Warm(touched, i, false)
			w.prefetch(touched, i+2*prefetchGroups, false)
			w.prefetch(touched, i+prefetchGroups, true)
		}
		w.view.Slice(&w.sorted, int(start), int(*g.Scratch()))
		start = *g.Scratch()
		if err := w.ledger.Add(g, &w.view); err != nil {
			return err
		}
	}
	return nil
}

// prefetch loads ahead for the sorted rows of some groups, from first, above 0, on.
func (w *worker) prefetch(groups []*group, first int, soon bool) {
	for i := first; i < min(first+prefetchGroups, len(groups)); i++ {
		groups[i].Prefetch(w.sorted.Words[0][*groups[i-1].Scratch():*groups[i].Scratch()], soon)
	}
}
