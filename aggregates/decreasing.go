package aggregates

import (
	"sync/atomic"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const decreasingDoc = "Sum of g over the distinct values, where g is an expression in a value's frequency f " +
	"that is never negative and never rises, such as 'f <= 2' or 'exp(-f / 4)'."

// decreasingFamily sums a function of the frequencies that the user writes.
var decreasingFamily = family{
	Aggregates: []aggregate{{
		Name:    "decreasing_sum",
		Doc:     decreasingDoc + " eps is relative. Without it, a sum that rests on a few of very many values is rough.",
		Example: "SELECT decreasing_sum(word, 'f <= 2', 0.05) FROM words",
		Args:    []arg{keyArg("x"), textArg("g"), epsArg, optionsArg("delta", "seed", "max_rows", "deletes")},
		Returns: udf.Real,
		Empty:   0.0,
		New:     newDecreasingSum,
	}},
	Scalars: []scalar{{
		Name:    "sketch_decreasing_sum",
		Doc:     decreasingDoc,
		Example: "SELECT sketch_decreasing_sum(freq_sketch(word), 'exp(-f / 4)') FROM words",
		Args:    []arg{sketchArg("s"), textArg("g")},
		Returns: udf.Real,
		Estimate: read(freqBuilder, func(s *freq.Sketch, p *params) (sketchcore.Bounds, error) {
			g, err := parseDecreasing(p.text("g"))
			if err != nil {
				return sketchcore.Bounds{}, err
			}
			return s.DecreasingSum(g, p.confidence)
		}),
	}},
}

func newDecreasingSum(p *params) (udf.State, error) {
	g, err := parseDecreasing(p.text("g"))
	if err != nil {
		return nil, err
	}
	empty, err := freq.NewDecreasingSum(g, freqConfig(p))
	return newFreqState(empty, err, func(s *freq.Sketch) (any, error) {
		return estimate(s.DecreasingSum(g, 1-p.delta))
	})
}

// Checking a g costs more than reading a small sketch, and a query passes the same few
// for every row. These slots keep recent ones.
var recentDecreasing [32]atomic.Pointer[parsedDecreasing]

type parsedDecreasing struct {
	text string
	g    *freq.Decreasing
}

func parseDecreasing(text string) (*freq.Decreasing, error) {
	slot := &recentDecreasing[value.TextKey(text)%value.Key(len(recentDecreasing))]
	if parsed := slot.Load(); parsed != nil && parsed.text == text {
		return parsed.g, nil
	}
	g, err := freq.ParseDecreasing(text)
	if err == nil {
		slot.Store(&parsedDecreasing{text, g})
	}
	return g, err
}
