package classic

import "math"

// TrailingZeros counts distinct keys to within a factor of 3: among d hashes,
// the longest run of trailing zeros is about log2(d).
//
// From Alon, Matias and Szegedy, "The Space Complexity of Approximating the
// Frequency Moments", with the notes' estimate 2^(z+1/2) and median trick.
// More copies raise the confidence but never narrow the factor. Unlike the
// notes' version, it reports 0 for an empty stream.
type TrailingZeros struct {
	hashes []polynomial
	ranks  []uint8 // z+1, which leaves 0 to mean that nothing was seen
}

// NewTrailingZeros returns an estimator that takes the median of its copies.
func NewTrailingZeros(copies int, seed uint64) (*TrailingZeros, error) {
	if err := checkCount("copies", copies); err != nil {
		return nil, err
	}
	t := &TrailingZeros{make([]polynomial, copies), make([]uint8, copies)}
	rng := newRand(seed)
	for i := range t.hashes {
		t.hashes[i] = newPolynomial(2, rng)
	}
	return t, nil
}

// TrailingZerosCopies returns the copies that keep the estimate between d/3
// and 3d. One copy misses on each side with probability at most √2/3.
func TrailingZerosCopies(delta float64) (int, error) {
	if err := checkFraction("delta", delta); err != nil {
		return 0, err
	}
	return medianCopies(math.Sqrt2/3, delta/2)
}

// Add records x.
func (t *TrailingZeros) Add(x uint64) {
	for i, h := range t.hashes {
		t.ranks[i] = max(t.ranks[i], h.zeros(x)+1)
	}
}

// AddWeighted records x unless w is 0.
func (t *TrailingZeros) AddWeighted(x, w uint64) {
	if w > 0 {
		t.Add(x)
	}
}

// Estimate returns the estimated number of distinct keys.
func (t *TrailingZeros) Estimate() float64 {
	if t.ranks[0] == 0 {
		return 0
	}
	return math.Exp2(medianOf(len(t.ranks), func(i int) float64 { return float64(t.ranks[i]) }) - 0.5)
}

// Bytes returns the size of the state.
func (t *TrailingZeros) Bytes() int { return wordBytes + len(t.ranks) }
