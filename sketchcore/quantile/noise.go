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
	// variance bounds that of any one rank, if the choices are independent.
	variance float64
	// Parts with the very same rows still make the same choices, and then their
	// errors add up instead of cancelling. echo detects it: it is a tug-of-war
	// sketch (Alon, Matias and Szegedy) of the choices, whose sum of squares is
	// near variance unless some were repeated.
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

// record notes a choice whose error has a standard deviation of at most sd. It
// uses the low five bits of random.
func (z *noise) record(sd, random uint64) {
	z.variance += float64(float64(sd) * float64(sd))
	z.echo[random%16] += int64(sd) * (int64(random>>3&2) - 1)
}

func (z *noise) merge(o *noise) {
	z.stir(o.state)
	z.variance += o.variance
	for i, e := range o.echo {
		z.echo[i] += e
	}
}

// deviation bounds the standard deviation of any one rank.
func (z *noise) deviation() float64 {
	repeated := 0.0
	for _, e := range z.echo {
		repeated += float64(float64(e) * float64(e))
	}
	// Sixteen counters give the sum of squares to about 35%; less is no evidence.
	if repeated > 1.5*z.variance {
		return math.Sqrt(repeated)
	}
	return math.Sqrt(z.variance)
}
