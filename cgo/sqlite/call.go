package sqlite

// #include <stdlib.h>
// #include "shim.h"
import "C"

import (
	"cmp"
	"runtime/cgo"
	"sync"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/cgo/internal/cmem"
	"github.com/sqlsketch/sqlsketch/internal/frame"
	"github.com/sqlsketch/sqlsketch/internal/memory"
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
		case bool(call.varying):
			return f.Varying()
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

// state is a group that lasts from one call to the next. SQLite has one group of an
// aggregate at a time, and always says when it ends.
type state struct {
	*frame.Queue
	charged int64 // the bytes that the memory budget has for it
}

func (w *worker) aggregate(f *udf.Binder, call *C.sk_call) error {
	handle := (*cgo.Handle)(unsafe.Pointer(call.state))
	var s *state
	switch {
	case *handle != 0:
		s = handle.Value().(*state)
	case call.row_count > 0:
		binding, err := f.Binding(w.readParams(call))
		if err != nil {
			return err
		}
		if s = (&state{Queue: frame.New(binding.Prototype)}); !call.last {
			*handle = cgo.NewHandle(s)
		}
	case bool(call.want_result):
		return answer(call, f.Returns, f.Empty, nil)
	default:
		return nil
	}
	if call.last {
		defer s.free(*handle)
		return w.advance(f, call, s.Queue)
	}
	return cmp.Or(w.advance(f, call, s.Queue), s.recharge())
}

func (s *state) free(handle cgo.Handle) {
	if handle != 0 {
		handle.Delete()
		memory.Charge(-s.charged)
	}
}

func (s *state) recharge() error {
	growth := int64(s.Size()) - s.charged
	if growth != 0 {
		s.charged += growth
		memory.Charge(growth)
	}
	if growth <= 0 {
		return nil
	}
	return memory.Check()
}

// advance adds and removes a call's rows, and answers if it is asked to.
func (w *worker) advance(f *udf.Binder, call *C.sk_call, queue *frame.Queue) error {
	if call.row_count == 0 && !call.want_result {
		return nil
	}
	if !call.may_slide {
		queue.Forget()
	}
	if call.row_count > 0 {
		rows, err := w.readRows(f, call)
		if err != nil {
			return err
		}
		if err := queue.Push(rows, int(call.row_count)); err != nil {
			return err
		}
	}
	if err := queue.Pop(int64(call.removed)); err != nil || !call.want_result {
		return err
	}
	if queue.Empty() {
		return answer(call, f.Returns, f.Empty, nil)
	}
	result, err := queue.Result()
	return answer(call, f.Returns, result, err)
}

// answer hands a result to the C side, unless there is an error.
func answer(call *C.sk_call, t udf.Type, result any, err error) error {
	if err != nil {
		return err
	}
	switch r := result.(type) {
	case nil:
		call._type = C.SK_NULL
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
