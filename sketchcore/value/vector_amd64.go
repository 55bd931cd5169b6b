//go:build !purego

package value

import "golang.org/x/sys/cpu"

var (
	useAVX512 = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ
	useAVX2   = cpu.X86.HasAVX2
)

//go:noescape
func hashAVX512(dst *uint64, keys *Key, n int, salt uint64)

//go:noescape
func hashAVX2(dst *uint64, keys *Key, n int, salt uint64)

//go:noescape
func belowAVX512(dst, hashes *uint64, n int, limit uint64) int

//go:noescape
func belowAVX2(dst, hashes *uint64, n int, limit uint64) int

//go:noescape
func cellAVX512(dst *Key, cells *Cell, n int) uint32

//go:noescape
func cellAVX2(dst *Key, cells *Cell, n int) uint32

// packings has, for each set of a vector's four words, the order of 32-bit lanes
// that brings those words to the front.
//
//nolint:unused // the assembly reads it
var packings = func() (orders [16][8]uint32) {
	for set := range orders {
		order := orders[set][:0]
		for word := range uint32(4) {
			if set>>word&1 != 0 {
				order = append(order, 2*word, 2*word+1)
			}
		}
	}
	return orders
}()

// whole returns how many of n elements a kernel takes. The rest are for its
// caller's loop.
func whole(n int) int {
	switch {
	case useAVX512:
		return n &^ 7
	case useAVX2:
		return n &^ 15
	}
	return 0
}

func hashVector(dst []uint64, keys []Key, salt uint64) (done int) {
	n := whole(len(keys))
	switch {
	case n == 0:
	case useAVX512:
		hashAVX512(&dst[0], &keys[0], n, salt)
	default:
		hashAVX2(&dst[0], &keys[0], n, salt)
	}
	return n
}

func belowVector(dst, hashes []uint64, limit uint64) (read, kept int) {
	n := whole(len(hashes))
	switch {
	case n == 0:
		return 0, 0
	case useAVX512:
		return n, belowAVX512(&dst[0], &hashes[0], n, limit)
	}
	return n, belowAVX2(&dst[0], &hashes[0], n, limit)
}

func cellVector(dst []Key, cells []Cell) (done int, longest uint32) {
	n := whole(len(cells))
	switch {
	case n == 0:
		return 0, 0
	case useAVX512:
		return n, cellAVX512(&dst[0], &cells[0], n)
	}
	return n, cellAVX2(&dst[0], &cells[0], n)
}
