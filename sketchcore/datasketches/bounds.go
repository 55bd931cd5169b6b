package datasketches

import (
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bernoulli"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// mostDeviations is the widest interval that the library has for HLL and CPC.
const mostDeviations = 3

// atConfidence returns bounds at any confidence, given those at 1, 2 and 3 standard deviations.
// It goes from one to the next by a constant factor, and past the last by the last factor.
func atConfidence(confidence, estimate float64, interval func(deviations int) (lower, upper float64)) (sketchcore.Bounds, error) {
	alpha, err := bernoulli.Alpha(confidence)
	if err != nil || estimate == 0 {
		return sketchcore.Bounds{}, err
	}
	z := detmath.Z(alpha)
	inner, outer := sketchcore.Exactly(estimate), sketchcore.Exactly(estimate)
	step := min(int(z), mostDeviations-1)
	if step > 0 {
		inner.Lower, inner.Upper = interval(step)
	}
	outer.Lower, outer.Upper = interval(step + 1)
	between := func(from, to float64) float64 { return from * detmath.Pow(to/from, z-float64(step)) }
	return sketchcore.Bounds{
		Estimate: estimate,
		Lower:    min(between(inner.Lower, outer.Lower), estimate),
		Upper:    max(between(inner.Upper, outer.Upper), estimate),
	}, nil
}

// Config sets the size of an HLL or a theta sketch. The zero value gives the default.
type Config struct {
	// Eps is the relative error of the distinct count that is kept 95% of the time,
	// also after merges. Zero gives DataSketches' usual lgK of 12.
	Eps float64
}

const defaultLgK = 12

// sizing is how a sketch's error falls with k, its number of registers or hashes.
type sizing struct {
	// deviation is the relative standard deviation times √k.
	deviation      float64
	minLgK, maxLgK int
}

// eps returns the error that a size keeps to 95% of the time, to two digits. An estimate is
// k over something nearly normal, so it errs further above than below.
func (s sizing) eps(lgK int) float64 {
	reach := detmath.Z(bernoulli.DefaultDelta) * s.deviation / math.Sqrt(float64(int(1)<<lgK))
	return detmath.CeilTwoDigits(reach * (1 + float64(reach/4)))
}

// lgK returns the least size that keeps to the config.
func (s sizing) lgK(c Config) (int, error) {
	switch {
	case !(c.Eps >= 0 && c.Eps < 1):
		return 0, fmt.Errorf("eps must be between 0 and 1, got %v", c.Eps)
	case c.Eps == 0:
		return defaultLgK, nil
	}
	for lgK := s.minLgK; lgK <= s.maxLgK; lgK++ {
		if s.eps(lgK) <= c.Eps {
			return lgK, nil
		}
	}
	return 0, fmt.Errorf("eps=%v needs an lgK above %d; the smallest eps that fits is %v", c.Eps, s.maxLgK, s.eps(s.maxLgK))
}

func (s sizing) params(lgK int) []sketchcore.Param {
	return []sketchcore.Param{{Name: "eps", Value: s.eps(lgK)}, {Name: "lg_k", Value: lgK}}
}
