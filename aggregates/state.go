package aggregates

import (
	"encoding"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// mergeable is what an aggregate needs of any sketch.
type mergeable[S any] interface {
	Merge(other S) error
	Clone() S
	Size() int
}

// behaviour is shared by all the groups of one call.
type behaviour[S any] struct {
	add    func(sketch S, rows *udf.Batch) error
	result func(sketch S) (any, error)
}

// state adapts a sketch to the hosts.
type state[S mergeable[S]] struct {
	sketch S
	*behaviour[S]
}

// newState returns the state that feeds rows to a sketch with add, and reads it
// with result, which may return sketchcore.ErrEmpty for NULL.
func newState[S mergeable[S]](empty S, add func(S, *udf.Batch) error, result func(S) (any, error)) udf.State {
	return &state[S]{empty, &behaviour[S]{add, result}}
}

func (s *state[S]) Add(rows *udf.Batch) error   { return s.add(s.sketch, rows) }
func (s *state[S]) Merge(other udf.State) error { return s.sketch.Merge(other.(*state[S]).sketch) }
func (s *state[S]) Clone() udf.State            { return &state[S]{s.sketch.Clone(), s.behaviour} }
func (s *state[S]) Size() int                   { return s.sketch.Size() + int(unsafe.Sizeof(*s)) }
func (s *state[S]) Result() (any, error)        { return orNull(s.result(s.sketch)) }

func (s *state[S]) Reset() bool {
	sketch, ok := any(s.sketch).(interface{ Reset() })
	if ok {
		sketch.Reset()
	}
	return ok
}

func (s *state[S]) Prefetch(words []uint64, soon bool) {
	if sketch, ok := any(s.sketch).(interface{ Prefetch([]value.Key, bool) }); ok {
		sketch.Prefetch(udf.Cast[value.Key](words), soon)
	}
}

// keyed is a sketch of values that needs only their identity.
type keyed interface {
	weighted
	AddBatch(keys []value.Key)
}

type weighted interface {
	AddWeighted(key value.Key, w int64) error
}

// addKeys feeds a key column, with its weights if it has any.
func addKeys[S keyed](sketch S, rows *udf.Batch) error {
	keys, weights := rows.Keys(0), rows.Weights()
	if weights == nil {
		sketch.AddBatch(keys)
		return nil
	}
	return addWeighted(sketch, keys, weights)
}

func addWeighted[S weighted](sketch S, keys []value.Key, weights []int64) error {
	for i, w := range weights {
		if err := sketch.AddWeighted(keys[i], w); err != nil {
			return err
		}
	}
	return nil
}

// marshal is the result of a builder.
func marshal[S encoding.BinaryMarshaler](sketch S) (any, error) { return sketch.MarshalBinary() }

// estimate is the result of an aggregate that returns a reader's estimate.
func estimate(b sketchcore.Bounds, err error) (any, error) { return b.Estimate, err }
