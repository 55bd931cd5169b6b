package groups

import (
	"math/bits"

	"github.com/sqlsketch/sqlsketch/internal/invariants"
)

// moveOutside starts a group's chain with its inline rows, unless it has one.
func (co *cohort) moveOutside(g *Group) {
	if g.isOutside() {
		return
	}
	rows, n := *g.inlineRoom(), g.inline
	*g.inlineRoom(), g.inline = [inlineBytes]byte{}, outside
	g.due = co.firstReview()
	co.write(g, rows[:n])
}

// write appends bytes to a group's chain. A row may lie across blocks.
func (co *cohort) write(g *Group, data []byte) {
	invariants.Check(g.cohort == co.id && g.isOutside(), "a chain is written through its own cohort")
	for len(data) > 0 {
		if g.newest.free() == 0 {
			logSize := g.nextBlockSize()
			co.withArena(func(a *arena) { g.newest = a.extend(g.newest, logSize) })
			g.bytes += 1 << logSize
		}
		n := copy(co.arena.pages().from(g.newest.end())[:g.newest.free()], data)
		g.newest += block(n) * oneByte
		data = data[n:]
	}
}

// nextBlockSize returns a logarithm. Each block costs a cache miss to read, so a short
// chain doubles. Later a new block is at most a third of it, unless the group has
// shown that it will fill it.
func (g *Group) nextBlockSize() int {
	size := max(g.bytes/2, min(g.bytes, 512))
	if g.sketch != 0 {
		size = g.due / 2
	}
	return min(max(bits.Len32(size)-1, smallestBlock), largestBlock)
}
