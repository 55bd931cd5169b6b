//go:build !purego

package groups

import (
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// The frame of appendWords has room for a row of four words.
const _ uint = 4 - udf.MaxColumns

// appendWords is appendEachWord with prefetching. There must be from 1 to stretch
// groups, and from 1 to udf.MaxColumns columns with a word for each.
//
//go:noescape
func appendWords(groups []*Group, columns [][]uint64, cohort uint64, pages pages, late *[stretch]uint8) (n int)

// appendTexts is appendEachText with prefetching, and mostly without a branch on the
// length. There must be a text for each group.
//
//go:noescape
func appendTexts(groups []*Group, text []value.Cell, cohort uint64, pages pages) (n int)
