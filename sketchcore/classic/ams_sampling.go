package classic

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
)

// AMSSampling estimates F_k, the sum of frequency^k. If the key at a uniform
// one of m positions occurs r times from there on, m*(r^k - (r-1)^k) has mean
// F_k, because the differences telescope.
//
// From Alon, Matias and Szegedy, "The Space Complexity of Approximating the
// Frequency Moments". It adds weights, and k need not be an integer.
type AMSSampling struct {
	k       float64
	size    Size
	rng     *rand.Rand
	length  uint64
	samples []suffixCount
}

type suffixCount struct{ key, count uint64 }

// NewAMSSampling returns an estimator of F_k for k >= 1.
func NewAMSSampling(k float64, size Size, seed uint64) (*AMSSampling, error) {
	if err := errors.Join(checkOrder(k), size.check()); err != nil {
		return nil, err
	}
	return &AMSSampling{k: k, size: size, rng: newRand(seed), samples: make([]suffixCount, size.cells())}, nil
}

// AMSSamplingSize returns the size for a relative error of eps on at most n
// distinct keys. A sample's variance is at most k * n^(1-1/k) * F_k².
func AMSSamplingSize(k float64, n uint64, eps, delta float64) (Size, error) {
	if err := checkOrder(k); err != nil {
		return Size{}, err
	}
	return meansSize(k*math.Pow(float64(n), 1-1/k), eps, delta)
}

func checkOrder(k float64) error {
	if k >= 1 && !math.IsInf(k, 1) {
		return nil
	}
	return fmt.Errorf("classic: k must be finite and at least 1, got %v; below 1, use NewStable or NewDecreasingSum", k)
}

// Add records one occurrence of x.
func (a *AMSSampling) Add(x uint64) { a.AddWeighted(x, 1) }

// AddWeighted records w occurrences of x. All weights must sum to under 2^64.
func (a *AMSSampling) AddWeighted(x, w uint64) {
	if w == 0 {
		return
	}
	a.length += w
	for i := range a.samples {
		// Counting from the end lets one draw decide both whether the sample
		// moves into the new run and how much of the run follows it.
		if back := a.rng.Uint64N(a.length); back < w {
			a.samples[i] = suffixCount{x, back + 1}
		} else if a.samples[i].key == x {
			a.samples[i].count += w
		}
	}
}

// Estimate returns the estimate of F_k.
func (a *AMSSampling) Estimate() float64 {
	if a.length == 0 {
		return 0
	}
	return float64(a.length) * a.size.medianOfMeans(func(i int) float64 {
		// Subtracting the two powers would cancel most digits when r is large.
		r := float64(a.samples[i].count)
		return -math.Pow(r, a.k) * math.Expm1(a.k*math.Log1p(-1/r))
	})
}

// Bytes returns the size of the state.
func (a *AMSSampling) Bytes() int { return 2 * wordBytes * (1 + len(a.samples)) }
