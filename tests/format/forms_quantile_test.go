package format

import (
	"fmt"
	"slices"
	"time"

	"github.com/sqlsketch/sqlsketch/internal/udf"
)

var quantileReads = []call{
	{"sketch_quantile", 0}, {"sketch_quantile", 1}, {"sketch_quantile_bounds", 0.5},
	{"sketch_quantile_bounds", 0.9, 0.999}, {"sketch_rank_bounds", 3},
}

// quantilesWithin checks that the ends are exact, and that other quantiles are
// values of the input within eps of their rank.
func quantilesWithin(eps float64) func([]byte, [][]any) error {
	return func(sketch []byte, rows [][]any) error {
		for _, q := range []float64{0, 0.125, 0.5, 0.875, 1} {
			got, err := scalar("sketch_quantile", sketch, q)
			if err != nil || len(rows) == 0 && got == nil {
				return err
			}
			var below, equal, total float64
			for _, row := range rows {
				w := 1.0
				if len(row) > 1 {
					w, _, _ = udf.ToNumber("w", toValues(row[1:])[0])
				}
				if total += w; row[0].(float64) < got.(float64) {
					below += w
				} else if row[0] == got {
					equal += w
				}
			}
			slack := eps * total
			if q == 0 || q == 1 {
				slack = 0
			}
			if equal == 0 || below > q*total+slack || below+equal < q*total-slack {
				return fmt.Errorf("quantile %v is %v, with %v rows below it and %v equal, of %v", q, got, below, equal, total)
			}
		}
		return nil
	}
}

func quarters(n int) func(int) []any {
	return func(i int) []any { return []any{float64(i*7919%n-n/3) / 4} }
}

var _ = register(
	form{Name: "quantile_rows", Builder: "quantile_sketch", Rows: 20, Row: quarters(15),
		Coarser: []any{0.1}, Check: quantilesWithin(0), Reads: quantileReads},
	form{Name: "quantile_tally", Builder: "quantile_sketch", Rows: 2000, Row: quarters(200), Superseded: true,
		Coarser: []any{0.1}, Check: quantilesWithin(0), Reads: quantileReads},
	form{Name: "quantile_ladder", Builder: "quantile_sketch", Params: []any{0.05, "delta=0.001"}, Rows: 3000, Superseded: true,
		Row: quarters(3000), Coarser: []any{0.1}, Check: quantilesWithin(0.05), Reads: quantileReads},
	form{Name: "quantile_sampler", Builder: "quantile_sketch_weighted", Params: []any{0.05, "delta=0.001, seed=7"}, Rows: 3000, Superseded: true,
		Row:     func(i int) []any { return append(quarters(3000)(i), 1+i*i%1000) },
		Coarser: []any{0.1, "seed=7"}, Check: quantilesWithin(0.05), Reads: quantileReads},
)

var laterQuantileReads = append(slices.Clone(quantileReads),
	call{"sketch_quantile_bounds", "[0.001, 0.999]"}, call{"sketch_mean"}, call{"sketch_mean", 0.1, 0.9},
	call{"sketch_bins", 3}, call{"sketch_ks_bounds", self})

// eighths gives rows a weight each, in fractions whose sums are exact.
func eighths(row func(int) []any) func(int) []any {
	return func(i int) []any { return append(row(i), float64(1+i*i%13)/8) }
}

func minutes(i int) []any {
	return []any{time.Date(2026, 1, 1, 0, i*7919%500, 0, 0, time.UTC).Format(time.DateTime)}
}

var relative, coarseRelative = []any{nil, "error=relative, deletes=true"}, []any{0.1, "error=relative, deletes=true"}

var _ = register(
	form{Name: "quantile_counts", Builder: "quantile_sketch", Rows: 2000, Row: quarters(200),
		Coarser: []any{0.1}, Check: quantilesWithin(0), Reads: laterQuantileReads},
	// Long enough for the sampler.
	form{Name: "quantile_summary", Builder: "quantile_sketch", Params: []any{0.07, "seed=7"}, Rows: 9000,
		Row: quarters(9000), Coarser: []any{0.1, "seed=7"}, Check: quantilesWithin(0.07), Reads: laterQuantileReads},
	form{Name: "quantile_fractions", Builder: "quantile_sketch_weighted", Params: []any{0.07}, Rows: 2000,
		Row: eighths(quarters(2000)), Coarser: []any{0.1}, Check: quantilesWithin(0.07), Reads: laterQuantileReads},
	form{Name: "quantile_times", Builder: "quantile_sketch", Rows: 700, Row: minutes, Canonical: true, Reads: laterQuantileReads},
	form{Name: "quantile_relative", Builder: "quantile_sketch", Params: relative, Rows: 6000, Row: quarters(3000),
		Coarser: coarseRelative, Canonical: true, Reads: laterQuantileReads},
	form{Name: "quantile_relative_fractions", Builder: "quantile_sketch_weighted", Params: relative, Rows: 350,
		Row:     func(i int) []any { return append(quarters(90)(i), float64(1+i%7)/10) },
		Coarser: coarseRelative, Canonical: true, Reads: laterQuantileReads},
)
