package quantile

import (
	"errors"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// inherited is the error of the KLL sketches that went into a summary: those of format 1,
// and other systems'. Theirs is as large in the tails as in the middle. It is kept apart
// from the items' own variance, where it would use up the tails' budget for good.
type inherited struct {
	compacted float64 // the variance of any rank from low up to high
	// A sampler, which let one row stand for a block, adds this much more. But it
	// can't misjudge a few rows by much: t rows of a block add t·(block - t).
	sampled, block float64
	low, high      key
}

func (h *inherited) isZero() bool { return h.compacted+h.sampled == 0 }

func (h *inherited) merge(o inherited) {
	switch {
	case o.isZero():
	case h.isZero():
		*h = o
	default:
		*h = inherited{h.compacted + o.compacted, h.sampled + o.sampled, max(h.block, o.block), min(h.low, o.low), max(h.high, o.high)}
	}
}

// variance bounds that of the rank of x, which has at most tail rows on its shorter side.
func (h *inherited) variance(x key, tail float64) float64 {
	if x < h.low || x >= h.high {
		return 0
	}
	return h.compacted + lesser(h.sampled, float64(tail*h.block))
}

// withEnds returns a KLL sketch's items with its true minimum and maximum, which it keeps
// apart. Each takes a row from the item next to it.
func withEnds(items []item, low, high key) []item {
	var ends []item
	if first := &items[0]; first.value > low {
		first.weight--
		ends = append(ends, item{value: low, weight: 1})
	}
	if last := &items[len(items)-1]; last.value < high {
		last.weight--
		ends = append(ends, item{value: high, weight: 1})
	}
	kept := items[:0]
	for _, it := range items {
		if it.weight > 0 {
			kept = append(kept, it)
		}
	}
	return mergeItems(nil, kept, ends)
}

// Summary is a sketch as other systems keep one: values that each stand for some rows.
type Summary struct {
	Values  []float64 // in any order
	Weights []int64   // one for each value, from 1 up
	// Min and Max are the true ends, which Values may lack.
	Min, Max float64
	// Eps is the error in rank, as a share of the rows, that holds 95% of the time. It is
	// 0 if each value stands only for rows that equal it.
	Eps float64
}

// FromSummary returns a sketch whose intervals allow for the summary's error. The Config
// sizes it for the rows and sketches that come later.
func FromSummary(c Config, from Summary) (*Sketch, error) {
	s, err := New(c)
	switch {
	case err != nil:
		return nil, err
	case c.Relative || len(from.Values) != len(from.Weights) || !(from.Eps >= 0 && from.Eps <= 1):
		return nil, errors.New("a summary needs a weight for each value, and an error in rank from 0 to 1")
	case len(from.Values) == 0:
		return s, nil
	}
	low, high := keyOf(from.Min), keyOf(from.Max)
	rows := make([]item, len(from.Values))
	for i, x := range from.Values {
		rows[i] = item{value: keyOf(x), weight: float64(from.Weights[i])}
		if from.Weights[i] < 1 || !s.count(amount{whole: from.Weights[i]}) || rows[i].value < low || rows[i].value > high {
			return nil, errors.New("a summary's values must lie between its ends, with weights from 1 up that total less than 2^63")
		}
	}
	if s.total.whole == 1 && low != high {
		return nil, errors.New("a summary of one row can't have two ends")
	}
	m := &s.ranks.summary
	m.items = withEnds(new(workspace).sortWeighted(rows), low, high)
	deviation := from.Eps * s.total.float() / detmath.Z(defaultDelta)
	m.inherited = inherited{compacted: deviation * deviation, low: low, high: high}
	m.sum = sumOf(m.items)
	s.finishDecoding()
	return s, nil
}

// Summary returns the sketch's values in rising order. It needs the default form, and
// whole weights.
func (s *Sketch) Summary() (Summary, error) {
	if s.buckets != nil || s.ranks.fractional {
		return Summary{}, errors.New("only a sketch with its error in rank, and with whole weights, is a list of its rows' values; " +
			"build it without Config.Relative, and round or scale the weights")
	}
	if s.isEmpty() {
		return Summary{}, nil
	}
	w := takeWorkspace()
	defer w.release()
	v, err := s.read(w)
	if err != nil {
		return Summary{}, err
	}
	to := Summary{Min: numberOf(v.items[0].value), Max: numberOf(v.items[len(v.items)-1].value)}
	variance := v.largestVariance + v.inherited.compacted + v.inherited.sampled
	to.Eps = min(detmath.Z(defaultDelta)*math.Sqrt(v.repetition()*variance)/v.weight, 1)
	// Weights above 2^53 are rounded, so the heaviest item makes up the total.
	heaviest, rest := 0, s.total.whole
	for i, it := range v.items {
		weight := int64(min(it.weight, 0x1p63-0x1p10))
		to.Values, to.Weights, rest = append(to.Values, numberOf(it.value)), append(to.Weights, weight), rest-weight
		if weight > to.Weights[heaviest] {
			heaviest = i
		}
	}
	to.Weights[heaviest] += rest
	return to, nil
}
