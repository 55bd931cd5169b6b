//go:build !amd64 || purego

package cells

import "github.com/sqlsketch/sqlsketch/sketchcore/value"

func selectVector([]int32, []value.Cell, uint32, uint32) (read, found int) { return 0, 0 }

func hashUpTo32(keys []value.Key, cells []value.Cell, rows []int32) {
	hashEachInRounds(keys, cells, rows, 1)
}

func hashRounds(keys []value.Key, cells []value.Cell, rows []int32, rounds int) {
	hashEachInRounds(keys, cells, rows, rounds)
}

func (t *cellTable) count(cells []value.Cell, entries []uint16) { t.countEach(cells, entries) }
