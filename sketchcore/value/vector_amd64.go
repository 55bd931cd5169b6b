//go:build !purego

package value

import "golang.org/x/sys/cpu"

// Each kernel takes whole vectors, and leaves the tail to its caller's loop.
const lanes = 8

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
func cellAVX512(dst *Key, cells *Cell, n int) uint32

//go:noescape
func cellAVX2(dst *Key, cells *Cell, n int) uint32

func hashVector(dst []uint64, keys []Key, salt uint64) (done int) {
	n := len(keys) &^ (lanes - 1)
	switch {
	case n > 0 && useAVX512:
		hashAVX512(&dst[0], &keys[0], n, salt)
	case n > 0 && useAVX2:
		hashAVX2(&dst[0], &keys[0], n, salt)
	default:
		return 0
	}
	return n
}

func belowVector(dst, hashes []uint64, limit uint64) (read, kept int) {
	n := len(hashes) &^ (lanes - 1)
	if n == 0 || !useAVX512 {
		return 0, 0
	}
	return n, belowAVX512(&dst[0], &hashes[0], n, limit)
}

func cellVector(dst []Key, cells []Cell) (done int, longest uint32) {
	n := len(cells) &^ (lanes - 1)
	switch {
	case n > 0 && useAVX512:
		return n, cellAVX512(&dst[0], &cells[0], n)
	case n > 0 && useAVX2:
		return n, cellAVX2(&dst[0], &cells[0], n)
	}
	return 0, 0
}
