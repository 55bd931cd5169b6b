package sqlite

// #include "shim.h"
import "C"

import (
	"cmp"
	"runtime"
	"runtime/cgo"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/frame"
	"github.com/sqlsketch/sqlsketch/internal/memory"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// state is a group that lasts from one call to the next. SQLite has one group of an
// aggregate at a time, and always says when it ends.
type state struct {
	*frame.Queue
	charged int64 // the bytes that the memory budget has for it
	// pending, unless nil, will have the error of the batch in the background.
	pending chan error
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
	}
	if err := s.wait(); err != nil {
		return err
	}
	switch {
	case bool(call.last):
		// After an error, SQLite ends all the query's aggregates in a burst. Each may grow
		// once more and is then garbage, faster than the collector's pace allows for.
		if memory.IsCapped() && s.charged > largeStateBytes {
			runtime.GC()
		}
		return w.advance(f, call, s.Queue)
	case bool(call.in_background) && mayOverlap():
		s.advanceInBackground(f, *call)
		return nil
	}
	return cmp.Or(w.advance(f, call, s.Queue), s.recharge())
}

const largeStateBytes = 4 << 20

var hasSpareCore = runtime.GOMAXPROCS(0) > 1

// mayOverlap is false once memory is at all short. In the background, each aggregate of
// a query could grow severalfold before any of them learnt that the budget was passed,
// and under a cap the extra threads' stacks count too.
func mayOverlap() bool {
	limit, _ := memory.Limit()
	return hasSpareCore && !memory.IsCapped() && memory.Used() < limit/8
}

func (s *state) advanceInBackground(f *udf.Binder, call C.sk_call) {
	done := make(chan error, 1)
	s.pending = done
	go func() {
		done <- udf.Recovering(func() error {
			w := workers.Get().(*worker)
			defer workers.Put(w)
			return cmp.Or(w.advance(f, &call, s.Queue), s.recharge())
		})
	}()
}

func (s *state) wait() (err error) {
	if s.pending != nil {
		err, s.pending = <-s.pending, nil
	}
	return err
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
