//go:build !amd64 || purego

package groups

import "github.com/sqlsketch/sqlsketch/sketchcore/value"

func appendWords(groups []*Group, columns [][]uint64, cohort uint64, pages pages, late *[stretch]uint8) int {
	return appendEachWord(groups, columns, cohort, pages, late)
}

func appendTexts(groups []*Group, text []value.Cell, cohort uint64, pages pages) int {
	return appendEachText(groups, text, cohort, pages)
}
