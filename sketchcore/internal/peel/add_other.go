//go:build !amd64 || purego

package peel

func add(levels []Table, limit uint64, hashes []uint64, weights []int64, m *mixed) {
	addEach(levels, limit, hashes, weights, m)
}
