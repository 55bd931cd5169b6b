//go:build !amd64 || purego

package peel

func addToPart(part []Cell, picks []uint64, half int, counts, lows, highs []uint64) {
	addEach(part, picks, half, counts, lows, highs)
}
