// Package zipf makes skewed input for tests, benchmarks and studies: a few values
// are very common and most are rare, as words and visitors are.
package zipf

import "math"

// Counts returns the frequencies of n values, largest first. The value of rank r
// has top/r^s rows, and at least one.
func Counts(s float64, n int, top float64) []int64 {
	counts := make([]int64, n)
	for i := range counts {
		counts[i] = max(1, int64(top/math.Pow(float64(i+1), s)))
	}
	return counts
}

// Rank turns a uniform draw u from [0, 1) into a rank from 1 up to n, where rank r
// has a chance of about 1/(r·ln n).
func Rank(u, n float64) int64 { return int64(math.Exp(u * math.Log(n))) }
