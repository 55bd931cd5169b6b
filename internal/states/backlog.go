package states

import "github.com/sqlsketch/sqlsketch/internal/udf"

// backlog is the rows that wait in a group, one after another.
//
// The first few are in its own words. Then those name up to four small blocks,
// newest first. A small block is only appended to, so groups can share it, and
// a merge copies nothing. Once the rows have been to the sketch, there is one
// large block, which is used again and again and is about as large as the sketch.
type backlog struct {
	// Params is the host's to use. It is here to fill a word.
	Params uint32

	left           uint16 // the room for more words
	inline, blocks uint8  // how many of words are rows, or blocks
	words          [inlineWords]uint64
}

const inlineWords = 4

// The sizes of blocks, in words. With a power of two as the largest, groups
// that fill at one pace would all write to the same sets of the cache.
const minSmall, maxSmall, minLarge, maxLarge = 16, 64, 128, 1008

func (b *backlog) block(i uint8) block { return block(b.words[i]) }

func (b *backlog) isLarge() bool { return b.blocks > 0 && b.block(0).length()+int(b.left) >= minLarge }

func (b *backlog) length() int {
	n := int(b.inline)
	for i := range b.blocks {
		n += b.block(i).length()
	}
	return n
}

// appendTo appends the words, oldest first.
func (b *backlog) appendTo(words []uint64) []uint64 {
	for i := b.blocks; i > 0; i-- {
		words = append(words, b.block(i-1).words()...)
	}
	return append(words, b.words[:b.inline]...)
}

// extend appends the words of another backlog, for which there must be room.
func (b *backlog) extend(from *backlog) {
	n := from.length()
	if b.left -= uint16(n); b.blocks == 0 {
		b.inline = uint8(len(from.appendTo(b.words[:b.inline])))
		return
	}
	from.appendTo(b.block(0).words())
	b.words[0] += uint64(n) * oneWord
}

// push adds a block with some room left, after the others.
func (b *backlog) push(next block, left int) {
	b.words = [...]uint64{uint64(next), b.words[0], b.words[1], b.words[2]}
	b.blocks++
	b.left = uint16(left)
}

func (l *Ledger) clearBacklog(b *backlog) {
	for i := range b.blocks {
		l.hold(b.block(i), -1)
	}
	b.left, b.inline, b.blocks = inlineWords, 0, 0
}

// move puts a backlog into one new block of n words.
func (l *Ledger) move(b *backlog, n int) {
	moved, held := l.allocate(n), *b
	b.inline, b.blocks = 0, 0
	b.push(moved, n)
	defer l.clearBacklog(&held)
	b.extend(&held)
}

// makeSpace gives a full backlog room for another row.
func (l *Ledger) makeSpace(g *Group, columns []udf.Arg) error {
	switch b := &g.backlog; {
	case b.blocks == 0:
		first := l.allocate(minSmall)
		*(*[inlineWords]uint64)(first.words()[:inlineWords]) = b.words
		b.words[0] = uint64(first) + uint64(b.inline)*oneWord
		b.left, b.inline, b.blocks = minSmall-uint16(b.inline), 0, 1
	case int(b.blocks) < len(b.words) && !b.isLarge():
		n := min(max(b.length(), minSmall), maxSmall)
		b.push(l.allocate(n), n)
	default:
		return l.flush(g, columns)
	}
	return l.check(nil)
}

// flush empties a backlog of blocks into the sketch, and leaves it a large block.
func (l *Ledger) flush(g *Group, columns []udf.Arg) error {
	s, b := l.writable(&g.Handle), &g.backlog
	err := s.state.Add(l.batch(b, columns))
	used, room := b.block(0).length(), min(max(int(s.charged)/6, minLarge), maxLarge)
	if b.isLarge() && 2*(used+int(b.left)) > room {
		b.words[0] -= uint64(used) * oneWord
		b.left += uint16(used)
		b.block(0).page().stamp()
	} else {
		l.clearBacklog(b)
		b.push(l.allocate(room), room)
	}
	return l.recharge(s, err)
}

// batch returns the rows of a backlog by column, until either changes.
func (l *Ledger) batch(b *backlog, columns []udf.Arg) *udf.Batch {
	var words []uint64
	if b.blocks == 1 {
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

// mergeBacklog adds the rows that wait in another group, and leaves them there.
func (l *Ledger) mergeBacklog(g *Group, from *backlog, columns []udf.Arg) error {
	into := &g.backlog
	had, more := into.length(), from.length()
	switch {
	case more <= int(into.left):
		into.extend(from)
	case into.canShare(from):
		for i := from.blocks; i > 0; i-- {
			l.hold(from.block(i-1), 1)
			into.push(from.block(i-1), 0)
		}
	case had+more < minLarge || had == 0:
		l.move(into, had+more)
		into.extend(from)
	default:
		s := l.writable(&g.Handle)
		return l.recharge(s, s.state.Add(l.batch(from, columns)))
	}
	return l.check(nil)
}

func (b *backlog) canShare(from *backlog) bool {
	return b.inline == 0 && from.inline == 0 && int(b.blocks+from.blocks) <= len(b.words) &&
		!b.isLarge() && !from.isLarge()
}
