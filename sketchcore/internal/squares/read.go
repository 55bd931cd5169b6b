package squares

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/moments"
)

// Level summarises the table for moments.Stream.Second: as one row without a large
// collision, and what the mean of all such rows adds to its squares.
func (t *Table) Level() moments.Level {
	mean := moments.MeanOfRows{Rows: Rows, GroupBuckets: buckets}
	type summary struct{ excess, gap float64 } // gap is from a group's least row to its largest
	groups, total := make([]summary, len(t.narrow)), 0.0
	for group := range groups {
		sums, centring := t.squaresOf(group)
		average, least, most := 0.0, sums[0], sums[0]
		for _, sum := range &sums {
			average += float64(sum / Rows)
			if sum < least {
				least = sum
			} else if sum > most {
				most = sum
			}
		}
		groups[group] = summary{average - sums[0], most - least}
		total += average - centring
	}
	// Light values that share a giant's bucket move a row by up to F_2/√Buckets, as a
	// standard deviation. To leave out such rows would bias the mean, so a collision has
	// to be five of those: 4% of F_2 at MinWidth, which is 0.5% in the mean.
	mean.LargestCollision = 5 * max(total, 0) * buckets / (buckets - 1) / math.Sqrt(float64(t.Buckets()))

	counters := t.Row(0, make([]int64, t.Buckets()))
	for group, s := range groups {
		if s.gap > mean.LargestCollision {
			s.excess = t.leaveOutCollisions(group, mean.LargestCollision, counters[group*buckets:])
		}
		mean.Excess += s.excess
	}
	level := moments.NewLevel(counters, slices.Min(counters), 1)
	level.Mean = &mean
	return level
}

// leaveOutCollisions copies out a group's least row, and returns the excess over it of the
// mean of the rows that are within largest of it.
func (t *Table) leaveOutCollisions(group int, largest float64, dst []int64) (excess float64) {
	sums, _ := t.squaresOf(group)
	least, kept := slices.Min(sums[:]), 0.0
	t.copyRow(dst, group, slices.Index(sums[:], least))
	for _, sum := range sums {
		if sum-least <= largest {
			kept, excess = kept+1, excess+(sum-least)
		}
	}
	return excess / kept
}

// squaresOf returns, for each row of a group, the sum of its counters' squares. They are
// counted from some origin, and less centring they would be from their mean.
func (t *Table) squaresOf(group int) (sums [Rows]float64, centring float64) {
	var counters [buckets]int64
	var total int64
	t.copyRow(counters[:], group, 0)
	for _, c := range &counters {
		total += c
	}
	if t.wide[group] == nil {
		for row, word := range &t.narrow[group] {
			sums[row] = float64(squaresOfBytes(word))
		}
		return sums, float64(total*total) / buckets
	}
	origin, rest := total/buckets, total%buckets
	for row := range sums {
		t.copyRow(counters[:], group, row)
		sum := 0.0
		for _, c := range &counters {
			x := float64(c - origin)
			sum += float64(x * x)
		}
		sums[row] = sum
	}
	return sums, float64(rest*rest) / buckets
}

// squaresOfBytes returns the sum of the squares of eight bytes below fullByte. Four of them,
// 16 bits apart, times the same four in reverse have their squares' sum in the top 16 bits.
func squaresOfBytes(word uint64) int64 {
	const even = 0x00ff00ff00ff00ff
	reversed := bits.ReverseBytes64(word)
	return int64((word&even)*(reversed>>8&even)>>48 + (word>>8&even)*(reversed&even)>>48)
}

// RowsAgree reports whether all the rows of each group have one total, as any stream's do.
// No row's total may overflow.
func (t *Table) RowsAgree() bool {
	var counters [buckets]int64
	for group := range t.narrow {
		var totals [Rows]int64
		for row := range totals {
			t.copyRow(counters[:], group, row)
			for _, c := range &counters {
				totals[row] += c
			}
			if totals[row] != totals[0] {
				return false
			}
		}
	}
	return true
}
