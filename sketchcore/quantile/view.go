package quantile

import (
	"errors"
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore"
)

// A view is a sketch of either form as its readers see it. In the relative form, each
// item is the middle of a bucket.
type view struct {
	summary
	upTo            []float64 // the weight of the items up to each, itself included
	largestVariance float64
	scale           int  // of the relative form, or noScale
	hasNegative     bool // more was deleted from some bucket than was added
}

const noScale = -1

var (
	errOverdrawn = errors.New("more rows were deleted than added for some values; delete only rows that were added")
	errTooLight  = errors.New("the weights are too small to add up; scale them up")
)

// view returns the sketch as it would be stored, so that a live sketch and its stored
// copy give the same answers. The view lasts as long as the workspace.
func (s *Sketch) view(w *workspace) *view {
	if s.decoded != nil {
		return s.decoded
	}
	v := s.unindexedView(w)
	if s.buckets == nil {
		v.prepareToStore(s.ranks.budget)
	}
	v.index()
	return v
}

// unindexedView returns a view with all that the sketch knows, but without upTo.
func (s *Sketch) unindexedView(w *workspace) *view {
	v := &w.view
	*v = view{upTo: v.upTo, scale: noScale}
	if s.buckets == nil {
		v.summary = s.ranks.flattened(w, s.ranks.fresh)
	} else {
		v.summary, v.hasNegative = s.buckets.summary(w.items)
		v.scale, w.items = s.buckets.scale, v.items
	}
	return v
}

func (v *view) index() {
	v.upTo = slices.Grow(v.upTo[:0], len(v.items))[:len(v.items)]
	weight, largest := 0.0, 0.0
	for i := range v.items {
		weight, largest = weight+v.items[i].weight, greater(largest, v.items[i].variance)
		v.upTo[i] = weight
	}
	v.weight, v.largestVariance = weight, largest
}

// read is view for a reader, which needs some rows.
func (s *Sketch) read(w *workspace) (*view, error) {
	if s.overflowed {
		return nil, sketchcore.ErrOverflow
	}
	v := s.view(w)
	return v, v.check()
}

func (v *view) check() error {
	// Each form rounds up a weight that is too small for it. That must be a negligible part.
	const margin = 1 << 20
	switch {
	case v.hasNegative:
		return errOverdrawn
	case len(v.items) == 0:
		return sketchcore.ErrEmpty
	case v.weight < margin*minWeight, v.scale != noScale && v.weight < margin*0x1p-63:
		return errTooLight
	}
	return nil
}

// span returns the least and greatest value that an item may stand for in the relative
// form. In the default form both are its own.
func (v *view) span(x key) (low, high key) {
	if v.scale == noScale {
		return x, x
	}
	m := mappingAt(v.scale)
	from, to := m.span(m.bucketOf(numberOf(x)))
	return keyOf(from), keyOf(to)
}

// weightOfFirst returns the weight of the first n items.
func (v *view) weightOfFirst(n int) float64 {
	if n == 0 {
		return 0
	}
	return v.upTo[n-1]
}

// at returns the position of the first item that has the given rank or more.
func (v *view) at(rank float64) int {
	if rank >= v.weight {
		return len(v.items) - 1
	}
	i, _ := slices.BinarySearch(v.upTo, rank)
	return i
}

// rankFor returns the rank of the quantile q.
func (v *view) rankFor(q float64) float64 {
	switch {
	case !v.fractional:
		return wholeRank(q, v.weight)
	case q == 1:
		return v.weight
	}
	// Sums of fractions are rounded, and a rank that q meets exactly must count as met.
	const tolerance = 1e-12
	return q * v.weight * (1 - tolerance)
}

// wholeRank returns ceil(q·rows), at least 1, for the q that was meant: 0.07·100 is
// just over 7 in floating point, but 7/100 is 0.07, and so the rank is 7.
func wholeRank(q, rows float64) float64 {
	rank := math.Ceil(q * rows)
	if rows < 1<<53 {
		for rank > 1 && (rank-1)/rows >= q {
			rank--
		}
		for rank/rows < q {
			rank++
		}
	}
	return max(rank, 1)
}
