package squares

import (
	"math/bits"
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/moments"
)

// Level summarises the table for moments.Stream.Second: as one row without a large
// collision, and what the mean of all such rows adds to its squares.
func (t *Table) Level() moments.Level {
	mean := moments.MeanOfRows{Rows: Rows, GroupBuckets: buckets, Buckets: float64(t.Buckets())}
	type summary struct{ excess, gap float64 } // gap is at least that from a group's least row to its largest
	groups, total := make([]summary, len(t.narrow)), 0.0
	for group := range groups {
		if t.wide[group] == nil {
			first, all, count := t.narrow[group].squares()
			groups[group] = summary{float64(all-Rows*first) / Rows, float64(all)}
			total += float64(float64(all)/Rows) - float64(float64(count*count)/buckets)
			continue
		}
		sums, centring := t.squaresOf(group)
		average := 0.0
		for _, sum := range &sums {
			average += float64(sum / Rows)
		}
		groups[group] = summary{average - sums[0], slices.Max(sums[:]) - slices.Min(sums[:])}
		total += average - centring
	}
	mean.Total = uncentred(max(total, 0))
	harmless := mean.LargestCollision(0)

	// Most groups show their first row of bytes, which a histogram sums up faster.
	var small [fullByte]int32
	counters := make([]int64, 0, buckets*t.widened)
	for group, s := range groups {
		var row [buckets]int64
		switch {
		case s.gap > harmless:
			s.excess = t.leaveOutCollisions(group, &mean, row[:])
			counters = append(counters, row[:]...)
		case t.wide[group] != nil:
			t.copyRow(row[:], group, 0)
			counters = append(counters, row[:]...)
		default:
			for word, i := t.narrow[group][0], 0; i < buckets; word, i = word>>8, i+1 {
				small[word%fullByte]++
			}
		}
		mean.Excess += s.excess
	}
	level := moments.NewLevelWithHistogram(counters, small[:])
	level.Mean = &mean
	return level
}

// uncentred returns the F_2 for which a group's squares, counted from their mean, are expected.
func uncentred(squares float64) float64 { return float64(squares * buckets / (buckets - 1)) }

// leaveOutCollisions copies out the first of a group's rows that show no large collision,
// and returns the excess of their mean over that row.
func (t *Table) leaveOutCollisions(group int, mean *moments.MeanOfRows, dst []int64) (excess float64) {
	sums, centring := t.squaresOf(group)
	least, kept := slices.Min(sums[:]), 0.0
	largest := mean.LargestCollision(uncentred(least - centring))
	shown := slices.IndexFunc(sums[:], func(sum float64) bool { return sum-least <= largest })
	t.copyRow(dst, group, shown)
	for _, sum := range &sums {
		if sum-least <= largest {
			kept, excess = kept+1, excess+(sum-sums[shown])
		}
	}
	return excess / kept
}

// squares returns the sum of the squares in the first row and in all, and a row's total.
func (n *narrow) squares() (first, all, count int64) {
	for _, word := range n {
		all += squaresOfBytes(word)
	}
	const each16 = 0x0001000100010001 // times which the top 16 bits are the sum of all four
	return squaresOfBytes(n[0]), all, int64((n[0]&evenBytes + n[0]>>8&evenBytes) * each16 >> 48)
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

const evenBytes = 0x00ff00ff00ff00ff

// squaresOfBytes returns the sum of the squares of eight bytes below fullByte. Four of them,
// 16 bits apart, times the same four in reverse have their squares' sum in the top 16 bits.
func squaresOfBytes(word uint64) int64 {
	reversed := bits.ReverseBytes64(word)
	return int64((word&evenBytes)*(reversed>>8&evenBytes)>>48 + (word>>8&evenBytes)*(reversed&evenBytes)>>48)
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
