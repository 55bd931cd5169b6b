package aggregates

import (
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

var quantileFamily = family{
	Aggregates: []aggregate{{
		Name: "quantile_est",
		Doc: "The value that a share q of the rows are at most: 0.5 for the median, 0.999 for p99.9, or a list of those. " +
			"x is a number, a date, a time or an interval. eps (0.01 by default) is the error in rank, which is much less " +
			"near either end; with error=relative, it is the error in value.",
		Example:           "SELECT quantile_est(length(word), 0.5) FROM words",
		Args:              []arg{measureArg("x"), quantileArg.orList(), epsArg, quantileOptions},
		Returns:           udf.ForEach(udf.RealOrTime),
		FractionalWeights: true,
		New:               newQuantileEstimator,
	}, {
		Name: "quantile_sketch",
		Doc: "A sketch of quantiles, ranks and the mean, with the eps and options of quantile_est. " +
			"Times are read from it as seconds since 1970, or since midnight.",
		Example:           "SELECT sketch_rows(quantile_sketch(length(word))) FROM words",
		Args:              []arg{measureArg("x"), epsArg, quantileOptions},
		Returns:           udf.Blob,
		FractionalWeights: true,
		New:               newQuantileBuilder,
	}},
	Scalars: []scalar{{
		Name:    "sketch_quantile",
		Doc:     "The value that a share q of the rows are at most, for one q or a list.",
		Example: "SELECT sketch_quantile(quantile_sketch(length(word)), 0.9) FROM words",
		Args:    []arg{sketchArg("s"), quantileArg.orList()},
		Returns: udf.ForEach(udf.Real),
		EstimateEach: func(p *params, q float64) (sketchcore.Bounds, error) {
			s, err := open[ranked](p.value("s"), quantileBuilder)
			if err != nil {
				return sketchcore.Bounds{}, err
			}
			return s.Quantile(q, p.confidence)
		},
	}, {
		Name:     "sketch_rank",
		Doc:      "The share of the rows that are at most v.",
		Example:  "SELECT sketch_rank(quantile_sketch(length(word)), 3) FROM words",
		Args:     []arg{sketchArg("s"), measureArg("v")},
		Returns:  udf.Real,
		Estimate: read(quantileBuilder, readRank),
	}, {
		Name: "sketch_mean",
		Doc: "The mean of a quantile sketch's rows, or of those between the quantiles lo and hi. " +
			"That of all rows is exact but for rounding; with error=relative, each row is within eps.",
		Example: "SELECT sketch_mean(quantile_sketch(length(word)), 0.1, 0.9) FROM words",
		Args:    []arg{sketchArg("s"), shareArg("lo").orAbsent(), shareArg("hi").orAbsent()},
		Returns: udf.Real,
		Call:    readMean,
	}, {
		Name: "sketch_bins",
		Doc: "A histogram of a quantile sketch. bins is the number of bins of equal width, or a list of rising edges. " +
			"A bin has the rows above lower and up to upper; the first also has those at lower.",
		Example: "SELECT sketch_bins(quantile_sketch(length(word)), 2) FROM words",
		Args:    []arg{sketchArg("s"), itemArg("bins")},
		Returns: udf.List(udf.Record(udf.Real.Named("lower"), udf.Real.Named("upper"), udf.Real.Named("rows"))),
		Call:    readBins,
	}, {
		Name: "sketch_ks",
		Doc: "How far two quantile sketches' distributions are apart, from 0 to 1: the Kolmogorov–Smirnov distance, " +
			"which is the most by which their shares of the rows up to some value differ.",
		Example: "SELECT sketch_ks(quantile_sketch(length(word)) FILTER (WHERE day = 1), " +
			"quantile_sketch(length(word)) FILTER (WHERE day = 2)) FROM words",
		Args:     []arg{sketchArg("a"), sketchArg("b")},
		Returns:  udf.Real,
		Estimate: readDistance,
	}},
	Kinds: []kind{kindOf(blob.Quantile, quantile.Decode)},
}

const quantileBuilder = "quantile_sketch(x)"

var (
	quantileArg     = shareArg("q")
	quantileOptions = optionsArg("delta", "seed", "error", "deletes")
	binCountArg     = countArg("bins", 100_000) // far more than a sketch can tell apart
)

func shareArg(name string) arg {
	return paramArg(name, "from 0 to 1", func(q float64) bool { return q >= 0 && q <= 1 }).
		withHint(func(q float64) string {
			if q > 1 && q <= 100 {
				return "divide a percentile by 100"
			}
			return ""
		})
}

// ranked is a sketch of quantiles, of our own kind or an imported one.
type ranked interface {
	Quantile(q, confidence float64) (sketchcore.Bounds, error)
	Rank(x, confidence float64) (sketchcore.Bounds, error)
}

// openQuantiles is open for the readers that only our own kind has.
func openQuantiles(v value.Value) (*quantile.Sketch, error) {
	s, err := open[ranked](v, quantileBuilder)
	if imported, ok := s.(interface{ AsQuantiles() *quantile.Sketch }); ok {
		return imported.AsQuantiles(), nil
	}
	own, _ := s.(*quantile.Sketch)
	return own, err
}

// positionIn returns an argument as a number of a sketch. Plain numbers serve for any
// sketch, and a time only for one of such times.
func positionIn(s ranked, name string, v value.Value) (float64, error) {
	m, present, err := udf.ToMeasured(name, v)
	if err == nil && !present {
		err = fmt.Errorf("%s must be a number, got %s", name, udf.Show(v))
	}
	own, isOwn := s.(*quantile.Sketch)
	if err != nil || !isOwn || m.Unit == udf.Number || own.Rows() == 0 {
		return m.Unit.Seconds(m.Word), err
	}
	// Text such as 00:01:30 may also be a length of time.
	if unit := own.Unit(); unit != unitOf(m.Unit) && (unit != quantile.Duration || m.Unit != udf.TimeOfDay) {
		err = fmt.Errorf("%s is %s, but the sketch is of %v; pass one of those", name, udf.Show(v), unit)
	}
	return m.Unit.Seconds(m.Word), err
}

func readRank(s ranked, p *params) (sketchcore.Bounds, error) {
	x, err := positionIn(s, "v", p.value("v"))
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	return s.Rank(x, p.confidence)
}

func readMean(p *params) (any, error) {
	s, err := openQuantiles(p.value("s"))
	if err != nil {
		return nil, err
	}
	lo, hi := p.number("lo"), 1.0
	if p.isGiven("hi") {
		hi = p.number("hi")
	}
	if lo > hi {
		return nil, fmt.Errorf("lo must be at most hi, got %v and %v; swap them", lo, hi)
	}
	return s.Mean(lo, hi)
}

func readBins(p *params) (any, error) {
	s, err := openQuantiles(p.value("s"))
	if err != nil {
		return nil, err
	}
	bins, err := binsOf(s, p.value("bins"))
	list := make([]any, len(bins))
	for i, b := range bins {
		list[i] = []any{b.Lower, b.Upper, b.Rows}
	}
	return list, err
}

func binsOf(s *quantile.Sketch, bins value.Value) ([]quantile.Bin, error) {
	members, isList := listMembers(bins)
	if !isList {
		n, err := binCountArg.check(bins)
		if err != nil {
			return nil, fmt.Errorf("%w; or pass a list of edges, such as [0, 10, 100]", err)
		}
		return s.Bins(int(n))
	}
	edges := make([]float64, len(members))
	for i, member := range members {
		var err error
		if edges[i], err = positionIn(s, "an edge", member); err != nil {
			return nil, err
		}
		if math.IsNaN(edges[i]) {
			return nil, fmt.Errorf("an edge must be a number, got %s", udf.Show(member))
		}
	}
	return s.BinsBetween(edges)
}

func readDistance(p *params) (sketchcore.Bounds, error) {
	a, err := openQuantiles(p.value("a"))
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	b, err := openQuantiles(p.value("b"))
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	return a.Distance(b, p.confidence)
}
