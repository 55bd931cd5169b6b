//go:build !amd64 || purego

package quantile

func sortVector([]key) bool { return false }

func scanBlock(rows *block, low, high float64) (below, inside uint64, sum float64) {
	return scanBlockPortable(rows, low, high)
}

func (c *cells) addAll(keys []key, weights []float64, late []uint8) int {
	return c.addAllPortable(keys, weights, late)
}

func toKeys(keys []key, xs []float64) { toKeysPortable(keys, xs) }
