package classic

import (
	"fmt"
	"maps"
	"math"
	"slices"
)

// DecreasingSum estimates the sum of g(frequency) over the distinct keys, for
// any nonnegative g that never increases, such as a negative power. It counts
// a pairwise independent sample of the keys exactly.
//
// From Braverman and Chestnut, "Universal Sketches for the Frequency Negative
// Moments and Other Decreasing Streaming Sums", without deletions. It samples
// at least as densely as their proof asks: s = 9(σ+1)/eps keys in expectation.
//
// The paper finds that rate with a separate distinct count and room for 96s
// keys at each rate. Here one table of 3s keys halves its rate when full, and
// the promise is the same, an error within eps with probability 2/3: the rates
// that are dense enough fail with probability under 1/9 + 1/18 + ... = 2/9,
// and the last of them overflows with probability at most 2/s <= 1/9.
type DecreasingSum struct {
	g        func(frequency uint64) float64
	capacity int
	sampler  polynomial
	level    uint8
	counts   map[uint64]uint64
}

// NewDecreasingSum returns an estimator for streams of total weight at most m
// with at most n distinct keys. On a larger stream it keeps to the same space
// but promises nothing.
func NewDecreasingSum(g func(frequency uint64) float64, eps float64, m, n, seed uint64) (*DecreasingSum, error) {
	sigma, err := Sigma(g, eps, m, n)
	if err != nil {
		return nil, err
	}
	s := 9 * (float64(sigma) + 1) / eps
	return &DecreasingSum{
		g: g,
		// The table grows on demand, so a huge capacity is no error.
		capacity: int(min(math.Ceil(3*s), math.MaxInt32)),
		sampler:  newPolynomial(2, newRand(seed)),
		counts:   map[uint64]uint64{},
	}, nil
}

// Sigma bounds the paper's σ: the most distinct keys, up to n, in a stream of
// weight at most m whose sum is at most g(1)/eps, so small that one key can
// sway it. Every algorithm needs Ω(σ) bits.
//
// The result is at least σ and below 4(σ+1). Trying only streams of one
// frequency loses a factor of 2, and only powers of two another. It checks g
// just at those points.
func Sigma(g func(frequency uint64) float64, eps float64, m, n uint64) (uint64, error) {
	if err := checkFraction("eps", eps); err != nil {
		return 0, err
	}
	if g == nil || m == 0 || n == 0 {
		return 0, fmt.Errorf("classic: g must be set and m and n at least 1, got m = %d and n = %d", m, n)
	}
	top := g(1)
	if top <= 0 || math.IsNaN(top) || math.IsInf(top, 0) {
		return 0, fmt.Errorf("classic: g(1) must be positive and finite, got %v", top)
	}
	best, previous := 0.0, top
	for y := uint64(1); ; y += min(y, m-y) {
		v := g(y)
		if v < 0 || v > previous || math.IsNaN(v) {
			return 0, fmt.Errorf("classic: g must not increase or be negative, got g(%d) = %v after %v", y, v, previous)
		}
		keys := float64(m) / float64(y)
		if v > 0 {
			keys = min(keys, top/(eps*v))
		}
		best, previous = max(best, keys), v
		if y == m {
			break
		}
	}
	if limit := min(m, n); 4*best >= float64(limit) {
		return limit, nil
	}
	return uint64(4 * best), nil
}

// Add records one occurrence of x.
func (d *DecreasingSum) Add(x uint64) { d.AddWeighted(x, 1) }

// AddWeighted records w occurrences of x.
func (d *DecreasingSum) AddWeighted(x, w uint64) {
	if w == 0 || d.sampler.zeros(x) < d.level {
		return
	}
	d.counts[x] += w
	for len(d.counts) > d.capacity {
		d.level++
		maps.DeleteFunc(d.counts, func(key, _ uint64) bool { return d.sampler.zeros(key) < d.level })
	}
}

// Estimate returns the estimated sum of g.
func (d *DecreasingSum) Estimate() float64 { return d.EstimateOf(d.g) }

// EstimateOf returns the estimated sum of another decreasing function. The
// sketch is universal: the promise covers every function whose σ is no larger.
func (d *DecreasingSum) EstimateOf(g func(frequency uint64) float64) float64 {
	sum := 0.0
	// Map order would change the rounding from one call to the next.
	for _, f := range slices.Sorted(maps.Values(d.counts)) {
		sum += g(f)
	}
	return math.Ldexp(sum, int(d.level))
}

// Bytes returns the size of the state, counting only the keys now held.
func (d *DecreasingSum) Bytes() int { return wordBytes + 1 + 2*wordBytes*len(d.counts) }
