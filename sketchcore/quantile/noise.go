package quantile

import (
	"math"
	"math/bits"
)

const golden = 0x9e3779b97f4a7c15

// noise draws a ladder's random choices and keeps account of their effect.
type noise struct {
	// state is a Weyl sequence that also takes in the data. Parts of one table
	// share a seed and often a shape, and would otherwise toss the same coins.
	state uint64
	// These bound the variance that compactions and the sampler have added to
	// any one rank, if their choices are independent.
	compacted, sampled float64
	// Parts with the very same rows still make the same choices, and then their
	// errors add up instead of cancelling. echo detects it: it is a tug-of-war
	// sketch (Alon, Matias and Szegedy) of the choices, whose sum of squares is
	// near the variance unless some were repeated.
	echo [16]int64
}

func (z *noise) stir(x uint64) { z.state = bits.RotateLeft64(z.state, 23)*golden + x }

// draw returns 64 random bits, by the finaliser of SplitMix64 (Steele, Lea and Flood).
func (z *noise) draw() uint64 {
	z.state += golden
	x := z.state
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// echoScale is the echo's units to a row.
const echoScale = 16

// record adds to an account the variance of a choice, of which it uses the low
// five bits.
func (z *noise) record(account *float64, variance float64, choice uint64) {
	*account += float64(variance)
	z.echo[choice%16] += int64(echoScale*math.Sqrt(variance)) * (int64(choice>>3&2) - 1)
}

func (z *noise) merge(o *noise) {
	z.stir(o.state)
	z.compacted += o.compacted
	z.sampled += o.sampled
	for i, e := range o.echo {
		z.echo[i] += e
	}
}

// repetition returns the factor by which repeated choices raise the variance.
func (z *noise) repetition() float64 {
	sum := 0.0
	for _, e := range z.echo {
		sum += float64(float64(e) * float64(e))
	}
	// Sixteen counters give the sum of squares to about 35%; less is no evidence.
	if ratio := sum / (echoScale * echoScale * max(z.compacted+z.sampled, 1)); ratio > 1.5 {
		return ratio
	}
	return 1
}
