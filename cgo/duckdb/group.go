package duckdb

// #include "shim.h"
import "C"

import (
	"errors"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/states"
)

// group is sk_group. Its Params is a fingerprint of its parameters, and 0 until
// its first row.
type group = states.Group

var _ [unsafe.Sizeof(group{})]byte = [C.sizeof_sk_group]byte{}

func groupsAt(first **C.sk_group, n int) []*group {
	return unsafe.Slice((**group)(unsafe.Pointer(first)), n)
}

func (w *worker) combine(sources, targets []*group) error {
	for i, source := range sources {
		target := targets[i]
		states.WarmMerge(targets, sources, i)
		switch {
		case source.Handle == 0:
			continue
		case target.Handle != 0 && source.Params != target.Params:
			return w.Varying()
		}
		if err := w.ledger.Merge(target, source, w.columns); err != nil {
			return err
		}
	}
	return nil
}

func (w *worker) result(groups []*group, i int) (any, error) {
	if states.Warm(groups, i, true); groups[i].Handle == 0 {
		return w.Empty, nil
	}
	return w.ledger.Result(groups[i], w.columns)
}

// sealed is in place of the parameters of a group that must take no more rows.
const sealed = 2

var errSealed = errors.New("before 1.4, DuckDB passes extensions the wrong rows in a running window " +
	"without ORDER BY; add one, or upgrade")

// seal turns that fault into an error. Only such a window adds to a group after
// reading it, and it then passes a chunk's first row again and again.
func seal(groups []*group) {
	for _, g := range groups {
		g.Params = sealed
	}
}

func (w *worker) destroy(groups []*group) {
	for i, g := range groups {
		states.Warm(groups, i, false)
		w.ledger.Clear(g)
	}
}
