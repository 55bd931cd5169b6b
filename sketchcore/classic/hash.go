package classic

import (
	"math/bits"
	"math/rand/v2"
)

// golden is 2^64 over the golden ratio, the stride of SplitMix64.
const golden = 0x9e3779b97f4a7c15

// mix is the output function of SplitMix64 (Steele, Lea and Flood).
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// newRand scrambles the seed so that seeds 1, 2, 3... give unrelated trials.
func newRand(seed uint64) *rand.Rand {
	return rand.New(rand.NewPCG(mix(seed+golden), mix(^seed)))
}

// A residue is a number modulo the Mersenne prime 2^89 - 1. The more usual
// 2^61 - 1 is smaller than the keys, so some would collide under every seed.
type residue struct{ hi, lo uint64 }

const (
	hiBits = 89 - 64
	hiMask = 1<<hiBits - 1
)

// mulAdd returns r*x + a, using 2^89 = 1 in place of a division.
func (r residue) mulAdd(x uint64, a residue) residue {
	over, w0 := bits.Mul64(r.lo, x)
	w2, w1 := bits.Mul64(r.hi, x)
	w1, carry := bits.Add64(w1, over, 0)
	w2 += carry
	w0, carry = bits.Add64(w0, a.lo, 0)
	w1, carry = bits.Add64(w1, a.hi, carry)
	w2 += carry

	lo, carry := bits.Add64(w0, w1>>hiBits|w2<<(64-hiBits), 0)
	hi := w1&hiMask + carry
	if next, carry := bits.Add64(lo, 1, 0); hi+carry > hiMask {
		return residue{(hi + carry) & hiMask, next}
	}
	return residue{hi, lo}
}

// A polynomial with k random coefficients is a k-wise independent hash
// function (Wegman and Carter).
type polynomial []residue

func newPolynomial(k int, rng *rand.Rand) polynomial {
	p := make(polynomial, k)
	for i := range p {
		p[i] = residue{rng.Uint64() & hiMask, rng.Uint64()}
	}
	return p
}

func (p polynomial) hash(x uint64) uint64 {
	r := p[0]
	for _, a := range p[1:] {
		r = r.mulAdd(x, a)
	}
	return r.lo
}

// zeros is at least z with probability 2^-z.
func (p polynomial) zeros(x uint64) uint8 { return uint8(bits.TrailingZeros64(p.hash(x))) }

// An oracle stands in for the truly random function that some analyses assume
// and that no small state can hold. Its independence is tested, not proved.
type oracle uint64

func newOracle(seed uint64) oracle { return oracle(newRand(seed).Uint64()) }

// row returns the random numbers that belong to x, the same on every call.
func (o oracle) row(x uint64) row { return row(mix(mix(x+golden) ^ uint64(o))) }

type row uint64

// uniform avoids both 0 and 1, where logarithms and tangents blow up.
func (r *row) uniform() float64 {
	*r += golden
	return (float64(mix(uint64(*r))>>12) + 0.5) / (1 << 52)
}
