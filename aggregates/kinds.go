package aggregates

import (
	"bytes"
	"cmp"
	"encoding"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// storable is what every stored sketch can do.
type storable interface {
	encoding.BinaryMarshaler
	Rows() int64
	Exact() bool
	Params() []sketchcore.Param
	Size() int
}

// kind lets the functions that take any sketch handle one sort of blob.
type kind struct {
	id       blob.Kind
	decode   func(data []byte) (storable, error)
	clone    func(s storable) storable
	merge    func(into, from storable) error
	subtract func(from, other storable) error // nil if the kind can't
	// sets is nil unless the kind holds the result of a set expression.
	sets *setOperations
}

// kindOf declares a stored kind. If it has Subtract, sketch_subtract uses that, and
// if it has Intersect and Except, set expressions use those.
func kindOf[S interface {
	storable
	mergeable[S]
}](id blob.Kind, decode func([]byte) (S, error)) kind {
	k := kind{
		id:     id,
		decode: func(data []byte) (storable, error) { return decode(data) },
		clone:  func(s storable) storable { return s.(S).Clone() },
		merge:  func(into, from storable) error { return into.(S).Merge(from.(S)) },
	}
	type linear interface{ Subtract(other S) error }
	if _, ok := any(*new(S)).(linear); ok {
		k.subtract = func(from, other storable) error { return from.(linear).Subtract(other.(S)) }
	}
	type expressible interface {
		Intersect(other S) error
		Except(other S) error
		Reset()
	}
	if _, ok := any(*new(S)).(expressible); ok {
		k.sets = &setOperations{
			intersect: func(into, other storable) error { return into.(expressible).Intersect(other.(S)) },
			except:    func(from, other storable) error { return from.(expressible).Except(other.(S)) },
			empty:     func(s storable) { s.(expressible).Reset() },
		}
	}
	return k
}

// kinds is set by init, because the families' readers refer to it.
var kinds func() map[blob.Kind]*kind

func init() {
	kinds = sync.OnceValue(func() map[blob.Kind]*kind {
		byID := map[blob.Kind]*kind{}
		for _, f := range families() {
			for _, k := range f.Kinds {
				byID[k.id] = &k
			}
		}
		return byID
	})
}

// stored is a decoded sketch of any kind.
type stored struct {
	kind   *kind
	sketch storable
}

func (s stored) clone() stored { return stored{s.kind, s.kind.clone(s.sketch)} }

func (s stored) sameKind(other stored) error {
	if s.kind == other.kind {
		return nil
	}
	return fmt.Errorf("got a %v and a %v; only sketches of one kind combine%s", s.kind.id, other.kind.id, adviceOnHashes(s, other))
}

// merge adds another sketch's rows. A set sketch and a frequency sketch give a set sketch.
func (s *stored) merge(other stored) (err error) {
	switch {
	case s.kind.id == blob.Set && other.kind.id == blob.Freq:
		other, err = other.asSet()
	case s.kind.id == blob.Freq && other.kind.id == blob.Set:
		*s, err = s.asSet()
	}
	if err = cmp.Or(err, s.sameKind(other)); err != nil {
		return err
	}
	return s.kind.merge(s.sketch, other.sketch)
}

const passASketch = "pass the BLOB from a builder such as freq_sketch(x)"

func decode(v value.Value) (stored, error) {
	if v.Kind != value.KindBlob {
		return stored{}, fmt.Errorf("%w: got %s; %s", blob.ErrNotSketch, udf.Show(v), passASketch)
	}
	id, _, err := blob.Unwrap(v.Bytes)
	if errors.Is(err, blob.ErrNotSketch) {
		err = fmt.Errorf("%w; %s", err, cmp.Or(adviceOnImport(v.Bytes), passASketch))
	}
	if err != nil {
		return stored{}, err
	}
	k := kinds()[id]
	sketch, err := k.decode(v.Bytes)
	return stored{k, sketch}, err
}

// A query often reads one blob many times: several readers of a column, a sliding
// sketch_merge, or sketch_count(s, x) for many x. These slots keep recent ones decoded, weakly,
// so that they go at the next garbage collection.
var recent [256]atomic.Pointer[weak.Pointer[decoded]]

type decoded struct {
	data []byte
	stored
}

// minCachedBytes is the size below which decoding costs less than remembering.
const minCachedBytes = 512

// decodeShared is decode for callers that won't change the sketch.
func decodeShared(v value.Value) (stored, error) {
	if len(v.Bytes) < minCachedBytes || v.Kind != value.KindBlob {
		return decode(v)
	}
	slot := &recent[int(v.Bytes[len(v.Bytes)-1])%len(recent)] // a byte of the checksum
	if pointer := slot.Load(); pointer != nil {
		if d := pointer.Value(); d != nil && bytes.Equal(d.data, v.Bytes) {
			return d.stored, nil
		}
	}
	s, err := decode(v)
	if err == nil {
		pointer := weak.Make(&decoded{bytes.Clone(v.Bytes), s})
		slot.Store(&pointer)
	}
	return s, err
}

// open returns a sketch as an S, which is a sketch type or an interface of
// readers. builder names what to use when the blob is of another kind.
func open[S any](v value.Value, builder string) (S, error) {
	s, err := decodeShared(v)
	sketch, ok := s.sketch.(S)
	if err == nil && !ok {
		err = fmt.Errorf("got a %v; build it with %s", s.kind.id, builder)
	}
	return sketch, err
}

// read makes a scalar's Call or Estimate out of a reader of its first argument.
// The reader must not change the sketch.
func read[S, R any](builder string, reader func(s S, p *params) (R, error)) func(*params) (R, error) {
	return func(p *params) (none R, _ error) {
		s, err := open[S](p.values[0], builder)
		if err != nil {
			return none, err
		}
		return reader(s, p)
	}
}

// readBoth is read for a scalar whose first two arguments are sketches.
func readBoth[S, R any](builder string, reader func(a, b S, p *params) (R, error)) func(*params) (R, error) {
	return read(builder, func(a S, p *params) (none R, _ error) {
		b, err := open[S](p.values[1], builder)
		if err != nil {
			return none, err
		}
		return reader(a, b, p)
	})
}
