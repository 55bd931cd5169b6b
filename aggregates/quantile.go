package aggregates

import (
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
)

var quantileFamily = family{
	Aggregates: []aggregate{{
		Name:    "quantile_est",
		Doc:     "A value from the input, of rank about ceil(q·rows). eps is in rank, and 0.01 by default.",
		Example: "SELECT quantile_est(length(word), 0.5) FROM words",
		Args:    []arg{numberArg("x"), quantileArg, epsArg, optionsArg("delta", "seed")},
		Returns: udf.Real,
		New: func(p *params) (udf.State, error) {
			return newQuantileState(p, func(s *quantile.Sketch) (any, error) { return estimate(readQuantile(s, p)) })
		},
	}, {
		Name:    "quantile_sketch",
		Doc:     "A sketch of quantiles and ranks.",
		Example: "SELECT sketch_rows(quantile_sketch(length(word))) FROM words",
		Args:    []arg{numberArg("x"), epsArg, optionsArg("delta", "seed")},
		Returns: udf.Blob,
		New:     func(p *params) (udf.State, error) { return newQuantileState(p, marshal) },
	}},
	Scalars: []scalar{{
		Name:     "sketch_quantile",
		Doc:      "A value from the input, of rank about ceil(q·rows).",
		Example:  "SELECT sketch_quantile(quantile_sketch(length(word)), 0.9) FROM words",
		Args:     []arg{sketchArg("s"), quantileArg},
		Returns:  udf.Real,
		Estimate: read("quantile_sketch(x)", readQuantile),
	}, {
		Name:    "sketch_rank",
		Doc:     "The share of the rows that are at most v.",
		Example: "SELECT sketch_rank(quantile_sketch(length(word)), 3) FROM words",
		Args:    []arg{sketchArg("s"), numberArg("v")},
		Returns: udf.Real,
		Estimate: read("quantile_sketch(x)", func(s *quantile.Sketch, p *params) (sketchcore.Bounds, error) {
			return s.Rank(p.number("v"), p.confidence)
		}),
	}},
	Kinds: []kind{kindOf(blob.Quantile, quantile.Decode)},
}

var quantileArg = paramArg("q", "from 0 to 1", func(q float64) bool { return q >= 0 && q <= 1 }).
	withHint(func(q float64) string {
		if q > 1 && q <= 100 {
			return "divide a percentile by 100"
		}
		return ""
	})

func newQuantileState(p *params, result func(*quantile.Sketch) (any, error)) (udf.State, error) {
	s, err := quantile.New(quantile.Config{Eps: p.eps, Delta: p.delta, Seed: p.seed})
	if err != nil {
		return nil, err
	}
	// It counts 2k values exactly, and then keeps about 3k.
	k := setting[int](s, "k")
	return newState(s, addNumbers, result).growing(udf.Growth{ExactValues: 2 * k, FullBytes: 32 * k}), nil
}

func addNumbers(s *quantile.Sketch, rows *udf.Batch) error {
	numbers, weights := rows.Numbers(0), rows.Weights()
	if weights == nil {
		s.AddBatch(numbers)
	}
	for i, w := range weights {
		if err := s.AddWeighted(numbers[i], w); err != nil {
			return err
		}
	}
	return nil
}

func readQuantile(s *quantile.Sketch, p *params) (sketchcore.Bounds, error) {
	return s.Quantile(p.number("q"), p.confidence)
}
