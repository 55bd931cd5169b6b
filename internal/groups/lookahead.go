package groups

import (
	"github.com/sqlsketch/sqlsketch/internal/prefetch"
)

// readAhead is how many groups are prefetched at a time.
const readAhead = 32

// ahead returns the nth run of groups after index i.
func ahead(groups []*Group, i, n int) []*Group {
	return groups[min(i+n*readAhead, len(groups)):min(i+(n+1)*readAhead, len(groups))]
}

// cursor is a place in a chain of blocks, or else in a list of parts.
type cursor struct {
	*cohort
	block block
	part  address
}

// LookAhead keeps a loop that reads groups, now at index i, ahead of its cache
// misses. Each block leads to the next, so it follows many chains in step.
func (c *Call) LookAhead(groups []*Group, i int) {
	if i%readAhead != 0 || len(groups) < readAhead {
		return
	}
	prefetch.Each(ahead(groups, i, 1))
	cursors, next := c.cursors[0][:0], c.cursors[1][:0]
	for _, g := range ahead(groups, i, 0) {
		cursors = c.appendCursors(cursors, g)
	}
	const steps, mostCursors = 8, 8 * readAhead
	var addresses [mostCursors]uintptr
	for step := 0; step < steps && len(cursors) > 0 && len(cursors) <= mostCursors; step++ {
		for j, at := range cursors {
			if at.block != 0 {
				at.part = at.block.start()
			}
			addresses[j] = at.arena.pages().locate(at.part)
		}
		prefetch.Addresses(addresses[:len(cursors)], 1<<smallestBlock)
		for _, at := range cursors {
			next = c.appendNext(next, at)
		}
		cursors, next = next, cursors[:0]
	}
	c.cursors = [2][]cursor{cursors, next}
}

func (c *Call) appendCursors(cursors []cursor, g *Group) []cursor {
	if !g.isOutside() {
		return cursors
	}
	co := c.use(g.cohort).cohort
	if g.newest != 0 {
		cursors = append(cursors, cursor{cohort: co, block: g.newest})
	}
	if g.parts != 0 {
		cursors = append(cursors, cursor{cohort: co, part: g.parts})
	}
	return cursors
}

func (c *Call) appendNext(cursors []cursor, at cursor) []cursor {
	pages := at.arena.pages()
	if at.block != 0 {
		at.block = *pages.previous(at.block)
	} else {
		part := pages.part(at.part)
		cursors, at.part = c.appendCursors(cursors, &part.group), part.previous
	}
	if at.block != 0 || at.part != 0 {
		cursors = append(cursors, at)
	}
	return cursors
}
