// Package moments estimates sums over a stream's frequencies, with intervals,
// from a sample of its values and a tower of counters. The sample and the
// levels split the values at random, each taking a known share.
package moments

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// Class is N values of frequency X, or N buckets of total X.
type Class struct{ X, N float64 }

// Stream is what the estimators know of a stream.
type Stream struct {
	Sample []Class // absolute frequencies, rising
	Share  float64 // of the values that the sample has
	Levels []Level // shallowest first
	Rows   float64
	Signed bool // some frequency is known to be negative
}

// Level is the distribution of one level's bucket totals. A few hundred
// classes stand for any number of buckets, which is what makes reading fast.
type Level struct {
	Share   float64
	Buckets float64
	origin  float64 // the classes' totals are counted from here
	classes []Class // rising
	// Mean, unless nil, says that the buckets are one of several rows of counters for
	// the same values. Such a level serves only F_2.
	Mean *MeanOfRows
}

// NewLevel summarises counters. It resolves them to an eighth of their distance
// from origin, which should be their minimum, or with signs their middle. Each
// range becomes two classes with its mean and variance, so that a bucket or two
// alone in a range stay exact.
func NewLevel(counters []int64, origin int64, share float64) Level {
	var sides rangeSums
	for _, c := range counters {
		sides.add(c-origin, 1)
	}
	return sides.level(origin, share, float64(len(counters)))
}

// NewLevelWithHistogram is NewLevel from their minimum, with a share of 1, for counters and
// for histogram[c] more of each count c.
func NewLevelWithHistogram(counters []int64, histogram []int32) Level {
	origin := int64(math.MaxInt64)
	if first := slices.IndexFunc(histogram, func(n int32) bool { return n > 0 }); first >= 0 {
		origin = int64(first)
	}
	for _, c := range counters {
		origin = min(origin, c)
	}
	var sides rangeSums
	buckets := float64(len(counters))
	for _, c := range counters {
		sides.add(c-origin, 1)
	}
	for c, n := range histogram {
		sides.add(int64(c)-origin, float64(n))
		buckets += float64(n)
	}
	return sides.level(origin, 1, buckets)
}

// rangeSums has, above and below an origin, eight ranges for each doubling of the distance.
// Each has its buckets' number, and the sums of their offsets in it and of those squared.
type rangeSums [2][61 * 8]struct{ n, first, second float64 }

// add adds n buckets at a distance.
func (sides *rangeSums) add(d int64, n float64) {
	size := uint64(max(d, -d))
	shift := uint(bits.Len64(size|8)-4) % 64
	offset := float64(int64(size & (1<<shift - 1)))
	r := &sides[uint64(d)>>63][uint64(shift)*8+size>>shift]
	r.n += n
	r.first += float64(n * offset)
	r.second += float64(n * offset * offset)
}

func (sides *rangeSums) level(origin int64, share, buckets float64) Level {
	l := Level{Share: share, Buckets: buckets, origin: float64(origin), classes: make([]Class, 0, 128)}
	for side, sign := range [2]float64{1, -1} {
		for i := range sides[side] {
			r := &sides[side][i]
			if r.n == 0 {
				continue
			}
			shift := max(i/8, 1) - 1
			offset := r.first / r.n
			mean := float64(uint64(i-8*shift)<<shift) + offset
			if variance := r.second/r.n - float64(offset*offset); variance > 0 {
				sd := math.Sqrt(variance)
				l.classes = append(l.classes, Class{sign * (mean - sd), r.n / 2}, Class{sign * (mean + sd), r.n / 2})
			} else {
				l.classes = append(l.classes, Class{sign * mean, r.n})
			}
		}
	}
	slices.SortStableFunc(l.classes, func(a, b Class) int { return cmp.Compare(a.X, b.X) })
	return l
}

// HidesNegatives reports whether a bucket lies so far below the others that a
// negative frequency must be in it. Sums of positive frequencies have a lower
// tail that is thinner than the normal's.
func (l *Level) HidesNegatives() bool {
	_, mean, variance := spread(l.classes[min(1, len(l.classes)-1):])
	return mean-l.classes[0].X > 8*math.Sqrt(variance) && l.classes[0].N < l.Buckets/64
}

// spread returns the classes' total number, mean and variance.
func spread(classes []Class) (n, mean, variance float64) {
	for _, c := range classes {
		n += c.N
		mean += float64(c.N * c.X)
	}
	if n == 0 {
		return 0, 0, 0
	}
	mean /= n
	for _, c := range classes {
		variance += float64(c.N * (c.X - mean) * (c.X - mean))
	}
	return n, mean, variance / n
}

// within returns the classes no further than reach from centre.
func within(classes []Class, centre, reach float64) []Class {
	for len(classes) > 0 && centre-classes[0].X > reach {
		classes = classes[1:]
	}
	for len(classes) > 0 && classes[len(classes)-1].X-centre > reach {
		classes = classes[:len(classes)-1]
	}
	return classes
}

// bulk returns the level's median total, and the distance from it that at most
// outliers buckets exceed.
func (l *Level) bulk(outliers float64) (median, reach float64) {
	below := 0.0
	for _, c := range l.classes {
		if below += c.N; below >= l.Buckets/2 {
			median = c.X
			break
		}
	}
	for rest := l.classes; len(rest) > 0 && outliers >= 0; {
		low, high := rest[0], rest[len(rest)-1]
		if median-low.X > high.X-median {
			reach, outliers, rest = median-low.X, outliers-low.N, rest[1:]
		} else {
			reach, outliers, rest = high.X-median, outliers-high.N, rest[:len(rest)-1]
		}
	}
	return median, reach
}

// noise widens reach until it is clearance standard deviations of the buckets
// within it. It returns their mean and deviation, and the new reach.
func (l *Level) noise(median, reach, clearance float64) (mean, sd, wider float64) {
	for {
		quiet := within(l.classes, median, reach)
		_, mean, variance := spread(quiet)
		sd = math.Sqrt(variance)
		reach = max(reach, clearance*sd)
		if len(within(l.classes, median, reach)) == len(quiet) {
			return mean, sd, reach
		}
	}
}

// coarse returns the classes counted from centre, with neighbours joined, for
// loops over all pairs. Joining keeps the mean square.
func coarse(classes []Class, centre, sd float64) []Class {
	var joined []Class
	for len(classes) > 0 {
		first := classes[0].X - centre
		span := max(math.Abs(first), sd) / 3
		var n, squares float64
		for ; len(classes) > 0; classes = classes[1:] {
			x := classes[0].X - centre
			if n > 0 && (x-first > span || x*first <= 0) {
				break
			}
			n += classes[0].N
			squares += float64(classes[0].N * x * x)
		}
		joined = append(joined, Class{math.Copysign(math.Sqrt(squares/n), first), n})
	}
	return joined
}

// Largest returns about the largest frequency that the stream shows.
func (s *Stream) Largest() float64 {
	largest := 1.0
	if len(s.Sample) > 0 {
		largest = s.Sample[len(s.Sample)-1].X
	}
	for i := range s.Levels {
		l := &s.Levels[i]
		median, reach := l.bulk(l.Buckets / 16)
		mean, _, reach := l.noise(median, reach, maxClearance)
		if far := max(l.classes[len(l.classes)-1].X-mean, mean-l.classes[0].X); far > reach {
			largest = max(largest, far)
		}
	}
	return largest
}
