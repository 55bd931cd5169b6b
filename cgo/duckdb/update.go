package duckdb

// #include "shim.h"
import "C"

import (
	"errors"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/groups"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// Only a running window adds to a group after reading it, and old versions then
// pass a chunk's first row again and again.
var errOldWindow = errors.New("before 1.4, DuckDB passes extensions the wrong rows in a running window " +
	"without ORDER BY; add one, or upgrade")

// update adds a chunk's rows, each to its group.
func (w *worker) update(call *C.sk_call, targets []*group) error {
	if call.host_version < 104 && slices.ContainsFunc(targets, (*group).WasRead) {
		return errOldWindow
	}
	w.aggregate = groups.Aggregate{Owner: groups.Owner(unsafe.Pointer(call.owner)), Function: w.Function, Columns: w.columns}
	if w.columns[0].Input == udf.MeasureColumn {
		w.aggregate.Unit = w.args[0].Unit()
	}
	for c, column := range w.columns {
		w.sources[c] = &w.args[c]
		w.aggregate.Packed = w.aggregate.Packed || column.HasItems() && !w.args[c].isPlainInteger()
	}
	// There is no bind step, so parameters arrive as vectors like any column.
	// Nearly always, one look at the first row serves the chunk.
	params, constant := w.args[len(w.columns):], true
	for i := range params {
		constant = constant && params[i].isConstant()
	}
	// Bad parameters are an error only if some row isn't skipped, which isn't known yet.
	var badParams error
	direct := false
	if constant {
		w.aggregate.Binding, badParams = w.Binding(w.row(params, 0))
		direct = badParams == nil && w.store.IsDirect(targets, &w.aggregate)
	}
	if text := w.args[0].Cells(); direct && text != nil && len(w.columns) == 1 && w.aggregate.Binding.Growth.AnyOrder {
		if keys, counts := w.args[0].textReader().Counts(text, w.args[0].Valid()); len(keys) > 0 {
			return w.store.AddCounts(targets[0], keys, counts)
		}
	}

	w.loader.SkipItemKeys = w.aggregate.Packed && !direct
	rows, err := w.loader.Load(w.columns, w.sources[:len(w.columns)], len(targets))
	if err != nil || rows.Len() == 0 {
		return err
	}
	if direct {
		return w.store.AddDirect(targets[0], rows)
	}
	if rows.Rows != nil {
		w.targets = udf.Resize(w.targets, rows.Len())
		for i, row := range rows.Rows {
			w.targets[i] = targets[row]
		}
		targets = w.targets
	}
	if !constant {
		return w.addRuns(targets, rows, params)
	}
	if badParams != nil {
		return badParams
	}
	return w.store.Add(targets, rows, &w.aggregate)
}

// addRuns adds each run of rows that have the same parameters.
func (w *worker) addRuns(targets []*group, rows *udf.Batch, params []vector) error {
	w.aggregate.Binding = nil
	first := 0
	addUpTo := func(end int) error {
		if end == first {
			return nil
		}
		w.run.Slice(rows, first, end)
		some := targets[first:end]
		first = end
		return w.store.Add(some, &w.run, &w.aggregate)
	}
	for i := range targets {
		binding, err := w.Binding(w.row(params, rows.Row(i)))
		if err == nil && binding != w.aggregate.Binding {
			err = addUpTo(i)
		}
		if err != nil {
			return err
		}
		w.aggregate.Binding = binding
	}
	return addUpTo(len(targets))
}
