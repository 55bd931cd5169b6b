package quantile

import (
	"math"
	"sync"
)

// A bucket is a range of numbers, as a place in their order. That of -x is the negative
// of that of x. At a scale s, those from 0 up are:
//
//	0               zero
//	1 to tinyLimit  each of the very least numbers alone, which are too far apart to share
//	then            (b^i, b^(i+1)] for b = 2^(2^-s), as in OpenTelemetry's exponential histograms
//	infiniteBucket  infinity
//	nanBucket       NaN, which has no negative
type bucket = int64

const (
	maxScale = 16

	tinyBits  = 20
	tinyLimit = 1 << tinyBits
	// lowestExponent is that of tinyLimit times the least float64.
	lowestExponent = tinyBits - 1074
	octaves        = 1024 - lowestExponent

	firstWideBucket bucket = tinyLimit + 1
	infiniteBucket  bucket = 1 << 28 // past the octaves at every scale
	nanBucket              = infiniteBucket + 1

	fractionBits = 52
	fractionMask = 1<<fractionBits - 1
)

// mapping finds buckets at one scale, with no logarithm that could differ between CPUs.
type mapping struct {
	scale uint
	edges []float64 // of the buckets from 1 to 2

	// Each octave of a window is cut into equal slots, so narrow that each has at most one edge.
	// A slot's term, added to the bits of a number in it, turns the slot's position into
	// that of its first bucket, and carries 1 into that if the number is past the edge.
	terms    []uint64
	slotBits uint // the low bits of a number, which vary within a slot
}

var mappings = func() (all [maxScale + 1]func() *mapping) {
	for scale := range all {
		all[scale] = sync.OnceValue(func() *mapping { return newMapping(uint(scale)) })
	}
	return all
}()

func mappingAt(scale int) *mapping { return mappings[scale]() }

// newMapping works out each edge by square roots and products, which every CPU rounds
// alike. The edges of a coarser scale are among those of a finer one, to the last bit.
func newMapping(scale uint) *mapping {
	n := 1 << scale
	m := &mapping{scale: scale, edges: make([]float64, n+1), slotBits: fractionBits - 1 - scale}
	m.edges[0], m.edges[n] = 1, 2
	for step, root := n/2, math.Sqrt(2); step > 0; step, root = step/2, math.Sqrt(root) {
		for i := step; i < n; i += 2 * step {
			m.edges[i] = m.edges[i-step] * root
		}
	}
	offsetOf := func(edge int) uint64 {
		return uint64(edge/n)<<fractionBits + math.Float64bits(m.edges[edge%n])&fractionMask
	}
	m.terms = make([]uint64, 2*n*windowOctaves(scale))
	next := 0
	for slot := range m.terms {
		for offsetOf(next) <= uint64(slot)<<m.slotBits {
			next++
		}
		m.terms[slot] = uint64(next)<<m.slotBits - min(offsetOf(next), uint64(slot+1)<<m.slotBits)
	}
	return m
}

func (m *mapping) bucketOf(x float64) bucket {
	b := math.Float64bits(x)
	magnitude, sign := b&^(1<<63), int64(b)>>63
	if !isOrdinary(magnitude) {
		return m.rareBucket(magnitude, sign)
	}
	return m.wideBucket(magnitude) ^ sign - sign
}

// isOrdinary reports whether a magnitude is finite, and above the least normal number.
func isOrdinary(magnitude uint64) bool {
	const least = 1<<fractionBits + 1
	return magnitude-least < infinity-least
}

func (m *mapping) wideBucket(magnitude uint64) bucket {
	magnitude-- // a bucket has its upper edge
	fraction := magnitude & fractionMask
	shift, octave := m.slotBits&63, int64(magnitude>>fractionBits)-1023-lowestExponent
	return firstWideBucket + octave<<(m.scale&63) + int64((fraction+m.terms[fraction>>shift])>>shift)
}

func (m *mapping) rareBucket(magnitude uint64, sign int64) bucket {
	const lift = 64 // octaves, which make any number ordinary
	var b bucket
	switch {
	case magnitude <= tinyLimit:
		b = bucket(magnitude)
	case magnitude < infinity:
		b = m.wideBucket(math.Float64bits(math.Float64frombits(magnitude)*(1<<lift))) - lift<<m.scale
	case magnitude == infinity:
		b = infiniteBucket
	default:
		return nanBucket
	}
	return b ^ sign - sign
}

func isWide(b bucket) bool { return max(b, -b) >= firstWideBucket && max(b, -b) < infiniteBucket }

func isBucket(b bucket, scale int) bool {
	end := firstWideBucket + octaves<<scale
	return b > -end && b < end || b == -infiniteBucket || b == infiniteBucket || b == nanBucket
}

// coarsened returns the bucket that holds b at a scale that is so many steps lower.
func coarsened(b bucket, steps int) bucket {
	switch {
	case !isWide(b):
		return b
	case b < 0:
		return -coarsened(-b, steps)
	}
	return firstWideBucket + (b-firstWideBucket)>>steps
}

// middle returns the number whose relative error from both of a bucket's edges is the same.
func (m *mapping) middle(b bucket) float64 {
	switch {
	case b < 0:
		return -m.middle(-b)
	case b == nanBucket:
		return numberOf(nanKey)
	case b == infiniteBucket:
		return math.Inf(1)
	case b < firstWideBucket:
		return math.Float64frombits(uint64(b))
	}
	from, to, exponent := m.edgesOf(b)
	return math.Ldexp(2*from*to/(from+to), exponent)
}

// span returns a bucket's least and greatest number.
func (m *mapping) span(b bucket) (low, high float64) {
	switch {
	case !isWide(b):
		return m.middle(b), m.middle(b)
	case b < 0:
		low, high = m.span(-b)
		return -high, -low
	}
	from, to, exponent := m.edgesOf(b)
	low, high = math.Ldexp(from, exponent), min(math.Ldexp(to, exponent), math.MaxFloat64)
	// The lower edge is the bucket's before. Below the normal numbers, either may be rounded either way.
	if m.bucketOf(low) < b {
		low = math.Nextafter(low, high)
	}
	if m.bucketOf(high) > b {
		high = math.Nextafter(high, low)
	}
	return low, high
}

// edgesOf returns the edges of a positive, wide bucket, as multiples of 2^exponent.
func (m *mapping) edgesOf(b bucket) (from, to float64, exponent int) {
	b -= firstWideBucket
	i := b & (1<<m.scale - 1)
	return m.edges[i], m.edges[i+1], int(b>>m.scale) + lowestExponent
}

// relativeError returns the most by which a bucket's middle is off, at a scale.
func relativeError(scale int) float64 {
	base := 2.0
	for range scale {
		base = math.Sqrt(base)
	}
	// A middle below the normal numbers is rounded by up to half of one in tinyLimit.
	return (base-1)/(base+1) + 1.0/tinyLimit
}
