package signed

import "github.com/sqlsketch/sqlsketch/internal/tally"

// Noise says how far off a grid's estimates may be. What a value meets in its bucket
// is drawn like any other bucket, so the buckets themselves are a sample of the noise,
// and that assumes nothing about the weights.
type Noise []step

// step says that an estimate is off by more than reach with at most this chance.
type step struct {
	chance float64
	reach  int64
}

// Noise measures the grid's noise.
func (g *Grid) Noise() (noise Noise) {
	sizes := make([]int64, len(g.buckets))
	for i, b := range g.buckets {
		sizes[i] = magnitude(b)
	}
	// Each step has an eighth fewer buckets above it, and so a third less chance.
	for above := len(sizes) / 2; ; above = above * 7 / 8 {
		rank := len(sizes) - 1 - above
		reach := tally.Select(sizes, rank)
		sizes = sizes[rank:]
		// The median is too high if three of the five rows are, which can happen in
		// ten ways, and as likely too low. Half of the buckets above have either sign.
		p := float64(above+1) / float64(2*len(g.buckets))
		noise = append(noise, step{2 * 10 * p * p * p, reach})
		if above == 0 {
			return noise
		}
	}
}

// Reach returns an error that an estimate passes with at most the given chance. The nil
// Noise is that of an exact count.
func (n Noise) Reach(chance float64) (reach int64) {
	for _, s := range n {
		if reach = s.reach; s.chance <= chance {
			break
		}
	}
	return reach
}

// Squares returns each row's sum of squares, which is an unbiased estimate of F2.
func (g *Grid) Squares() (squares [Depth]float64) {
	for r := range squares {
		for _, b := range g.row(r) {
			squares[r] += float64(float64(b) * float64(b))
		}
	}
	return squares
}

// Peak returns a number that no value's estimate passes, known or unknown.
func (g *Grid) Peak() int64 {
	var peaks [Depth]int64
	for r := range peaks {
		for _, b := range g.row(r) {
			peaks[r] = max(peaks[r], magnitude(b))
		}
	}
	return Median(peaks)
}
