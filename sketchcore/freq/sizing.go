package freq

import (
	"math"
	"math/bits"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/peel"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/squares"
)

const (
	defaultCapacity    = 16384
	defaultBuckets     = 4096
	defaultHighBuckets = 32768 // for a moment above 2

	minWidth    = 8
	minCapacity = 1 << minWidth
	maxCapacity = 1 << 25
	// Below this, recovery would fail by bad luck more than twice in a million.
	minDeletesCapacity = 4096
	// The worst case above p = 2 soon needs more than any machine has. Real
	// inputs need far less, and the answer is checked, so sizing stops here.
	maxWorstCaseBuckets = 1 << 20
	// For a low rate, sizing stops at a state of about 200 MB, or of 10 MB without an eps.
	// Only a sample with more distinct values than this makes a state grow so far.
	maxRateBuckets        = 1 << 22
	maxDefaultRateBuckets = 1 << 18

	// The largest standard deviations over hard inputs, times √buckets.
	entropySpread = 1.8 // in bits
	momentSpread  = 1.55
	// The same for F_2 from the repeats among sampled rows, times √rate, and doubled to
	// leave most of eps to the sampling. The worst are a few values just under the noise.
	repeatsSpread = 5
)

// demand is the size that a statistic asks for, before rounding.
type demand struct {
	shape           shape
	sample, buckets float64
}

func (l *layout) sizeForAll() demand {
	if l.eps == 0 {
		return demand{full, defaultCapacity, defaultBuckets}
	}
	sample := max(l.sampleFor(l.minP, float64(l.maxRows)), 4*l.bucketsForNoise(entropySpread))
	d := demand{full, sample, l.bucketsFor(entropySpread, full)}
	return l.forRate(d, 2, 1)
}

func (l *layout) sizeForEntropy() demand {
	if l.eps == 0 {
		return demand{full, 0, defaultBuckets}
	}
	return demand{full, 0, l.bucketsFor(entropySpread, full)}
}

func (l *layout) sizeForMoment(p float64) demand {
	d := demand{shape: full}
	switch {
	case p <= 0 && l.eps == 0:
		return demand{sampleOnly, defaultCapacity, 0}
	case p <= 0:
		return demand{sampleOnly, l.sampleFor(p, float64(l.maxRows)), 0}
	case p == 1 && !l.deletes:
		return demand{shape: rowsOnly}
	case p == 2 && !l.deletes && l.rate == 1:
		d.shape = oneLevel
	}
	switch {
	case l.eps == 0 && p <= 2:
		d.buckets = defaultBuckets
	case l.eps == 0:
		d.buckets = defaultHighBuckets
	case p <= 2:
		d.buckets = l.bucketsFor(momentSpread, d.shape)
	default:
		d.buckets = max(l.bucketsFor(momentSpread*p/2, full), min(l.bucketsForNeedle(p), maxWorstCaseBuckets))
	}
	if l.deletes {
		// Frequencies of both signs are read without the tower's crowded levels.
		d.sample = 4 * d.buckets
	}
	// This sketch isn't stored, so it can afford to leave most of eps to the sampling.
	return l.forRate(d, p, 2)
}

// forRate enlarges a demand for moment p of a table whose rows were sampled. That rests
// on the rows that repeat, which sampling thins out faster than the rows seen once that
// hide them. So the buckets grow as 1/rate (McGregor, Pavan, Tirthapura and Woodruff,
// Theorem 3.1), and the sample with them. headroom divides the sketch's part of the error.
func (l *layout) forRate(d demand, p, headroom float64) demand {
	var buckets float64
	switch {
	case l.rate == 1 || p < 2:
		return d
	case l.eps == 0:
		buckets = min(d.buckets/l.rate, maxDefaultRateBuckets)
	case p == 2:
		// The reader takes the better of two estimates. The buckets' variance has a spread
		// below 1, which the rate magnifies.
		buckets = min(l.bucketsForNoise(headroom/l.rate), l.bucketsForNoise(repeatsSpread)/l.rate)
	default:
		// A needle that matters to the table has rate^(1 - 1/p) times the count of one that
		// would matter to the sample.
		buckets = headroom * headroom * l.bucketsForNeedle(p) / detmath.Pow(l.rate, 2-2/p)
	}
	return l.asFarAsFits(d, demand{d.shape, 0, min(buckets, maxRateBuckets)})
}

