package classic

import (
	"errors"
	"fmt"
	"math"
)

// Stable estimates the l_p norm of the frequencies, which is F_p^(1/p). A sum
// of p-stable variables weighted by the frequencies is distributed as the norm
// times one of them. It has no variance for p < 2, so the estimate is a median.
//
// From Indyk, "Stable Distributions, Pseudorandom Generators, Embeddings, and
// Data Stream Computation". A seeded mixer replaces Nisan's generator, and the
// counters are floats: deleting a key whose terms dwarf the rest leaves their
// rounding error behind, which matters more as p falls.
type Stable struct {
	p        float64
	median   float64
	hashes   oracle
	counters []float64
}

// minStableP keeps the variables, whose tails fall as x^-p, inside a float64.
const minStableP = 0.05

// NewStable returns an estimator of the l_p norm for p from 0.05 to 2.
func NewStable(p float64, copies int, seed uint64) (*Stable, error) {
	if err := errors.Join(checkStable(p), checkCount("copies", copies)); err != nil {
		return nil, err
	}
	return &Stable{p, medianFromCDF(stableCDF(p)), newOracle(seed), make([]float64, copies)}, nil
}

// StableCopies returns the copies that keep the norm within a relative error
// of eps, from the chance that one copy falls outside on either side.
func StableCopies(p, eps, delta float64) (int, error) {
	if err := errors.Join(checkStable(p), checkAccuracy(eps, delta)); err != nil {
		return 0, err
	}
	cdf := stableCDF(p)
	median := medianFromCDF(cdf)
	return medianCopies(max(cdf(median*(1-eps)), 1-cdf(median*(1+eps))), delta/2)
}

func checkStable(p float64) error {
	if p >= minStableP && p <= 2 {
		return nil
	}
	return fmt.Errorf("classic: p must be from %v to 2, got %v; above 2, use NewAMSSampling", minStableP, p)
}

// Add records one occurrence of x.
func (s *Stable) Add(x uint64) { s.AddWeighted(x, 1) }

// AddWeighted adds w to the frequency of x.
func (s *Stable) AddWeighted(x uint64, w int64) {
	row := s.hashes.row(x)
	for i := range s.counters {
		s.counters[i] += float64(w) * stableVariate(s.p, &row)
	}
}

// Estimate returns the estimate of the norm. Raise it to the power p for F_p.
func (s *Stable) Estimate() float64 {
	return medianOf(len(s.counters), func(i int) float64 { return math.Abs(s.counters[i]) }) / s.median
}

// Bytes returns the size of the state.
func (s *Stable) Bytes() int { return wordBytes * (1 + len(s.counters)) }

// stableVariate is the method of Chambers, Mallows and Stuck.
func stableVariate(p float64, r *row) float64 {
	theta := math.Pi * (r.uniform() - 0.5)
	if p == 1 {
		return math.Tan(theta)
	}
	return stableAt(p, theta, -math.Log(r.uniform()))
}

// stableAt is p-stable when theta is uniform on (-π/2, π/2) and e is exponential.
func stableAt(p, theta, e float64) float64 {
	cos := math.Cos(theta)
	return math.Sin(p*theta) / cos * math.Exp((1-p)/p*math.Log(math.Cos((1-p)*theta)/(e*cos)))
}

// stableCDF returns the distribution function of the variate's absolute value.
// Given theta, the variate is a power of an exponential, so only theta has to
// be integrated numerically.
func stableCDF(p float64) func(x float64) float64 {
	if p == 1 {
		return func(x float64) float64 { return 2 / math.Pi * math.Atan(x) }
	}
	const steps = 4096 // near p = 1 the integrand jumps, and the error is about 1/steps
	logs := make([]float64, steps)
	for i := range logs {
		logs[i] = math.Log(stableAt(p, (float64(i)+0.5)/steps*math.Pi/2, 1))
	}
	return func(x float64) float64 {
		logX, mean := math.Log(x), 0.0
		for _, l := range logs {
			mean += math.Exp(-math.Exp(p/(1-p)*(l-logX))) / steps
		}
		if p > 1 {
			return 1 - mean
		}
		return mean
	}
}

// medianFromCDF searches a range that holds the median for every allowed p.
func medianFromCDF(cdf func(float64) float64) float64 {
	lo, hi := 0.5, 1e4
	for hi/lo > 1+1e-6 {
		if mid := math.Sqrt(lo * hi); cdf(mid) < 0.5 {
			lo = mid
		} else {
			hi = mid
		}
	}
	return hi
}
