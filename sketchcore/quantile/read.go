package quantile

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// Quantile returns a value of the input whose rank is about ceil(q·rows), and
// two more that hold the true one between them with the given chance. It never
// falls as q rises, and is exact for q = 0 and 1.
//
// A Relative sketch returns the middle and the ends of the range that the true value is
// certainly in.
func (s *Sketch) Quantile(q, confidence float64) (sketchcore.Bounds, error) {
	w := takeWorkspace()
	defer w.release()
	v, err := s.read(w)
	if err = cmp.Or(checkQ(q), checkConfidence(confidence), err); err != nil {
		return sketchcore.Bounds{}, err
	}
	rank := v.rankFor(q)
	x := v.items[v.at(rank)].value
	low, high := v.span(x)
	if isEnd := q == 0 || rank >= v.weight || rank == 1 && !v.fractional; !isEnd && !v.isLossless() {
		low, high = v.around(rank, confidence)
	}
	return sketchcore.Bounds{Estimate: numberOf(x), Lower: numberOf(low), Upper: numberOf(high)}, nil
}

// AppendQuantiles appends the estimate for each q to dst. It is quicker than Quantile.
func (s *Sketch) AppendQuantiles(dst []float64, qs ...float64) ([]float64, error) {
	for _, q := range qs {
		if err := checkQ(q); err != nil {
			return dst, err
		}
	}
	if s.overflowed {
		return dst, sketchcore.ErrOverflow
	}
	w := takeWorkspace()
	defer w.release()
	asStored := s.decoded != nil || s.buckets == nil && s.ranks.lowTail+s.ranks.highTail == 0
	if rows := s.rawRows(); !asStored && len(rows) > 0 && len(qs) <= maxSelections {
		for _, q := range qs {
			x := numberOf(w.selectRank(rows, int(wholeRank(q, float64(len(rows))))-1))
			if s.buckets != nil {
				m := mappingAt(s.buckets.scale)
				x = m.middle(m.bucketOf(x))
			}
			dst = append(dst, x)
		}
		return dst, nil
	}
	var v *view
	if asStored {
		v = s.view(w)
	} else {
		v = s.unindexedView(w)
		v.index()
	}
	if err := v.check(); err != nil {
		return dst, err
	}
	for _, q := range qs {
		dst = append(dst, numberOf(v.items[v.at(v.rankFor(q))].value))
	}
	return dst, nil
}

// maxSelections is about how many selections cost as much as a sort.
const maxSelections = 6

// rawRows returns all the rows if they are still as they came, and otherwise none.
func (s *Sketch) rawRows() []float64 {
	switch {
	case s.buckets != nil && s.buckets.isRaw():
		return s.buckets.fresh
	case s.buckets == nil && s.ranks.isRaw():
		return s.ranks.fresh
	}
	return nil
}

// Rank returns the share of the rows that are at most x, with an interval that
// holds it with the given chance. A Relative sketch counts all of the range that x is in.
func (s *Sketch) Rank(x, confidence float64) (sketchcore.Bounds, error) {
	w := takeWorkspace()
	defer w.release()
	v, err := s.read(w)
	if err = cmp.Or(checkConfidence(confidence), err); err != nil {
		return sketchcore.Bounds{}, err
	}
	low, high := v.span(keyOf(x))
	n := countUpTo(v.items, high)
	rank := v.weightOfFirst(n)
	lower, upper := rank, rank
	switch {
	case keyOf(x) < high:
		lower = v.weightOfFirst(countUpTo(v.items, low-1))
	case n > 0 && n < len(v.items) && !v.isLossless():
		slack := math.Sqrt(v.doubtAt(rank, confidence).squaredSlack(&v.items[n-1]))
		lower, upper = max(rank-slack, 0), min(rank+slack, v.weight)
		if !v.fractional { // the minimum is known to count, and the maximum not to
			lower, upper = max(rank-math.Ceil(slack), 1), max(min(rank+math.Ceil(slack), v.weight-1), rank)
		}
	}
	return sketchcore.Bounds{Estimate: rank / v.weight, Lower: lower / v.weight, Upper: upper / v.weight}, nil
}

func checkQ(q float64) error {
	if !(q >= 0 && q <= 1) {
		return fmt.Errorf("q must be between 0 and 1, got %v", q)
	}
	return nil
}

func checkConfidence(confidence float64) error {
	if !(confidence > 0 && confidence < 1) {
		return fmt.Errorf("confidence must be between 0 and 1, got %v", confidence)
	}
	return nil
}

// doubt says how far the ranks near a certain one may be off.
type doubt struct {
	inherited *inherited
	factor    float64 // from a variance to the square of an interval's half
	tail      float64 // the most rows on that rank's shorter side
}

// normalMargin widens the intervals. A few large steps make up most of an error, so it is
// only roughly normal.
const normalMargin = 1.1

func (v *view) doubtAt(rank, confidence float64) doubt {
	z := normalMargin * detmath.Z(1-confidence)
	d := doubt{inherited: &v.inherited, factor: z * z * v.repetition()}
	d.tail = min(rank, v.weight-rank) + math.Sqrt(d.factor*(v.inherited.compacted+v.inherited.sampled))
	return d
}

// squaredSlack returns the square of how far the rank may be off, from an item up to the next.
func (d doubt) squaredSlack(it *item) float64 {
	return d.factor * (it.variance + d.inherited.variance(it.value, d.tail))
}

// around returns the first item that may have a rank, and the first from which all surely do.
func (v *view) around(rank, confidence float64) (low, high key) {
	d := v.doubtAt(rank, confidence)
	widest := math.Ceil(math.Sqrt(d.factor * (v.largestVariance + v.inherited.compacted + v.inherited.sampled)))
	step := 1.0 // a slack is rounded up to whole rows
	if v.fractional {
		step = 0
	}
	middle := v.at(rank)
	first, last := middle, middle
	for i := v.at(rank - widest); i < first; i++ {
		if short := rank - v.upTo[i] - step; d.squaredSlack(&v.items[i]) > short*short {
			first = i
		}
	}
	for i := min(v.at(rank+widest), len(v.items)-2); i >= last; i-- {
		if over := v.upTo[i] - rank; d.squaredSlack(&v.items[i]) > over*over {
			last = i + 1
		}
	}
	return v.items[first].value, v.items[last].value
}
