package sqlite

// #include <stdlib.h>
// #include "shim.h"
import "C"

import (
	"runtime/cgo"
	"sync"

	"github.com/sqlsketch/sqlsketch/cgo/internal/cmem"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// worker is the memory that calls reuse.
type worker struct {
	loader  udf.Loader
	columns [udf.MaxColumns]column
	sources [udf.MaxColumns]udf.Column
	params  [C.SK_MAX_ARGS]value.Value
}

var workers = sync.Pool{New: func() any { return new(worker) }}

//export sqlsketchSQLiteCall
func sqlsketchSQLiteCall(call *C.sk_call) {
	f := cgo.Handle(call.binder).Value().(*udf.Binder)
	message := f.Guard(func() error {
		w := workers.Get().(*worker)
		defer workers.Put(w)
		switch {
		case call.question == C.SK_ASK_VARYING:
			return f.Varying()
		case call.question == C.SK_ASK_SKIPPED:
			rows, err := w.readRows(f, call)
			call.skipped = err == nil && rows.Len() == 0 // a bad value is reported with its batch
			return nil
		case f.Bind != nil:
			return w.aggregate(f, call)
		}
		result, err := f.Call(w.readParams(call))
		return answer(call, f.Returns, result, err)
	})
	if message != "" {
		C.free(call.bytes)
		setBytes(call, C.SK_ERROR, []byte(message))
	}
}

func (w *worker) readParams(call *C.sk_call) []value.Value {
	cells := cellsAt(call.params, int(call.param_count))
	for i := range cells {
		w.params[i] = cellValue(&cells[i])
	}
	return w.params[:len(cells)]
}

func (w *worker) readRows(f *udf.Binder, call *C.sk_call) (*udf.Batch, error) {
	n, stride := int(call.row_count), int(call.columns)
	cells := cellsAt(call.rows, n*stride)
	for c := range stride {
		w.columns[c].cells, w.columns[c].stride = cells[c:], stride
		w.sources[c] = &w.columns[c]
	}
	return w.loader.Load(f.Args[:stride], w.sources[:stride], n)
}

// answer hands a result to the C side, unless there is an error.
func answer(call *C.sk_call, t udf.Type, result any, err error) error {
	if err != nil {
		return err
	}
	switch r := result.(type) {
	case nil:
		call._type = C.SK_NULL
	case udf.Measured:
		return answer(call, t, r.Plain(), nil)
	case int64:
		call._type, call.integer = C.SK_INTEGER, C.int64_t(r)
	case bool:
		call._type, call.integer = C.SK_INTEGER, C.int64_t(value.Bool(r).Bits)
	case float64:
		call._type, call.real = C.SK_FLOAT, C.double(r)
	case []byte:
		setBytes(call, C.SK_BLOB, r)
	case string:
		if t.Shape == udf.JSONShape {
			setBytes(call, C.SK_JSON, []byte(r))
		} else {
			setBytes(call, C.SK_TEXT, []byte(r))
		}
	default:
		setBytes(call, C.SK_JSON, udf.AppendJSON(nil, t, r))
	}
	return nil
}

func setBytes(call *C.sk_call, resultType C.int, data []byte) {
	call._type, call.bytes, call.length = resultType, cmem.Copy(data), C.size_t(len(data))
	if call.bytes == nil {
		call._type = C.SK_NO_MEMORY
	}
}
