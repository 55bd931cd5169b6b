package aggregates

import (
	"encoding"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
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
	growth udf.Growth
}

// state adapts a sketch to the hosts.
type state[S mergeable[S]] struct {
	sketch S
	*behaviour[S]
}

// newState returns the state that feeds rows to a sketch with add, and reads it
// with result, which may return sketchcore.ErrEmpty for NULL.
func newState[S mergeable[S]](empty S, add func(S, *udf.Batch) error, result func(S) (any, error)) *state[S] {
	return &state[S]{empty, &behaviour[S]{add, result, udf.UnknownGrowth}}
}

// growing says how a new state grows, which lets DuckDB's groups take less memory.
func (s *state[S]) growing(growth udf.Growth) *state[S] {
	s.growth = growth
	s.growth.FullBytes = max(growth.FullBytes, udf.UnknownGrowth.FullBytes)
	return s
}

// setting returns one of a sketch's settings.
func setting[T any](s storable, name string) T {
	params := s.Params()
	return params[slices.IndexFunc(params, func(p sketchcore.Param) bool { return p.Name == name })].Value.(T)
}

func (s *state[S]) Add(rows *udf.Batch) error   { return s.add(s.sketch, rows) }
func (s *state[S]) Merge(other udf.State) error { return s.sketch.Merge(other.(*state[S]).sketch) }
func (s *state[S]) Clone() udf.State            { return &state[S]{s.sketch.Clone(), s.behaviour} }
func (s *state[S]) Size() int                   { return s.sketch.Size() + int(unsafe.Sizeof(*s)) }
func (s *state[S]) Growth() udf.Growth          { return s.growth }
func (s *state[S]) Result() (any, error)        { return orNull(s.result(s.sketch)) }

func (s *state[S]) Reset() bool {
	sketch, ok := any(s.sketch).(interface{ Reset() })
	if ok {
		sketch.Reset()
	}
	return ok
}

// marshal is the result of a builder.
func marshal[S encoding.BinaryMarshaler](sketch S) (any, error) { return sketch.MarshalBinary() }

// estimate is the result of an aggregate that returns a reader's estimate.
func estimate(b sketchcore.Bounds, err error) (any, error) { return b.Estimate, err }
