package quantile

import (
	"math"
	"math/bits"

	"github.com/sqlsketch/sqlsketch/internal/tally"
)

const golden = 0x9e3779b97f4a7c15

// noise draws a summary's random choices and keeps account of their effect.
type noise struct {
	// state is a Weyl sequence that also takes in the data. Parts of one table
	// share a seed and often a shape, and would otherwise toss the same coins.
	state uint64
	// variance is the sum, over the rounds of choices, of what each added to an item's on average.
	variance float64
	// Parts with the very same rows still make the same choices, and then their
	// errors add up instead of cancelling. echo detects it: it is a tug-of-war
	// sketch (Alon, Matias and Szegedy) of the rounds, whose sum of squares is
	// near the variance unless some were repeated.
	echo [16]float64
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

// record adds a round of choices to the account.
func (z *noise) record(variance float64) {
	signs, step := z.draw(), math.Sqrt(variance/float64(len(z.echo)))
	z.variance += variance
	for i := range z.echo {
		z.echo[i] += float64(step * float64(int64(signs>>i&2)-1))
	}
}

func (z *noise) mergeNoise(o *noise) {
	z.stir(o.state)
	z.variance += o.variance
	for i, e := range o.echo {
		z.echo[i] += e
	}
}

// repetition returns the factor by which repeated choices raise the variance.
func (z *noise) repetition() float64 {
	sum := 0.0
	for _, e := range z.echo {
		sum += float64(e * e)
	}
	// Sixteen counters give the sum of squares to about 35%; less is no evidence.
	if ratio := sum / z.variance; ratio > 1.5 {
		return min(ratio, math.MaxInt64) // there are no more parts than rows
	}
	return 1
}

// coins is a generator that is cheap enough for each row: a linear congruential one, of
// which only the high bits are used.
type coins uint64

const (
	coinMultiplier = 6364136223846793005 // that of Knuth's MMIX
	coinRange      = 1 << 53
	coinUnit       = (1023 + 53) << 52 // coinRange as a float64, for the assembly
)

func (z *noise) coins() coins { return coins(z.draw()) }

func (c *coins) next() uint64 {
	*c = *c*coinMultiplier + 1
	return uint64(*c)
}

// picks returns 1 with a chance of part/whole, and otherwise 0.
func (c *coins) picks(part, whole float64) int {
	return tally.Bit(float64(int64(c.next()>>11))*whole < part*coinRange)
}

// shareOfRun returns how much of its allowance a run of items may use: mostly all, and
// otherwise a random part. Runs that always began at the same ranks would pull a quantile
// towards the middle of its run, the same way every time.
func (c *coins) shareOfRun() float64 {
	const runsPerShortOne = 4
	return lesser(float64(int64(c.next()>>11))*(runsPerShortOne/float64(coinRange)), 1)
}
