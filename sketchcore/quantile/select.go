package quantile

import (
	"math"
	"math/bits"

	"github.com/sqlsketch/sqlsketch/internal/tally"
)

// selectRank returns what xs[rank] would be if they were sorted.
func (w *workspace) selectRank(xs []float64, rank int) key {
	// Below this, a sample would be most of the work.
	const minSampledRows = 4 * blockRows
	if len(xs) >= minSampledRows {
		if x, found := w.selectNearSample(xs, rank); found {
			return x
		}
	}
	w.keys = appendKeys(w.keys[:0], xs)
	return tally.Select(w.keys, rank)
}

// selectNearSample is the method of Floyd and Rivest. A sample gives two values that most
// likely have the answer between them, and one pass of vector comparisons keeps only the
// rows between those.
func (w *workspace) selectNearSample(xs []float64, rank int) (x key, found bool) {
	stride := len(xs)/int(2*math.Sqrt(float64(len(xs)))) | 1
	keys := w.keys[:0]
	for i := stride / 2; i < len(xs); i += stride {
		keys = append(keys, keyOf(xs[i]))
	}
	sortKeys(keys)
	q, size := float64(rank)/float64(len(xs)), float64(len(keys))
	margin := 1 + int(2*math.Sqrt(size*q*(1-q))) // two standard deviations
	low, high := math.Inf(-1), math.Inf(1)
	if i := rank/stride - margin; i >= 0 && i < len(keys) {
		low = numberOf(keys[i])
	}
	if i := rank/stride + margin; i < len(keys) {
		high = numberOf(keys[i])
	}
	if !(low <= high) { // one is NaN
		return 0, false
	}

	near := w.rows[:0]
	for first := 0; first < len(xs); first += blockRows {
		start := min(first, len(xs)-blockRows) // the last block overlaps the one before
		below, inside, _ := scanBlock((*block)(xs[start:]), low, high)
		rank -= bits.OnesCount64(below >> (first - start))
		for inside >>= first - start; inside != 0; inside &= inside - 1 {
			near = append(near, xs[first+bits.TrailingZeros64(inside)])
		}
	}
	if w.rows, w.keys = near, appendKeys(keys[:0], near); rank < 0 || rank >= len(near) {
		return 0, false
	}
	return tally.Select(w.keys, rank), true
}
