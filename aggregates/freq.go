package aggregates

import (
	"fmt"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const (
	freqBuilder = "freq_sketch(x)"
	twoDays     = "freq_sketch(word) FILTER (WHERE day = 1), freq_sketch(word) FILTER (WHERE day = 2)"
)

var (
	negativePowerArg = paramArg("p", "negative", func(p float64) bool { return p < 0 }).
				withHint(func(p float64) string { return fmt.Sprintf("use fk(x, %v) for p >= 0", p) })
	positivePowerArg = paramArg("k", "at least 0", func(k float64) bool { return k >= 0 }).
				withHint(func(k float64) string { return fmt.Sprintf("use negmoment(x, %v) for k < 0", k) })
	anyPowerArg = paramArg("p", "a finite number", func(float64) bool { return true })

	momentOptions = optionsArg("delta", "seed", "max_rows", "rate", "deletes")
)

var freqFamily = family{
	Aggregates: []aggregate{{
		Name: "negmoment",
		Doc: "Sum of frequency^p over the distinct values, for p < 0. It measures the rare values: at p = -1, one " +
			"seen once adds 1, and one seen 100 times adds 0.01. eps is relative.",
		Example: "SELECT negmoment(word, -1, 0.05) FROM words",
		Args:    []arg{keyArg("x"), negativePowerArg, epsArg, momentOptions.withoutListing("rate")},
		Returns: udf.Real,
		Empty:   0.0,
		New:     func(p *params) (udf.State, error) { return newMoment(p.number("p"), p) },
	}, {
		Name: "fk",
		Doc: "Sum of frequency^k over the distinct values, for any real k >= 0. At k = 2 it is the size of x's join with itself. " +
			"eps is relative; by default it is about 0.05, and 0.01 at k = 2.",
		Example: "SELECT fk(word, 2) FROM words",
		Args:    []arg{keyArg("x"), positivePowerArg, epsArg, momentOptions},
		Returns: udf.Real,
		Empty:   0.0,
		New:     func(p *params) (udf.State, error) { return newMoment(p.number("k"), p) },
	}, {
		Name:    "entropy_est",
		Doc:     "Shannon entropy of the values' frequencies, in bits. eps is in bits, and about 0.06 by default.",
		Example: "SELECT entropy_est(word) FROM words",
		Args:    []arg{keyArg("x"), epsArg, optionsArg("delta", "seed", "rate", "deletes")},
		Returns: udf.Real,
		New:     newEntropy,
	}, {
		Name:    "freq_sketch",
		Doc:     "A stored sketch of the values' frequencies: every moment, entropy, the distinct count and comparisons.",
		Example: "SELECT sketch_moment(freq_sketch(word), 2) FROM words",
		Args:    []arg{keyArg("x"), epsArg, optionsArg("delta", "seed", "max_rows", "min_p", "rate", "deletes")},
		Returns: udf.Blob,
		New: func(p *params) (udf.State, error) {
			empty, err := freq.New(freqConfig(p))
			return newFreqState(empty, err, marshal)
		},
	}},
	Scalars: []scalar{{
		Name:    "sketch_moment",
		Doc:     "Sum of frequency^p over the distinct values, for any real p.",
		Example: "SELECT sketch_moment(freq_sketch(word), -1) FROM words",
		Args:    []arg{sketchArg("s"), anyPowerArg},
		Returns: udf.Real,
		Estimate: read(freqBuilder, func(s *freq.Sketch, p *params) (sketchcore.Bounds, error) {
			return s.Moment(p.number("p"), p.confidence)
		}),
	}, {
		Name:    "sketch_entropy",
		Doc:     "Shannon entropy of the values' frequencies, in bits.",
		Example: "SELECT sketch_entropy(freq_sketch(word)) FROM words",
		Args:    []arg{sketchArg("s")},
		Returns: udf.Real,
		Estimate: read(freqBuilder, func(s *freq.Sketch, p *params) (sketchcore.Bounds, error) {
			return s.Entropy(p.confidence)
		}),
	}, {
		Name:    "sketch_mean_frequency",
		Doc:     "The power mean of the values' frequencies: p = -1 is harmonic, 0 geometric and 1 arithmetic.",
		Example: "SELECT sketch_mean_frequency(freq_sketch(word), -1) FROM words",
		Args:    []arg{sketchArg("s"), anyPowerArg},
		Returns: udf.Real,
		Estimate: read(freqBuilder, func(s *freq.Sketch, p *params) (sketchcore.Bounds, error) {
			return s.MeanFrequency(p.number("p"), p.confidence)
		}),
	}, {
		Name: "sketch_histogram",
		Doc: "How many values have each frequency, estimated from a sample of the values. " +
			"For a sum over them with bounds, such as the values seen once, use sketch_decreasing_sum.",
		Example: "SELECT sketch_histogram(freq_sketch(word)) FROM words",
		Args:    []arg{sketchArg("s")},
		Returns: udf.List(udf.Record(udf.Integer.Named("frequency"), udf.Real.Named("items"))),
		Call:    read(freqBuilder, histogram),
	}, {
		Name:    "sketch_join_size",
		Doc:     "The number of rows in the equi-join of two sketches' rows.",
		Example: "SELECT sketch_join_size(" + twoDays + ") FROM words",
		Args:    []arg{sketchArg("a"), sketchArg("b")},
		Returns: udf.Real,
		Estimate: readBoth(freqBuilder, func(a, b *freq.Sketch, p *params) (sketchcore.Bounds, error) {
			return a.JoinSize(b, p.confidence)
		}),
	}, {
		Name:    "sketch_distance",
		Doc:     "The distance between two sketches' vectors of frequencies: Manhattan for p = 1, Euclidean for p = 2.",
		Example: "SELECT sketch_distance(" + twoDays + ", 1) FROM words",
		Args:    []arg{sketchArg("a"), sketchArg("b"), paramArg("p", "1 or 2", func(p float64) bool { return p == 1 || p == 2 })},
		Returns: udf.Real,
		Estimate: readBoth(freqBuilder, func(a, b *freq.Sketch, p *params) (sketchcore.Bounds, error) {
			return a.Distance(b, p.number("p"), p.confidence)
		}),
	}},
	Kinds: []kind{kindOf(blob.Freq, freq.Decode)},
}

func freqConfig(p *params) freq.Config {
	return freq.Config{
		Eps: p.eps, Delta: p.delta, Seed: p.seed, MaxRows: round(p.maxRows), MinP: &p.minP,
		Rate: p.rate, Deletes: p.deletes,
	}
}

func newFreqState(empty *freq.Sketch, err error, result func(*freq.Sketch) (any, error)) (udf.State, error) {
	if err != nil {
		return nil, err
	}
	// The sample's table has two slots of 16 bytes for each value, or 20 bytes in the
	// form that a large one takes.
	values := setting[int](empty, "sample_size")
	growth := udf.Growth{ExactValues: values, FullBytes: min(32*values, 1<<19+16*values), AnyOrder: true}
	return newState(empty, addFrequencies, result).growing(growth), nil
}

func addFrequencies(s *freq.Sketch, rows *udf.Batch) error {
	if weights := rows.Weights(); weights != nil {
		return s.AddWeightedBatch(rows.Keys(0), weights)
	}
	return s.AddBatch(rows.Keys(0))
}

func newMoment(power float64, p *params) (udf.State, error) {
	empty, err := freq.NewMoment(power, freqConfig(p))
	return newFreqState(empty, err, func(s *freq.Sketch) (any, error) {
		return estimate(s.Moment(power, 1-p.delta))
	})
}

func newEntropy(p *params) (udf.State, error) {
	empty, err := freq.NewEntropy(freqConfig(p))
	return newFreqState(empty, err, func(s *freq.Sketch) (any, error) {
		return estimate(s.Entropy(1 - p.delta))
	})
}

// freqDistinctPlan is approx_distinct with rate or deletes, which need counts.
func freqDistinctPlan(p *params) (udf.State, error) {
	empty, err := freq.NewMoment(0, freqConfig(p))
	return newFreqState(empty, err, func(s *freq.Sketch) (any, error) {
		return wholeEstimate(s.Distinct(1 - p.delta))
	})
}

// isFreq reports whether a value is a freq_sketch. These are by far the largest sketches,
// so the functions that change a stored one go through freq.Update.
func isFreq(v value.Value) bool {
	if v.Kind != value.KindBlob {
		return false
	}
	id, _, err := blob.Unwrap(v.Bytes)
	return err == nil && id == blob.Freq
}

// changeFreq returns the freq_sketch a after a change that takes the freq_sketch b.
func changeFreq(a, b value.Value, change func(a, b *freq.Sketch) error) (any, error) {
	return freq.Update(a.Bytes, func(s *freq.Sketch) error {
		other, err := open[*freq.Sketch](b, freqBuilder)
		if err != nil {
			return err
		}
		return change(s, other)
	})
}

// unionOfFreqs merges the smaller into the larger, which is quicker and gives the same bytes.
func unionOfFreqs(a, b value.Value) (any, error) {
	if len(b.Bytes) > len(a.Bytes) {
		if merged, err := changeFreq(b, a, (*freq.Sketch).Merge); err == nil {
			return merged, nil
		}
		// An error has to name the two in the caller's order.
	}
	return changeFreq(a, b, (*freq.Sketch).Merge)
}

func histogram(s *freq.Sketch, _ *params) (any, error) {
	bins, err := s.Histogram()
	list := make([]any, len(bins))
	for i, bin := range bins {
		list[i] = []any{bin.Frequency, bin.Items}
	}
	return list, err
}