// sampleFor returns the capacity that keeps F_p, p <= 0, within eps on the
// worst stream of so many rows: many values of one large frequency hiding a few
// singletons. Braverman and Chestnut's 9σ/ε bounds the same case with looser
// constants.
func (l *layout) sampleFor(p, rows float64) float64 {
	noise := l.bucketsForNoise(1)
	hidden := noise
	if a := -p; a > 0 {
		// (noise·(a·rows)^a / (1+a)^(1+a))^(1/(1+a)), in a form that can't overflow.
		hidden = detmath.Pow(noise, 1/(1+a)) * detmath.Pow(rows, a/(1+a)) * detmath.Pow(a, a/(1+a)) / (1 + a)
	}
	size := min(float64(hidden)+noise, rows)
	if l.deletes {
		return 2 * size // the sample is cut a whole level at a time
	}
	return size
}

func (l *layout) bucketsForNoise(spread float64) float64 {
	root := spread * detmath.Z(l.delta) / l.eps
	return float64(root * root)
}

// bucketsFor adds a case that the normal approximation misses. Among 2/eps
// equally heavy values one shared bucket is already an error of eps, and there
// are 2/eps² pairs. In a tower, a pair shares a level one time in three.
func (l *layout) bucketsFor(spread float64, s shape) float64 {
	pairs := 2 / (l.eps * l.eps)
	if s == full {
		pairs /= 3
	}
	return max(l.bucketsForNoise(spread), pairs/l.delta)
}

// bucketsForNeedle sizes for the worst case above p = 2: one value among
// maxRows singletons, heavy enough to matter and measured through their noise.
func (l *layout) bucketsForNeedle(p float64) float64 {
	return l.bucketsForNoise(detmath.Pow(p-1, 1-1/p)) * detmath.Pow(float64(l.maxRows), 1-2/p) / 2
}

// asFarAsFits returns a demand that is at least needed, and as near to wanted as the
// limit on a state allows. A reader makes up for the difference by checking its interval.
func (l *layout) asFarAsFits(needed, wanted demand) demand {
	for most := float64(maxCapacity); most >= minCapacity; most /= 2 {
		d := demand{needed.shape, max(needed.sample, min(wanted.sample, most)), max(needed.buckets, min(wanted.buckets, most))}
		if trial := *l; trial.provide(d) {
			return d
		}
	}
	return needed
}

// provide sets the size that meets a demand, and reports whether the
// full-grown state stays under the limit.
func (l *layout) provide(d demand) bool {
	if !(d.sample <= maxCapacity && d.buckets <= maxCapacity) {
		return false
	}
	l.shape, l.capacity, l.width = d.shape, 0, 0
	if d.shape == rowsOnly {
		return true
	}
	l.capacity = max(int(math.Ceil(d.sample)), minCapacity)
	if l.deletes {
		l.shape = full
		l.capacity = max(1<<bits.Len(uint(l.capacity-1)), minDeletesCapacity)
	}
	if l.shape != sampleOnly {
		l.width = uint(bits.Len(uint(max(int(math.Ceil(d.buckets)), 1<<minWidth) - 1)))
		l.capacity = max(l.capacity, 1<<l.width)
	}
	return l.grownBytes() <= sketchcore.MaxStateBytes
}

// grownBytes is the size after maxRows distinct values.
func (l *layout) grownBytes() int64 {
	table := int64(16) << bits.Len(uint(l.slack()*4/3))
	level := int64(8) << l.width
	if l.deletes {
		level += peel.CellBytes * int64(l.capacity)
	}
	if l.shape == oneLevel {
		return table + level*squares.Rows*9/8 // each counter has a byte in front of it
	}
	return table + level*int64(max(bits.Len64(uint64(l.maxRows)/uint64(l.capacity)), 1))
}

// slack is how far the live sample grows, at least, before it is cut back.
func (l *layout) slack() int { return l.capacity + l.capacity/4 }
