package aggregates

import (
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/distinct"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

var distinctFamily = family{
	Aggregates: []aggregate{{
		Name:    "approx_distinct",
		Doc:     "The number of distinct values. eps is relative, and about 0.02 by default.",
		Example: "SELECT approx_distinct(word) FROM words",
		Args:    []arg{keyArg("x"), epsArg, optionsArg("delta", "seed", "rate", "deletes")},
		Returns: udf.Integer,
		Empty:   int64(0),
		New:     newApproxDistinct,
	}, {
		Name:    "distinct_sketch",
		Doc:     "A sketch of the number of distinct values, in the fewest bytes.",
		Example: "SELECT sketch_rows(distinct_sketch(word)) FROM words",
		Args:    []arg{keyArg("x"), epsArg, optionsArg("delta", "seed")},
		Returns: udf.Blob,
		New:     func(p *params) (udf.State, error) { return newDistinctState(p, marshal) },
	}},
	Scalars: []scalar{{
		Name:    "sketch_distinct",
		Doc:     "The number of distinct values, from a distinct_sketch or a freq_sketch.",
		Example: "SELECT sketch_distinct(distinct_sketch(word)) FROM words",
		Args:    []arg{sketchArg("s")},
		Returns: udf.Integer,
		Estimate: read("distinct_sketch(x) or freq_sketch(x)", func(s distinctCounter, p *params) (sketchcore.Bounds, error) {
			return s.Distinct(p.confidence)
		}),
	}},
	Kinds: []kind{kindOf(blob.Distinct, distinct.Decode)},
}

type distinctCounter interface {
	Distinct(confidence float64) (sketchcore.Bounds, error)
}

func newApproxDistinct(p *params) (udf.State, error) {
	if p.rate < 1 || p.deletes {
		return freqDistinctPlan(p)
	}
	return newDistinctState(p, func(s *distinct.Sketch) (any, error) {
		b, err := s.Distinct(p.confidence)
		return round(b.Estimate), err
	})
}

func newDistinctState(p *params, result func(*distinct.Sketch) (any, error)) (udf.State, error) {
	s, err := distinct.New(distinct.Config{Eps: p.eps, Delta: p.delta, Seed: p.seed})
	if err != nil {
		return nil, err
	}
	return &distinctState{state[*distinct.Sketch]{s, &behaviour[*distinct.Sketch]{addKeys[*distinct.Sketch], result}}}, nil
}

// distinctState is a udf.Bitmap too.
type distinctState struct{ state[*distinct.Sketch] }

func (s *distinctState) Merge(other udf.State) error {
	return s.sketch.Merge(other.(*distinctState).sketch)
}

func (s *distinctState) Clone() udf.State {
	return &distinctState{state[*distinct.Sketch]{s.sketch.Clone(), s.behaviour}}
}

func (s *distinctState) Bits(position uint64) []uint64 { return s.sketch.Bits(position) }
func (s *distinctState) CountRows(n uint64) error      { return s.sketch.CountRows(n) }

func (s *distinctState) Locate(positions, words []uint64) {
	s.sketch.Locate(positions, udf.Cast[value.Key](words))
}
