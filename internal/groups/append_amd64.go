//go:build !purego

package groups

import "github.com/sqlsketch/sqlsketch/sketchcore/value"

// appendWords is appendEachWord with prefetching. There must be a word for each
// group, and from 1 to stretch groups.
//
//go:noescape
func appendWords(groups []*Group, words []uint64, cohort uint64, pages pages, late *[stretch]uint8) (n int)

// appendTexts is appendEachText with prefetching, and mostly without a branch on the
// length. There must be a text for each group.
//
//go:noescape
func appendTexts(groups []*Group, text []value.Cell, cohort uint64, pages pages) (n int)
