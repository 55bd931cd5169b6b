package quantile

import (
	"math"
	"math/bits"

	"github.com/sqlsketch/sqlsketch/internal/tally"
)

// A block is as many rows as a mask has bits.
type block = [blockRows]float64

const blockRows = 64

// scanBlockPortable is scanBlock, which marks the rows that are below low, and those from
// low to high. NaN is neither. It adds the rows up in the order that vectors would.
func scanBlockPortable(rows *block, low, high float64) (below, inside uint64, sum float64) {
	var sums [8]float64
	var atMostHigh uint64
	for i := blockRows - 1; i >= 0; i-- {
		x := rows[i]
		sums[i%8] += x
		below, atMostHigh = below<<1|uint64(tally.Bit(x < low)), atMostHigh<<1|uint64(tally.Bit(x <= high))
	}
	return below, atMostHigh &^ below, ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

// sampler spares most rows of a long stream their search. Of the rows in the body, which is
// all but the tails, it passes on one at random for each stretch of the stream, with the
// weight of those in that stretch. The rest cost only their share of a vector comparison.
type sampler struct {
	stretch   int // a power of two up to blockRows, or 0 if no row is skipped
	low, high key // the body is strictly between these, which are values of the summary
	weight    float64
}

// samplerShare is the part of a tail's budget that the sampler may use up.
const samplerShare = 0.5

// newSampler returns the one that passes on the fewest rows.
//
// With stretches of b, a rank that has a and c of the body's rows on its two sides gains a
// variance of at most b·a·c/(a + c). In the middle that is b·n/4. In a tail, t rows from the
// end and a into the body, it is under b·a, and the budget is slope²·(t + a)² ≥ 4·slope²·t·a.
func newSampler(items []item, allowed *allowance, n float64) sampler {
	// Sampling has a cost of its own, so it must spare a good part of the rows.
	best, leastPassed := sampler{}, 0.7
	var lowTail, highTail float64
	for b := 2.0; b <= blockRows && b*n/4 <= allowed.middle*allowed.middle; b *= 2 {
		tail := func(leastDeviation float64) float64 {
			if b <= samplerShare*allowed.slope*leastDeviation {
				return 0
			}
			return b / (4 * samplerShare * allowed.slope * allowed.slope)
		}
		if passed := (tail(allowed.low)+tail(allowed.high))/n + 1/b; passed < leastPassed {
			best.stretch, leastPassed, lowTail, highTail = int(b), passed, tail(allowed.low), tail(allowed.high)
		}
	}
	first, last := 0, len(items)-1
	for lowTail -= items[first].weight; first < last && lowTail > 0; lowTail -= items[first].weight {
		first++
	}
	for highTail -= items[last].weight; first < last && (highTail > 0 || items[last].value == nanKey); highTail -= items[last].weight {
		last--
	}
	if best.low, best.high = items[first].value, items[last].value; best.high-best.low < 2 {
		return sampler{}
	}
	return best
}

// pass writes the rows that it passes on, and their weights. It returns their number, and
// the sum of all the rows.
func (s *sampler) pass(chunk *[chunkRows]float64, coins *coins, keys *[chunkRows]key, weights *[chunkRows]float64) (n int, sum float64) {
	low, high := numberOf(s.low+1), numberOf(s.high-1)
	width, place := uint(s.stretch), 64-uint(bits.TrailingZeros(uint(s.stretch)))
	stretchMask, sampled := uint64(math.MaxUint64)>>(64-width), 0
	for first := 0; first < chunkRows; first += blockRows {
		rows := (*block)(chunk[first:])
		_, body, blockSum := scanBlock(rows, low, high)
		sum, sampled = sum+blockSum, sampled+bits.OnesCount64(body)
		for tails := ^body; tails != 0; tails, n = tails&(tails-1), n+1 {
			keys[n], weights[n] = keyOf(rows[bits.TrailingZeros64(tails)%blockRows]), 1
		}
		for start := uint(0); start < blockRows; start += width {
			candidates := body >> start & stretchMask
			if candidates == 0 {
				continue
			}
			i := coins.next() >> (place & 63)
			for candidates>>(i&63)&1 == 0 {
				i = coins.next() >> (place & 63)
			}
			keys[n], weights[n] = keyOf(rows[(start+uint(i))%blockRows]), float64(bits.OnesCount64(candidates))
			n++
		}
	}
	s.weight += float64(sampled)
	return n, sum
}

// addVariance gives the sampler's variance to the items that have come since it was made,
// and returns the mean of what it gave.
func (s *sampler) addVariance(items []item) (mean float64) {
	if s.weight == 0 {
		return 0
	}
	body := items[countUpTo(items, s.low)-1 : countUpTo(items, s.high-1)]
	// The weights on each side are estimates, which may miss a stretch.
	b := float64(s.stretch)
	below, total := b-body[0].weight, totalWeight(body[1:])+b+b
	for i := range body {
		below += body[i].weight
		variance := float64(b * lesser(below*greater(total-below, b)/total, s.weight/4))
		body[i].variance, mean = body[i].variance+variance, mean+variance
	}
	return mean / float64(len(items))
}
