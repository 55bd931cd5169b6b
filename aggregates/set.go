package aggregates

import (
	"cmp"
	"fmt"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/set"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const (
	setBuilders = "freq_sketch(x) or set_sketch(x), or with theta_sketch(x) beside other theta sketches"
	twoSets     = "set_sketch(word) FILTER (WHERE day = 1), set_sketch(word) FILTER (WHERE day = 2)"
)

// In a set expression NULL is the empty set, since that is what a builder gives for no rows.
var setFamily = family{
	Aggregates: []aggregate{{
		Name: "set_sketch",
		Doc: "A sketch of the set of values, for unions, intersections and differences. " +
			"eps is relative to the set's own size. The default keeps 4,096 hashes, for about 0.03.",
		Example: "SELECT sketch_distinct(set_sketch(word)) FROM words",
		Args:    []arg{keyArg("x"), epsArg, optionsArg("delta", "seed")},
		Returns: udf.Blob,
		New:     newSetState,
	}, {
		Name: "sketch_intersect_all",
		Doc: "The set sketch of the values that are in every input, from set, frequency or theta sketches. " +
			"A NULL input counts as empty, and is not skipped. If all are NULL, so is the result.",
		Example: "SELECT sketch_distinct(sketch_intersect_all(s)) FROM (SELECT set_sketch(word) AS s FROM words GROUP BY day)",
		Args:    []arg{sketchArg("s").keepingNull()},
		Returns: udf.Blob,
		New: func(*params) (udf.State, error) {
			return newState(&intersection{}, (*intersection).add, (*intersection).result), nil
		},
	}},
	Scalars: []scalar{{
		Name:    "sketch_intersect",
		Doc:     "The set sketch of the values in both a and b, from set, frequency or theta sketches. NULL counts as empty.",
		Example: "SELECT sketch_distinct(sketch_intersect(" + twoSets + ")) FROM words",
		Args:    []arg{sketchArg("a").orNull(), sketchArg("b").orNull()},
		Returns: udf.Blob,
		Call:    intersect,
	}, {
		Name:    "sketch_except",
		Doc:     "The set sketch of the values in a and not in b, from set, frequency or theta sketches. NULL counts as empty.",
		Example: "SELECT sketch_distinct(sketch_except(" + twoSets + ")) FROM words",
		Args:    []arg{sketchArg("a").orNull(), sketchArg("b").orNull()},
		Returns: udf.Blob,
		Call:    except,
	}, overlapScalar},
	Kinds: []kind{kindOf(blob.Set, set.Decode)},
}

func newSetState(p *params) (udf.State, error) {
	s, err := set.New(set.Config{Eps: p.eps, Delta: p.delta, Seed: p.seed})
	if err != nil {
		return nil, err
	}
	// A full sketch has a sorted word for each hash, and a table of two 16-byte slots.
	hashes := setting[int](s, "sample_size")
	growth := udf.Growth{ExactValues: hashes, FullBytes: 40 * hashes, AnyOrder: true}
	return newState(s, addToSet, marshal).growing(growth), nil
}

func addToSet(s *set.Sketch, rows *udf.Batch) error {
	if weights := rows.Weights(); weights != nil {
		return s.AddWeightedBatch(rows.Keys(0), weights)
	}
	return s.AddBatch(rows.Keys(0))
}

// setOperations change their first argument. Both arguments are of one kind.
type setOperations struct {
	intersect, except func(s, other storable) error
	empty             func(s storable)
}

// asSet returns the sketch as a kind that has set operations. It may share s's memory.
// With an error, it returns s.
func (s stored) asSet() (stored, error) {
	if s.kind.sets != nil {
		return s, nil
	}
	frequencies, ok := s.sketch.(*freq.Sketch)
	if !ok {
		return s, fmt.Errorf("got a %v; build it with %s", s.kind.id, setBuilders)
	}
	values, err := frequencies.Set()
	if err != nil {
		return s, err
	}
	return stored{kinds()[blob.Set], values}, nil
}

// openSet returns an operand of a set expression, for reading. It has no kind if it is NULL.
func openSet(v value.Value) (stored, error) {
	if v.Kind == value.KindNull {
		return stored{}, nil
	}
	s, err := decodeShared(v)
	if err != nil {
		return stored{}, err
	}
	return s.asSet()
}

// emptied returns the empty set of s's kind, size and seed.
func (s stored) emptied() stored {
	empty := s.clone()
	empty.kind.sets.empty(empty.sketch)
	return empty
}

// intersection is what some sets have in common. It has no kind until the first that isn't NULL.
type intersection struct {
	stored
	hadNull bool
}

func (n *intersection) add(rows *udf.Batch) error {
	blobs := rows.Items(0)
	for i := range rows.Len() {
		if err := n.addBlob(blobs.Value(i)); err != nil {
			return err
		}
	}
	return nil
}

func (n *intersection) addBlob(v value.Value) error {
	s, err := openSet(v)
	if err != nil {
		return err
	}
	return n.Merge(&intersection{s, s.kind == nil})
}

func (n *intersection) Merge(other *intersection) error {
	n.hadNull = n.hadNull || other.hadNull
	switch {
	case other.kind == nil:
		return nil
	case n.kind == nil:
		n.stored = other.clone()
		return nil
	}
	if err := n.sameKind(other.stored); err != nil {
		return err
	}
	return n.kind.sets.intersect(n.sketch, other.sketch)
}

func (n *intersection) Clone() *intersection {
	if n.kind == nil {
		return &intersection{hadNull: n.hadNull}
	}
	return &intersection{n.clone(), n.hadNull}
}

func (n *intersection) Size() int {
	if n.kind == nil {
		return int(unsafe.Sizeof(*n))
	}
	return int(unsafe.Sizeof(*n)) + n.sketch.Size()
}

func (n *intersection) result() (any, error) {
	switch {
	case n.kind == nil:
		return nil, nil
	case n.hadNull:
		return n.emptied().sketch.MarshalBinary()
	}
	return n.sketch.MarshalBinary()
}

func intersect(p *params) (any, error) {
	var n intersection
	if err := cmp.Or(n.addBlob(p.value("a")), n.addBlob(p.value("b"))); err != nil {
		return nil, err
	}
	return n.result()
}

func except(p *params) (any, error) {
	a, errA := openSet(p.value("a"))
	b, errB := openSet(p.value("b"))
	switch err := cmp.Or(errA, errB); {
	case err != nil || a.kind == nil && b.kind == nil:
		return nil, err
	case a.kind == nil:
		return b.emptied().sketch.MarshalBinary()
	case b.kind == nil:
		return a.sketch.MarshalBinary()
	}
	if err := a.sameKind(b); err != nil {
		return nil, err
	}
	rest := a.clone()
	if err := rest.kind.sets.except(rest.sketch, b.sketch); err != nil {
		return nil, err
	}
	return rest.sketch.MarshalBinary()
}
