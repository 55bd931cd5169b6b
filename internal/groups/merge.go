package groups

import (
	"math"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/prefetch"
)

// maxDepth bounds the recursion of a read. A DISTINCT window merges each state into
// the next, for all the rows of a partition.
const maxDepth = 32

// Merge adds each group of from to its partner in into. It copies no more than the
// Group, and a window's tree may merge that again, from several threads.
func (c *Call) Merge(into, from []*Group) error {
	var home *pin
	for i, source := range from {
		if i%readAhead == 0 {
			prefetch.Each(ahead(from, i, 1))
			prefetch.Each(ahead(into, i, 1))
		}
		if source.cohort == 0 {
			continue
		}
		origin, g := c.use(source.cohort), into[i]
		origin.beginAnswering()
		if g.cohort == 0 {
			if home == nil || home.key() != origin.key() {
				home = c.home(into, &origin.Aggregate)
			}
			home.start(g)
		}
		if err := c.merge(c.use(g.cohort), g, origin, source); err != nil {
			return err
		}
	}
	return checkGrowth()
}

func (c *Call) merge(p *pin, g *Group, origin *pin, source *Group) error {
	switch {
	case p.key() != origin.key():
		_ = p.fail(g, p.Function.Varying()) // it is an error when it is read
		return nil
	case !source.isOutside() && !p.Packed: // packed rows may name their cohort's large items
		return c.addEncoded(p, g, source.inlineRoom()[:source.inline], 0)
	}
	if p.lastSource != origin.cohort && p.cohort != origin.cohort {
		p.dependOn(origin.cohort)
		p.lastSource = origin.cohort
	}
	if !source.shared {
		source.shared = true
	}
	if source.sketch != 0 {
		origin.hold(source.sketch, 1)
	}
	depth := source.depth + 1
	if depth > maxDepth {
		c.sumOfParts(origin, source)
		depth = 1
	}
	p.moveOutside(g)
	var at address
	p.withArena(func(a *arena) { at = a.cut(int(unsafe.Sizeof(part{}))) })
	*p.arena.pages().part(at) = part{g.parts, *source}
	g.parts, g.depth = at, max(g.depth, depth)
	g.partsCost = uint32(min(uint64(g.partsCost)+origin.costAsPart(source), math.MaxUint32))
	return nil
}

// sumCost is about how many rows' work it is to merge one sketch into another.
func (co *cohort) sumCost() uint32 {
	if co.Binding.Growth.CheapMerges {
		return fewRows
	}
	return uint32(max(co.Binding.Growth.ExactValues, fewRows))
}

// isWorthSumming reports whether a group's parts, when it is a part itself, should be
// read once into a sketch that is kept. Without that, each row of a window would
// cost as much as its frame.
func (co *cohort) isWorthSumming(g *Group) bool {
	return g.hasParts() && (g.partsCost > 2*co.sumCost() || g.depth >= maxDepth)
}

func (co *cohort) costAsPart(g *Group) uint64 {
	const ownCost = 4
	cost := uint64(ownCost)
	if !g.isOutside() {
		return cost
	}
	if g.sketch != 0 {
		cost += uint64(co.sumCost())
	}
	if co.isWorthSumming(g) {
		return cost + uint64(g.bytes/8+co.sumCost())
	}
	return cost + uint64(g.bytes/8) + uint64(g.partsCost)
}
