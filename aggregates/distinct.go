package aggregates

import (
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/distinct"
)

var approxDistinctArgs = []arg{keyArg("x"), epsArg, optionsArg("delta", "seed", "rate", "deletes")}

var distinctFamily = family{
	Aggregates: []aggregate{{
		Name:    "approx_distinct",
		Doc:     "The number of distinct values. eps is relative, and about 0.02 by default.",
		Example: "SELECT approx_distinct(word) FROM words",
		Args:    approxDistinctArgs,
		Returns: udf.Integer,
		Empty:   int64(0),
		New:     newApproxDistinct,
	}, {
		Name: "distinct_est",
		Doc: "Another name for approx_distinct. Use it through Ibis or sqlglot, which turn approx_distinct " +
			"into the engine's own function and drop its eps.",
		Example: "SELECT distinct_est(word, 0.01) FROM words",
		Args:    approxDistinctArgs,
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
		Doc:     "The number of distinct values, from a distinct, frequency, set, HLL, CPC or theta sketch.",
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
	// An eighth of the buckets are counted exactly, and a bucket ends up with about 16 bits.
	buckets := setting[int](s, "buckets")
	growth := udf.Growth{ExactValues: buckets / 8, FullBytes: 2 * buckets, AnyOrder: true}
	return newState(s, addDistinct, result).growing(growth), nil
}

func addDistinct(s *distinct.Sketch, rows *udf.Batch) error {
	if weights := rows.Weights(); weights != nil {
		return s.AddWeightedBatch(rows.Keys(0), weights)
	}
	s.AddBatch(rows.Keys(0))
	return nil
}
