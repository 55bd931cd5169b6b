//go:build !purego

package peel

import "golang.org/x/sys/cpu"

// Every CPU that has BMI2 has LZCNT too.
var hasLZCNT = cpu.X86.HasBMI2

// addPrefetching is addEach for at least one hash. The tables outgrow the second cache,
// and Go has no prefetch.
//
//go:noescape
func addPrefetching(levels *Table, limit uint64, hashes *uint64, weights *int64, n int, m *mixed)

func add(levels []Table, limit uint64, hashes []uint64, weights []int64, m *mixed) {
	if hasLZCNT {
		addPrefetching(&levels[0], limit, &hashes[0], &weights[0], len(hashes), m)
	} else {
		addEach(levels, limit, hashes, weights, m)
	}
}
