//go:build !purego

package quantile

import "golang.org/x/sys/cpu"

var hasKernels = cpu.X86.HasAVX2 && cpu.X86.HasBMI2

//go:noescape
func scanBlockAVX2(rows *block, low, high float64) (below, inside uint64, sum float64)

// toKeysAVX2 takes a multiple of lanes.
//
//go:noescape
func toKeysAVX2(keys []key, xs []float64)

// locateBMI2 sets places[i] to what c.locate(keys[i]) returns.
//
//go:noescape
func locateBMI2(c *cells, keys []key, places *[chunkRows]uint32)

//go:noescape
func placeAVX(c *cells, keys []key, weights []float64, places *[chunkRows]uint32, late []uint8) int

func scanBlock(rows *block, low, high float64) (below, inside uint64, sum float64) {
	if hasKernels {
		return scanBlockAVX2(rows, low, high)
	}
	return scanBlockPortable(rows, low, high)
}

func toKeys(keys []key, xs []float64) {
	n := 0
	if hasKernels {
		n = len(xs) &^ (lanes - 1)
		toKeysAVX2(keys[:n], xs[:n])
	}
	toKeysPortable(keys[n:], xs[n:])
}

// addAll finds every row's place before it changes any. A load can't always overtake a
// store whose address isn't yet known, so in one loop each search would wait for the last.
func (c *cells) addAll(keys []key, weights []float64, late []uint8) int {
	if !hasKernels || len(keys) < lanes {
		return c.addAllPortable(keys, weights, late)
	}
	var places [chunkRows]uint32
	locateBMI2(c, keys[:len(places[:len(keys)])], &places)
	return placeAVX(c, keys, weights[:len(keys)], &places, late[:len(keys)])
}
