package states

import (
	"math"

	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// backlog is the rows that wait in a group, one after another.
//
// At first its words name small blocks, and those that are left over collect
// rows, so that one cache miss in a block serves several. A small block is only
// appended to, so groups can share it. Once the rows have been to the sketch,
// they go straight to one large block, about the sketch's size, which is reused.
// If the sketch has bits to set, they don't wait at all: see [marks].
type backlog struct {
	// Params is the host's to use. It is here to fill a word.
	Params uint32

	left   uint16 // the room in the last block
	used   uint8  // how many of words are blocks or rows; or large, or marking
	blocks uint8
	words  [ownWords]uint64
}

const (
	ownWords = 4
	large    = math.MaxUint8
	marking  = large - 1

	// The sizes of a large block. With a power of two as the largest, groups
	// that fill at one pace would all write to the same sets of the cache.
	minLarge, maxLarge = 128, 1008
)

// smallSizes are whole numbers of spills of one column, which are 5 words into
// no block, 4 into the first, and so on.
var smallSizes = [ownWords]int{17, 18, 32, 64}

func (b *backlog) block(i uint8) block { return block(b.words[i%ownWords]) }

func (b *backlog) isSmall() bool { return b.used <= ownWords }

// loose returns the rows that are in no block.
func (b *backlog) loose() []uint64 {
	if !b.isSmall() {
		return nil
	}
	return b.words[b.blocks:b.used]
}

func (b *backlog) length() int {
	n := len(b.loose())
	for i := range b.blocks {
		n += b.block(i).length()
	}
	return n
}

func (b *backlog) appendTo(words []uint64) []uint64 {
	for i := range b.blocks {
		words = append(words, b.block(i).words()...)
	}
	return append(words, b.loose()...)
}

// push adds a block with some room left, to a backlog without loose rows.
func (b *backlog) push(next block, left int) {
	b.words[b.blocks] = uint64(next)
	b.blocks++
	b.left, b.used = uint16(left), b.blocks
}

// write appends to the last block, which must have room.
func (b *backlog) write(words []uint64) {
	last := b.block(b.blocks - 1)
	room := last.pageWords()[last.end():][:len(words)]
	for i, word := range words { //nolint:staticcheck // mostly too few words to pay for calling copy
		room[i] = word
	}
	b.words[b.blocks-1] += uint64(len(words)) * oneWord
	b.left -= uint16(len(words))
}

func (l *Ledger) clearBacklog(b *backlog) {
	for i := range b.blocks {
		l.hold(b.block(i), -1)
	}
	b.left, b.used, b.blocks = 0, 0, 0
}

// put adds one row to a group.
func (l *Ledger) put(g *Group, row []uint64, columns []udf.Arg) error {
	if int(g.used)+len(row) <= ownWords {
		for _, word := range row {
			g.words[g.used] = word
			g.used++
		}
		return nil
	}
	loose := g.loose()
	switch {
	case g.used == marking:
		return l.markOne(g, row[0])
	case len(loose)+len(row) <= int(g.left):
		g.write(loose)
		if g.used != large {
			g.used = g.blocks
		}
	case g.blocks < ownWords && g.used != large:
		own, size := g.words, smallSizes[g.blocks]
		loose = own[g.blocks:g.used]
		g.push(l.allocate(size), size)
		g.write(loose)
	default:
		if err := l.flush(g, columns); err != nil {
			return err
		}
		return l.put(g, row, columns)
	}
	g.write(row)
	return nil
}

// flush empties a backlog into the sketch, and leaves it a large block or marking.
func (l *Ledger) flush(g *Group, columns []udf.Arg) error {
	s, b := l.writable(g), &g.backlog
	err := s.state.Add(l.batch(b, columns))
	if len(columns) == 1 && l.startMarking(b, s.state) {
		return l.recharge(s, err)
	}
	length, size := b.block(0).length(), min(max(int(s.charged)/6, minLarge), maxLarge)
	if b.used == large && 2*(length+int(b.left)) > size {
		b.words[0] -= uint64(length) * oneWord
		b.left += uint16(length)
		b.block(0).page().stamp()
	} else {
		l.clearBacklog(b)
		b.push(l.allocate(size), size)
		b.used = large
	}
	return l.recharge(s, err)
}

// batch returns the rows of a backlog by column, until either changes.
func (l *Ledger) batch(b *backlog, columns []udf.Arg) *udf.Batch {
	var words []uint64
	if b.used == large {
		words = b.block(0).words()
	} else {
		l.joined = b.appendTo(l.joined[:0])
		words = l.joined
	}
	if l.view.Args, l.view.Words[0] = columns, words; len(columns) == 1 {
		return &l.view
	}
	rows := len(words) / len(columns)
	l.byColumn = udf.Resize(l.byColumn, len(words))
	for c := range columns {
		column := l.byColumn[c*rows:][:rows]
		for i := range column {
			column[i] = words[i*len(columns)+c]
		}
		l.view.Words[c] = column
	}
	return &l.view
}

// canShare reports whether there are words to name the small blocks of both
// backlogs, and to hold their loose rows or name a block of those.
func (b *backlog) canShare(from *backlog) bool {
	return b.isSmall() && from.isSmall() && (b.used+from.used <= ownWords || b.blocks+from.blocks < ownWords)
}

// mergeBacklog adds the rows that wait in another group, and leaves them there.
func (l *Ledger) mergeBacklog(g *Group, from *backlog, columns []udf.Arg) error {
	switch {
	case g.canShare(from):
		l.joined = append(append(l.joined[:0], g.loose()...), from.loose()...)
		for i := range from.blocks {
			l.hold(from.block(i), 1)
			g.push(from.block(i), 0)
		}
	case g.used == large && from.length() <= int(g.left):
		l.joined = from.appendTo(l.joined[:0])
		g.write(l.joined)
		return nil
	case g.isSmall() && g.length()+from.length() <= minLarge:
		l.joined = from.appendTo(g.appendTo(l.joined[:0]))
		l.clearBacklog(&g.backlog)
	default:
		s := l.writable(g)
		return l.recharge(s, s.state.Add(l.batch(from, columns)))
	}
	if n := len(l.joined); int(g.blocks)+n <= ownWords {
		g.used = g.blocks + uint8(copy(g.words[g.blocks:], l.joined))
	} else {
		g.push(l.allocate(n), n)
		g.write(l.joined)
	}
	return l.check(nil)
}
