package states

import (
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/prefetch"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// fillStretch is how many rows have their cache misses together.
const fillStretch = 256

// Scatter adds each row, which has no items, to its group. It first calls admit,
// which must give them handles and the same parameters, for a few groups at a time:
// those of a whole chunk would not stay in the cache from one pass to the next.
// If admit is nil, the groups have handles, and their parameters may differ.
func (l *Ledger) Scatter(groups []*Group, rows *udf.Batch, admit func([]*Group) error) error {
	marker, err := findMarker(groups, admit)
	if err != nil {
		return err
	}
	for first := 0; first < len(groups); first += fillStretch {
		end := min(first+fillStretch, len(groups))
		some, words := groups[first:end], rows.Words[0][first:end]
		if some[0].isSmall() { // there may be more groups than fit in the cache
			prefetch.Each(groups[end:min(end+fillStretch, len(groups))], unsafe.Sizeof(Group{}))
		}
		if marker.like != nil {
			some, words = l.markMost(some, words, marker)
		}
		if admit != nil {
			if err := admit(some); err != nil {
				return err
			}
		}
		if err := l.putAll(some, words, rows, first); err != nil {
			return err
		}
	}
	return nil
}

// putAll adds a row to each group. The first column is in words, and any others
// are in rows from first on.
func (l *Ledger) putAll(groups []*Group, words []uint64, rows *udf.Batch, first int) error {
	var row [udf.MaxColumns]uint64
	var late [fillStretch]uint8
	n, width := len(groups), len(rows.Args)
	if width == 1 {
		n = fill(groups, words, &late)
	} else {
		for i := range groups {
			late[i] = uint8(i)
		}
	}
	warmEnds(groups, late[:n])
	for _, i := range late[:n] {
		row[0] = words[i]
		for c := 1; c < width; c++ {
			row[c] = rows.Words[c][first+int(i)]
		}
		if err := l.put(groups[i], row[:width], rows.Args); err != nil {
			return err
		}
	}
	return l.check(nil)
}

// fillEach gives each group a word, if it has a loose word or a large block
// ready for it. It lists the others in late, and returns their number.
func fillEach(groups []*Group, words []uint64, late *[fillStretch]uint8) (n int) {
	for i, g := range groups {
		switch b := g.block(0); {
		case g.used < ownWords:
			g.words[g.used] = words[i]
			g.used++
		case g.used == large && g.left > 0 && b.isLive():
			b.pageWords()[b.end()] = words[i]
			g.words[0] += oneWord
			g.left--
		default:
			late[n] = uint8(i)
			n++
		}
	}
	return n
}
