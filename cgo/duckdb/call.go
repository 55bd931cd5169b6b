package duckdb

// #include "shim.h"
import "C"

import (
	"cmp"
	"errors"
	"runtime/cgo"
	"strings"
	"sync"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/cgo/internal/cmem"
	"github.com/sqlsketch/sqlsketch/internal/groups"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// worker serves one call. Its memory is reused by later ones.
type worker struct {
	*overload
	store   groups.Call
	loader  udf.Loader
	vectors [C.SK_MAX_ARGS]vector
	args    []vector
	values  [C.SK_MAX_ARGS]value.Value
	sources [udf.MaxColumns]udf.Column
	results []byte

	aggregate groups.Aggregate
	run       udf.Batch
	targets   []*group
}

var workers = sync.Pool{New: func() any { return new(worker) }}

// destructor stands in for the function, which DuckDB doesn't name when it
// frees states.
var destructor = &overload{Binder: &udf.Binder{Function: &udf.Function{Name: "sqlsketch"}}}

//export sqlsketchDuckDBCall
func sqlsketchDuckDBCall(call *C.sk_call) {
	o := destructor
	if call.overload != 0 {
		o = cgo.Handle(call.overload).Value().(*overload)
	}
	message := o.Guard(func() error {
		w := workers.Get().(*worker)
		defer workers.Put(w)
		w.store.Begin(uintptr(cmp.Or(unsafe.Pointer(call.targets), unsafe.Pointer(call.groups))))
		defer w.store.End()
		w.overload = o
		return w.serve(call)
	})
	if message != "" {
		buffer := unsafe.Slice((*byte)(unsafe.Pointer(&call.error[0])), len(call.error))
		buffer[copy(buffer, strings.ToValidUTF8(message[:min(len(message), len(buffer)-1)], ""))] = 0
		call.failed = true
	}
}

func (w *worker) serve(call *C.sk_call) error {
	n := int(call.count)
	w.args = w.vectors[:call.argc]
	for i := range w.args {
		w.args[i].reset(&call.args[i], n)
	}
	if len(w.args) > 0 && w.keepsOwnType {
		w.args[0].readAsStored()
	}
	if call.owner != nil {
		watch(call.owner)
	}
	switch call.operation {
	case C.SK_UPDATE:
		return w.update(call, groupsAt(call.groups, n))
	case C.SK_COMBINE:
		return w.store.Merge(groupsAt(call.targets, n), groupsAt(call.groups, n))
	case C.SK_FINALIZE:
		all := groupsAt(call.groups, n)
		return w.answer(call, func(row int) (any, error) {
			w.store.LookAhead(all, row)
			return w.store.Result(all[row], w.Empty)
		})
	case C.SK_SCALAR:
		return w.answer(call, func(row int) (any, error) { return w.Call(w.row(w.args, row)) })
	}
	w.store.Destroy(groupsAt(call.groups, n))
	return nil
}

// group is sk_group.
type group = groups.Group

var _ [unsafe.Sizeof(group{})]byte = [C.sizeof_sk_group]byte{}

func groupsAt(first **C.sk_group, n int) []*group {
	return unsafe.Slice((**group)(unsafe.Pointer(first)), n)
}

// row returns one row of some vectors, until the next call.
func (w *worker) row(vectors []vector, row int) []value.Value {
	for i := range vectors {
		w.values[i] = vectors[i].Value(row)
	}
	return w.values[:len(vectors)]
}

// maxResultBytes is where a call stops early: a chunk of sketches is large.
const maxResultBytes = 1 << 20

func (w *worker) answer(call *C.sk_call, result func(row int) (any, error)) error {
	out := w.results[:0]
	for ; call.first < call.count && len(out) < maxResultBytes; call.first++ {
		r, err := result(int(call.first))
		if err != nil {
			return err
		}
		out = w.appendResult(out, w.Returns, r)
	}
	if cap(out) <= 4*maxResultBytes {
		w.results = out
	}
	if call.results = (*C.uchar)(cmem.Copy(out)); call.results == nil {
		return errors.New("out of memory for the result")
	}
	return nil
}
