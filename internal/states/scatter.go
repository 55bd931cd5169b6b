package states

import (
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/prefetch"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// fillStretch is how many rows have their cache misses together.
const fillStretch = 256

// Scatter adds each row, which has no items, to the backlog of its group. It
// first calls admit, which must give them handles, for a few groups at a time:
// those of a whole chunk would not stay in the cache from one pass to the next.
func (l *Ledger) Scatter(groups []*Group, rows *udf.Batch, admit func([]*Group) error) error {
	var row [udf.MaxColumns]uint64
	var late [fillStretch]uint8
	width := len(rows.Args)
	for first := 0; first < len(groups); first += fillStretch {
		some := groups[first:min(first+fillStretch, len(groups))]
		n := len(some)
		if some[0].used != large { // there may be more groups than fit in the cache
			prefetch.Each(groups[first+n:min(first+n+fillStretch, len(groups))], unsafe.Sizeof(Group{}))
		}
		if err := admit(some); err != nil {
			return err
		}
		if width == 1 {
			n = fill(some, rows.Words[0][first:][:n], &late)
		} else {
			for i := range some {
				late[i] = uint8(i)
			}
		}
		warmEnds(some, late[:n])
		for _, i := range late[:n] {
			for c := range width {
				row[c] = rows.Words[c][first+int(i)]
			}
			if err := l.put(some[i], row[:width], rows.Args); err != nil {
				return err
			}
		}
		if err := l.check(nil); err != nil {
			return err
		}
	}
	return nil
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
