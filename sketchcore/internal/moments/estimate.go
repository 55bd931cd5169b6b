package moments

import (
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// Estimate is a value with a model of its error.
type Estimate struct {
	Value    float64
	Variance float64 // of the part of the error that is about normal
	// Missed is the variance that one value could add, for each unit that it
	// adds to the sum, without showing in the sketch. The variance that is seen
	// says nothing of such values.
	Missed      float64
	MissedBelow float64 // the same for values that take from the sum
	collisions  *collisions
}

// Bounds returns the interval that misses with chance alpha.
func (e Estimate) Bounds(alpha float64) sketchcore.Bounds {
	half := e.Margin(alpha)
	return sketchcore.Bounds{
		Estimate: e.Value,
		Lower:    e.Value - widen(half, e.MissedBelow, alpha),
		Upper:    e.Value + widen(half, e.Missed, alpha),
	}
}

// widen returns the margin for a side on which the variance grows by missed
// for each unit of distance. This is Wilson's score interval.
func widen(margin, missed, alpha float64) float64 {
	z := detmath.Z(alpha)
	c := float64(z * z * missed / 2)
	return c + math.Sqrt(float64(c*c)+float64(margin*margin))
}

// Margin returns the half-width of the interval, without the missed values.
func (e Estimate) Margin(alpha float64) float64 {
	// The model is only close to the truth, so it gets less than all of alpha.
	alpha = float64(0.88 * alpha)
	if e.collisions == nil {
		return detmath.Z(alpha) * math.Sqrt(max(e.Variance, 0))
	}
	return e.collisions.mixture(max(e.Variance, 0), alpha).quantile(alpha)
}

// Clamp confines an estimate and its interval to what is known for certain.
func Clamp(b sketchcore.Bounds, least, most float64) sketchcore.Bounds {
	confine := func(x, ifUnknown float64) float64 {
		if math.IsNaN(x) {
			return ifUnknown
		}
		return max(min(x, most), least)
	}
	estimate := confine(b.Estimate, least)
	return sketchcore.Bounds{
		Estimate: estimate,
		Lower:    min(confine(b.Lower, least), estimate),
		Upper:    max(confine(b.Upper, most), estimate),
	}
}

func apply(b sketchcore.Bounds, f func(float64) float64) sketchcore.Bounds {
	lower, upper := f(b.Lower), f(b.Upper)
	if lower > upper {
		lower, upper = upper, lower
	}
	return sketchcore.Bounds{Estimate: f(b.Estimate), Lower: lower, Upper: upper}
}
