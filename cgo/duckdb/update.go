package duckdb

import (
	"bytes"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/states"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// update adds a chunk's rows, each to its group.
func (w *worker) update(groups []*group) error {
	for c := range w.columns {
		w.sources[c] = &w.args[c]
	}
	rows, err := w.loader.Load(w.columns, w.sources[:len(w.columns)], len(groups))
	if err != nil || rows.Len() == 0 {
		return err
	}
	if rows.Rows != nil {
		w.targets = udf.Resize(w.targets, rows.Len())
		for i, row := range rows.Rows {
			w.targets[i] = groups[row]
		}
		groups = w.targets
	}

	// There is no bind step, so parameters arrive as vectors like any column.
	// Nearly always, one look at the first row serves the chunk.
	params := w.args[len(w.columns):]
	constant := true
	for i := range params {
		constant = constant && params[i].isConstant()
	}
	var b binding
	defer func() { w.ledger.Release(b.prototype) }()
	if !constant {
		for i := range groups {
			if err := w.bind(&b, params, rows.Row(i)); err != nil {
				return err
			}
			if err := w.admit(groups[i:i+1], &b); err != nil {
				return err
			}
		}
		return w.distribute(rows, groups, nil)
	}
	if err := w.bind(&b, params, 0); err != nil {
		return err
	}
	return w.distribute(rows, groups, func(some []*group) error { return w.admit(some, &b) })
}

// distribute passes each group to admit, unless that is nil, before it gives it a row.
func (w *worker) distribute(rows *udf.Batch, groups []*group, admit func([]*group) error) error {
	alone := (w.hasItems || len(groups) >= worthSketch) && allSame(unsafe.Pointer(&groups[0]), 8, len(groups))
	if alone {
		groups = groups[:1]
	} else if !w.hasItems {
		return w.ledger.Scatter(groups, rows, admit)
	}
	if admit != nil {
		if err := admit(groups); err != nil {
			return err
		}
	}
	if alone {
		return w.ledger.Add(groups[0], rows)
	}
	return w.sortByGroup(rows, groups)
}

// worthSketch is the number of one group's rows that skip its backlog.
const worthSketch = 64

// binding is a set of parameters, with the handle that its new groups share.
type binding struct {
	*udf.Binding
	params    uint32
	prototype states.Handle
}

func (w *worker) bind(b *binding, params []vector, row int) error {
	found, err := w.Binding(w.row(params, row))
	if err == nil && found != b.Binding {
		w.ledger.Release(b.prototype)
		*b = binding{Binding: found, params: uint32(found.ID>>32) | 1}
	}
	return err
}

// admit checks that groups have the parameters of b, and starts those that are new.
func (w *worker) admit(groups []*group, b *binding) error {
	params, started := b.params, 0
	defer func() {
		if started > 0 {
			b.prototype.Share(started)
		}
	}()
	for _, g := range groups {
		switch {
		case g.Params == params:
			continue
		case g.Params == sealed:
			return errSealed
		case g.Handle != 0:
			return w.Varying()
		case b.prototype == 0:
			b.prototype = w.ledger.KeepPrototype(b.Prototype)
		}
		g.Handle, g.Params = b.prototype, params
		started++
	}
	return nil
}

// allSame reports whether n elements of the given size have the same bytes.
func allSame(data unsafe.Pointer, size, n int) bool {
	b := unsafe.Slice((*byte)(data), size*n)
	return bytes.Equal(b[size:], b[:len(b)-size])
}
