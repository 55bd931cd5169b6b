// Package golomb packs whole numbers into bits, lowest bit first, with Rice's
// code for gaps between hashes and an exponential Golomb code for counts.
package golomb

import "math/bits"

// Zigzag maps 0, -1, 1, -2, ... to 0, 1, 2, 3, ...
func Zigzag(x int64) uint64 { return uint64(x<<1 ^ x>>63) }

// Unzigzag is the inverse of Zigzag.
func Unzigzag(u uint64) int64 { return int64(u>>1) ^ -int64(u&1) }

// window is how many bits one access to 8 bytes can take, from any bit of the first.
const window = 56

// shortLengths spares most numbers bits.Len64. Built for any amd64, that and
// bits.TrailingZeros64 are instructions that AMD's CPUs take several cycles over.
var shortLengths = func() (lengths [1 << 12]uint8) {
	for x := range lengths {
		lengths[x] = uint8(bits.Len(uint(x)))
	}
	return lengths
}()

func bitLength(x uint64) uint8 {
	if x < uint64(len(shortLengths)) {
		return shortLengths[x]
	}
	return uint8(bits.Len64(x))
}

// lowZeros is the number of zeros that a byte starts with.
var lowZeros = func() (zeros [256]uint8) {
	for b := range zeros {
		zeros[b] = uint8(bits.TrailingZeros8(uint8(b)))
	}
	return zeros
}()
