package classic

import (
	"maps"
	"math"
)

// BJKST counts distinct keys by sampling them at a rate that halves whenever
// its buffer overflows. The buffer holds short fingerprints, not keys.
//
// This is the third algorithm of Bar-Yossef, Jayram, Kumar, Sivakumar and
// Trevisan, "Counting Distinct Elements in a Data Stream". The notes give the
// fingerprints a range linear in the buffer's size, which is too small to rule
// out collisions; here it is quadratic.
type BJKST struct {
	capacity  int
	printBits int
	buffers   []bjkstBuffer
}

type bjkstBuffer struct {
	sampler, printer polynomial
	level            uint8
	entries          map[bjkstEntry]struct{}
}

// An entry keeps its zeros because a fingerprint cannot be hashed again.
type bjkstEntry struct {
	fingerprint uint64
	zeros       uint8
}

// A 64-bit hash has from 0 to 64 trailing zeros.
const (
	zerosValues = 65
	zerosBits   = 7
)

// NewBJKST returns an estimator with size.Groups buffers of size.Width entries.
func NewBJKST(size Size, seed uint64) (*BJKST, error) {
	if err := size.check(); err != nil {
		return nil, err
	}
	// Among n keys, a range of 3n² has a collision with probability below 1/6.
	n := zerosValues * float64(size.Width+1)
	b := &BJKST{capacity: size.Width, printBits: min(64, int(math.Ceil(math.Log2(3*n*n))))}
	rng := newRand(seed)
	for range size.Groups {
		b.buffers = append(b.buffers, bjkstBuffer{
			sampler: newPolynomial(2, rng),
			printer: newPolynomial(2, rng),
			entries: map[bjkstEntry]struct{}{},
		})
	}
	return b, nil
}

// BJKSTSize returns the size for a relative error of eps. A buffer of 576/eps²
// fails with probability 1/6 by sampling and 1/6 by a collision.
func BJKSTSize(eps, delta float64) (Size, error) {
	if err := checkAccuracy(eps, delta); err != nil {
		return Size{}, err
	}
	groups, err := medianCopies(1.0/3, delta)
	if err != nil {
		return Size{}, err
	}
	return newSize(576/(eps*eps), groups)
}

// Add records x.
func (b *BJKST) Add(x uint64) {
	for i := range b.buffers {
		buf := &b.buffers[i]
		zeros := buf.sampler.zeros(x)
		if zeros < buf.level {
			continue
		}
		buf.entries[bjkstEntry{buf.printer.hash(x) >> (64 - b.printBits), zeros}] = struct{}{}
		for len(buf.entries) > b.capacity {
			buf.level++
			maps.DeleteFunc(buf.entries, func(e bjkstEntry, _ struct{}) bool { return e.zeros < buf.level })
		}
	}
}

// AddWeighted records x unless w is 0.
func (b *BJKST) AddWeighted(x, w uint64) {
	if w > 0 {
		b.Add(x)
	}
}

// Estimate returns the estimated number of distinct keys.
func (b *BJKST) Estimate() float64 {
	return medianOf(len(b.buffers), func(i int) float64 {
		return math.Ldexp(float64(len(b.buffers[i].entries)), int(b.buffers[i].level))
	})
}

// Bytes returns the size of the state, counting only the entries now held.
func (b *BJKST) Bytes() int {
	total := wordBytes
	for _, buf := range b.buffers {
		total += (zerosBits + len(buf.entries)*(b.printBits+zerosBits) + 7) / 8
	}
	return total
}
