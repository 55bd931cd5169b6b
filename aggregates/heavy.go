package aggregates

import (
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

var heavyFamily = family{
	Aggregates: []aggregate{{
		Name: "heavy_hitters",
		Doc: "Every value that has at least a share phi of the rows, and none under phi - eps, largest first, " +
			"with bounds on each count. The default eps is phi/10. With norm=2 the shares are of √F2, the root of fk(x, 2), " +
			"which finds far rarer values; the list and its bounds then hold with probability 1 - delta.",
		Example: "SELECT heavy_hitters(word, 0.1) FROM words",
		Args:    []arg{itemArg("x"), phiArg, epsArg, normOptions},
		Returns: itemsType,
		New: func(p *params) (udf.State, error) {
			return newHeavy(p, heavy.Config{Phi: p.number("phi")}, heavyHitters)
		},
	}, {
		Name: "top_items",
		Doc: "The n most frequent values, largest first, with bounds on each count that are at most eps·rows apart. " +
			"The default eps is 0.001, or 0.1/n if that is less.",
		Example: "SELECT top_items(word, 2) FROM words",
		Args:    []arg{itemArg("x"), countArg("n", heavy.MaxItems), epsArg, countingOptions},
		Returns: itemsType,
		New: func(p *params) (udf.State, error) {
			return newHeavy(p, heavy.Config{Items: int(p.number("n"))}, topItems)
		},
	}, {
		Name: "heavy_sketch",
		Doc: "A stored sketch of the most frequent values, with counts within eps·rows. The default eps is 0.001. " +
			"With norm=2, counts are within eps·√F2 with probability 1 - delta, and the default eps is 0.02.",
		Example: "SELECT sketch_top(heavy_sketch(word), 2) FROM words",
		Args:    []arg{itemArg("x"), epsArg, normOptions},
		Returns: udf.Blob,
		New: func(p *params) (udf.State, error) {
			return newHeavy(p, heavy.Config{}, func(s *heavy.Sketch, _ *params) (any, error) { return marshal(s) })
		},
	}, topBy, topValues},
	Scalars: []scalar{{
		Name:    "sketch_heavy_hitters",
		Doc:     "Every value that has at least a share phi of a heavy_sketch's rows, or of √F2 if it has norm=2, as heavy_hitters lists them.",
		Example: "SELECT sketch_heavy_hitters(heavy_sketch(word), 0.1) FROM words",
		Args:    []arg{sketchArg("s"), phiArg},
		Returns: itemsType,
		Call:    read("heavy_sketch(x)", heavyHitters),
	}, {
		Name:    "sketch_top",
		Doc:     "The n most frequent values of a heavy_sketch, as top_items lists them.",
		Example: "SELECT sketch_top(heavy_sketch(word), 2) FROM words",
		Args:    []arg{sketchArg("s"), countArg("n", heavy.MaxItems)},
		Returns: itemsType,
		Call:    read("heavy_sketch(x)", topItems),
	}, {
		Name: "sketch_count",
		Doc: "The number of rows that hold x, from a count_sketch or a heavy_sketch. A heavy_sketch that holds no text " +
			"reads text as the type that it does hold, as = would. A count_sketch knows no types, so give x the column's own.",
		Example:  "SELECT sketch_count(count_sketch(word), 'the') FROM words",
		Args:     []arg{sketchArg("s"), keyArg("x")},
		Returns:  udf.Integer,
		Estimate: read("count_sketch(x) or heavy_sketch(x)", countOf),
		Call:     read("count_sketch(x) or heavy_sketch(x)", wholeCountOf),
	}},
	Kinds: []kind{kindOf(blob.Heavy, heavy.Decode)},
}

var (
	phiArg = paramArg("phi", "above 0 and at most 1", func(x float64) bool { return x > 0 && x <= 1 }).
		withHint(func(x float64) string {
			if x > 1 {
				return "it is a share of the rows; for the n most frequent values use top_items or sketch_top"
			}
			return ""
		})
	countingOptions = optionsArg("delta", "seed", "rate")
	normOptions     = optionsArg("delta", "seed", "rate", "norm")

	itemsType = udf.List(udf.Record(udf.Item.Named("item"),
		udf.Integer.Named("count"), udf.Integer.Named("lower"), udf.Integer.Named("upper")))
)

func newHeavy(p *params, c heavy.Config, reader func(*heavy.Sketch, *params) (any, error)) (udf.State, error) {
	c.Eps, c.Delta, c.Rate, c.Seed = p.eps, p.delta, p.rate, p.seed
	if p.normTwo {
		c.Norm = 2
	}
	empty, err := heavy.New(c)
	if err != nil {
		return nil, err
	}
	return newState(empty, addItems, func(s *heavy.Sketch) (any, error) { return reader(s, p) }).growing(heavyGrowth(empty)), nil
}

func heavyGrowth(empty *heavy.Sketch) udf.Growth {
	if slices.Contains(empty.Params(), sketchcore.Param{Name: "norm", Value: 2}) {
		// It is exact up to half its grid's width, and those counters take as much as the grid.
		width := setting[int](empty, "width")
		return udf.Growth{ExactValues: width / 2, FullBytes: 64 * width}
	}
	// It has up to two counters for each 1/eps, and a filter.
	kept := int(round(1 / setting[float64](empty, "eps")))
	return udf.Growth{ExactValues: 2 * kept, FullBytes: 256 * kept}
}

// itemized is a sketch that keeps some of its values.
type itemized interface {
	AddBatch(keys []value.Key, src value.Source) error
	AddWeightedBatch(keys []value.Key, weights []int64, src value.Source) error
}

// addItems feeds an item column, with its weights if it has any.
func addItems[S itemized](sketch S, rows *udf.Batch) error {
	if weights := rows.Weights(); weights != nil {
		return sketch.AddWeightedBatch(rows.Keys(0), weights, rows.Items(0))
	}
	return sketch.AddBatch(rows.Keys(0), rows.Items(0))
}

func heavyHitters(s *heavy.Sketch, p *params) (any, error) {
	return itemList(s.HeavyHitters(p.number("phi")))
}

func topItems(s *heavy.Sketch, p *params) (any, error) { return itemList(s.Top(int(p.number("n")))) }

func itemList(items []heavy.Item, err error) (any, error) {
	list := make([]any, len(items))
	for i, it := range items {
		list[i] = []any{it.Value, it.Count, it.Lower, it.Upper}
	}
	return list, err
}

// valueCounter is a sketch that knows how often a given value came.
type valueCounter interface {
	Count(k value.Key, confidence float64) (sketchcore.Bounds, error)
	WholeCount(k value.Key) (n int64, ok bool)
}

// countedKey returns the key of x. Only a heavy sketch knows its values' type.
func countedKey(s valueCounter, p *params) value.Key {
	if typed, ok := s.(*heavy.Sketch); ok {
		return typed.KeyOf(p.value("x"))
	}
	return p.value("x").Key
}

func wholeCountOf(s valueCounter, p *params) (any, error) {
	if n, ok := s.WholeCount(countedKey(s, p)); ok {
		return n, nil
	}
	return wholeEstimate(countOf(s, p))
}

func countOf(s valueCounter, p *params) (sketchcore.Bounds, error) {
	return s.Count(countedKey(s, p), p.confidence)
}
