// Package aggregates has the Go types of the SQL functions' results.
//
// SQLite returns lists and records as JSON, and DuckDB as LIST and STRUCT. These
// types scan from either:
//
//   - [Items] is the result of top_items, heavy_hitters and the like.
//   - [Totals] is the result of top_by.
//   - [Bounds] is the result of a function whose name ends in _bounds.
//   - [Sketch] is a stored sketch of any kind, as bytes. To read or change one in Go,
//     scan into its own type, such as distinct.Sketch.
//
// To get the functions themselves, import ext/sqlite or ext/duckdb.
//
// # Implementation
//
// The package is also the catalogue, where each SQL function is declared once for
// both engines. [Catalogue] is exported for the engines' bindings, and a program
// has no need of it.
//
// # Adding a function
//
// This is for contributors. Each sketch has a file here with a family: its
// aggregates, its scalars and its stored kinds. The file below adds one aggregate
// and one reader of stored sketches, once catalogue.go lists its family.
//
//	package aggregates
//
//	import (
//		"github.com/sqlsketch/sqlsketch/internal/udf"
//		"github.com/sqlsketch/sqlsketch/sketchcore"
//		"github.com/sqlsketch/sqlsketch/sketchcore/distinct"
//	)
//
//	var repeatsFamily = family{
//		Aggregates: []aggregate{{
//			Name:    "repeats_est",
//			Doc:     "The number of rows that repeat an earlier value.",
//			Example: "SELECT repeats_est(word) FROM words",
//			Args:    []arg{keyArg("x"), epsArg, optionsArg("delta", "seed")},
//			Returns: udf.Real,
//			New: func(p *params) (udf.State, error) {
//				empty, err := distinct.New(distinct.Config{Eps: p.eps, Delta: p.delta, Seed: p.seed})
//				if err != nil {
//					return nil, err
//				}
//				result := func(s *distinct.Sketch) (any, error) { return estimate(repeats(s, p)) }
//				return newState(empty, addDistinct, result), nil
//			},
//		}},
//		Scalars: []scalar{{
//			Name:     "sketch_repeats",
//			Doc:      "The number of rows that repeat an earlier value.",
//			Example:  "SELECT sketch_repeats(distinct_sketch(word)) FROM words",
//			Args:     []arg{sketchArg("s")},
//			Returns:  udf.Real,
//			Estimate: read("distinct_sketch(x)", repeats),
//		}},
//	}
//
//	func repeats(s *distinct.Sketch, p *params) (sketchcore.Bounds, error) {
//		values, err := s.Distinct(p.confidence)
//		rows := float64(s.Rows())
//		return sketchcore.Bounds{Estimate: rows - values.Estimate, Lower: rows - values.Upper, Upper: rows - values.Lower}, err
//	}
//
// That makes four functions: an aggregate of one column gets a _weighted twin, and a
// scalar with Estimate in place of Call gets a _bounds twin. The examples run on the
// tables of sql/sample_tables.sql in both engines, and their results go into the
// reference.
package aggregates
