package duckdb

// #include "shim.h"
import "C"

import (
	"errors"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/prefetch"
	"github.com/sqlsketch/sqlsketch/internal/states"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

const groupWords = C.SK_GROUP_WORDS

// group is sk_group: the state that DuckDB keeps for one group.
//
// Rows wait in it until there are enough to be worth a trip to the sketch. Until
// then the handle is a prototype shared with other groups, so a small group
// costs no Go memory.
type group struct {
	handle states.Handle
	params uint32
	rows   uint32
	words  [groupWords]uint64
}

var _ [unsafe.Sizeof(group{})]byte = [C.sizeof_sk_group]byte{}

func groupsAt(first **C.sk_group, n int) []*group {
	return unsafe.Slice((**group)(unsafe.Pointer(first)), n)
}

// waiting returns the rows inside a group.
func (w *worker) waiting(g *group) *udf.Batch {
	w.view.Args, w.view.Rows = w.columns, nil
	for c := range w.columns {
		w.view.Words[c] = g.words[c*w.waitingRows:][:g.rows]
	}
	return &w.view
}

func (w *worker) flush(g *group) error {
	if g.rows == 0 {
		return nil
	}
	rows := w.waiting(g)
	if g.rows = 0; w.waitingRows == groupWords {
		return w.ledger.AddLater(&g.handle, w.columns, rows.Words[0])
	}
	return w.ledger.Add(&g.handle, rows)
}

// enqueue adds row i of some words to the rows that wait in a group.
func (w *worker) enqueue(g *group, words *[udf.MaxColumns][]uint64, i int) (err error) {
	if int(g.rows) == w.waitingRows {
		err = w.flush(g)
	}
	for c := range w.columns {
		g.words[c*w.waitingRows+int(g.rows)] = words[c][i]
	}
	g.rows++
	return err
}

// combine leaves its sources as they are: a window's segment tree reads them
// again, from several threads.
func (w *worker) combine(sources, targets []*group) error {
	for i, source := range sources {
		warm(sources, i)
		warm(targets, i)
		target := targets[i]
		switch {
		case source.handle == 0:
			continue
		case target.handle == 0:
			*target = *source
			source.handle.Share()
			continue
		case source.params != target.params:
			return w.Varying()
		}
		if err := w.ledger.Merge(&target.handle, source.handle, w.columns); err != nil {
			return err
		}
		words := w.waiting(source).Words
		for row := range int(source.rows) {
			if err := w.enqueue(target, &words, row); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *worker) result(groups []*group, i int) (any, error) {
	warm(groups, i)
	g := groups[i]
	if g.handle == 0 {
		return w.Empty, nil
	}
	result, kept, err := w.ledger.Result(&g.handle, w.waiting(g))
	if kept {
		g.rows = 0
	}
	return result, err
}

// warm keeps a loop over groups ahead of its cache misses. Each stretch of
// groups is loaded in three stages, since each stage gives the next's addresses.
func warm(groups []*group, i int) {
	const stretch = states.Stretch
	if i%stretch != 0 || len(groups) <= stretch {
		return
	}
	ahead := func(n int) []*group { return groups[min(i+n*stretch, len(groups)):min(i+(n+1)*stretch, len(groups))] }
	var buffer [stretch]states.Handle
	handles := func(groups []*group) []states.Handle {
		for i, g := range groups {
			buffer[i] = g.handle
		}
		return buffer[:len(groups)]
	}
	prefetch.Each(ahead(3), unsafe.Sizeof(group{}))
	states.PrefetchSlots(handles(ahead(2)))
	states.PrefetchBacklogs(handles(ahead(1)))
}

// sealed is in place of the parameters of a group that must take no more rows.
const sealed = 2

var errSealed = errors.New("before 1.4, DuckDB passes extensions the wrong rows in a running window " +
	"without ORDER BY; add one, or upgrade")

// seal turns that fault into an error. Only such a window adds to a group after
// reading it, and it then passes a chunk's first row again and again.
func seal(groups []*group) {
	for _, g := range groups {
		g.params = sealed
	}
}

func (w *worker) destroy(groups []*group) {
	for i, g := range groups {
		warm(groups, i)
		w.ledger.Release(g.handle)
		g.handle, g.params, g.rows = 0, 0, 0
	}
}
