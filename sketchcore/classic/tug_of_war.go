package classic

// TugOfWar estimates F_2, the sum of squared frequencies. Each key pulls a
// counter up or down by a random sign, and the cross terms of the counter's
// square cancel on average.
//
// From Alon, Matias and Szegedy, "The Space Complexity of Approximating the
// Frequency Moments". One hash serves 64 counters here, at no loss: the bits
// of a 4-wise independent word are independent 4-wise independent signs.
type TugOfWar struct {
	size     Size
	signs    []polynomial
	counters []int64
}

// NewTugOfWar returns an estimator of F_2.
func NewTugOfWar(size Size, seed uint64) (*TugOfWar, error) {
	if err := size.check(); err != nil {
		return nil, err
	}
	t := &TugOfWar{size, make([]polynomial, (size.cells()+63)/64), make([]int64, size.cells())}
	rng := newRand(seed)
	for i := range t.signs {
		t.signs[i] = newPolynomial(4, rng)
	}
	return t, nil
}

// TugOfWarSize returns the size for a relative error of eps. A squared
// counter's variance is 2*(F_2² - F_4).
func TugOfWarSize(eps, delta float64) (Size, error) { return meansSize(2, eps, delta) }

// Add records one occurrence of x.
func (t *TugOfWar) Add(x uint64) { t.AddWeighted(x, 1) }

// AddWeighted adds w to the frequency of x. The absolute frequencies must sum
// to under 2^63.
func (t *TugOfWar) AddWeighted(x uint64, w int64) {
	for i, h := range t.signs {
		word := h.hash(x)
		block := t.counters[64*i : min(64*(i+1), len(t.counters))]
		for j := range block {
			block[j] += w * (2*int64(word&1) - 1)
			word >>= 1
		}
	}
}

// Estimate returns the estimate of F_2.
func (t *TugOfWar) Estimate() float64 {
	return t.size.medianOfMeans(func(i int) float64 {
		z := float64(t.counters[i])
		return z * z
	})
}

// Bytes returns the size of the state.
func (t *TugOfWar) Bytes() int { return wordBytes * (1 + len(t.counters)) }
