package states

import (
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/prefetch"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// fillStretch is how many rows have their places loaded together.
const fillStretch = 128

// Scatter adds each row, which has no items, to the backlog of its group. The
// groups must have handles.
func (l *Ledger) Scatter(groups []*Group, rows *udf.Batch) error {
	// Small blocks mean very many groups, so that no block is in the cache.
	small := 0
	for _, g := range groups[:min(len(groups), stretch)] {
		if g.blocks > 0 && !g.isLarge() {
			small++
		}
	}
	cold := small >= stretch/8
	for first := 0; first < len(groups); first += fillStretch {
		end := min(first+fillStretch, len(groups))
		if cold {
			prefetch.Each(groups[end:min(end+fillStretch, len(groups))], unsafe.Sizeof(Group{}))
			warmEnds(groups[first:end])
		}
		if err := l.scatter(groups[:end], rows, first, cold); err != nil {
			return err
		}
	}
	return nil
}

func (l *Ledger) scatter(groups []*Group, rows *udf.Batch, i int, cold bool) error {
	width := len(rows.Args)
	for i < len(groups) {
		g := groups[i]
		if int(g.left) < width {
			if err := l.makeSpace(g, rows.Args); err != nil {
				return err
			}
		}
		switch {
		case width > 1:
			for c := range width {
				fillEach(groups[i:i+1], rows.Words[c][i:])
			}
			i++
		case cold:
			i += fillEach(groups[i:], rows.Words[0][i:])
		default:
			i += fill(groups[i:], rows.Words[0][i:])
		}
	}
	return nil
}

// fillEach gives each group a word until one is full, and returns how many it gave.
func fillEach(groups []*Group, words []uint64) int {
	words = words[:len(groups)]
	for i, g := range groups {
		if g.left == 0 {
			return i
		}
		if g.left--; g.blocks == 0 {
			g.words[g.inline%4] = words[i]
			g.inline++
			continue
		}
		b := g.block(0)
		unsafe.Slice(b.livePage().words, pageWords)[b.end()] = words[i]
		g.words[0] += oneWord
	}
	return len(groups)
}
