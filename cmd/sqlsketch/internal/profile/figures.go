package profile

import (
	"encoding/json"
	"math"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/sketchcore"
)

// confidence is the chance that a figure's bounds hold.
const confidence = 0.95

// Number is a float that JSON can hold: NaN and the infinities are strings.
type Number float64

// MarshalJSON implements [json.Marshaler].
func (x Number) MarshalJSON() ([]byte, error) {
	if f := float64(x); math.IsNaN(f) || math.IsInf(f, 0) {
		return json.Marshal(x.String())
	}
	return json.Marshal(float64(x))
}

func (x Number) String() string { return engine.Float(float64(x), 64) }

// Bounds is an estimate with its interval.
type Bounds struct {
	Estimate Number `json:"estimate"`
	Lower    Number `json:"lower"`
	Upper    Number `json:"upper"`
}

func bounds(b sketchcore.Bounds) Bounds {
	return Bounds{Number(b.Estimate), Number(b.Lower), Number(b.Upper)}
}

// wholeBounds is for a count.
func wholeBounds(b sketchcore.Bounds) Bounds {
	return Bounds{Number(math.Round(b.Estimate)), Number(math.Floor(b.Lower)), Number(math.Ceil(b.Upper))}
}

// Exact reports whether the interval is one point.
func (b Bounds) Exact() bool { return b.Lower.String() == b.Upper.String() }

// wilson returns Wilson's 95% score interval for a share p of a sample of n,
// with the correction for continuity. The sketch holds a uniform sample of the
// distinct values, each with its exact count.
func wilson(p, n float64) Bounds {
	const z = 1.959963984540054
	end := func(p, sign float64) float64 {
		p = min(1, max(0, p+sign/(2*n)))
		return (p + z*z/(2*n) + float64(sign*z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n)))) / (1 + z*z/n)
	}
	return Bounds{Number(p), Number(max(0, min(p, end(p, -1)))), Number(min(1, max(p, end(p, 1))))}
}
