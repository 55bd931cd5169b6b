package states

import (
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/prefetch"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// stretch is how many groups are loaded ahead at a time.
const stretch = 32

// ahead returns the nth stretch of groups after index i.
func ahead(groups []*Group, i, n int) []*Group {
	return groups[min(i+n*stretch, len(groups)):min(i+(n+1)*stretch, len(groups))]
}

// Warm keeps a loop over groups, now at index i, ahead of its cache misses. A
// group has the addresses of its slot and its rows, so it is loaded before them.
func Warm(groups []*Group, i int, withRows bool) {
	if i%stretch == 0 && len(groups) > stretch {
		prefetch.Each(ahead(groups, i, 2), unsafe.Sizeof(Group{}))
		warmSlots(ahead(groups, i, 1))
		if withRows {
			warmRows(ahead(groups, i, 1))
		}
	}
}

// WarmMerge is Warm for a loop that merges each group of from into its partner.
func WarmMerge(into, from []*Group, i int) {
	if i%stretch != 0 || len(from) <= stretch {
		return
	}
	Warm(into, i, false)
	Warm(from, i, false)
	var room [2 * stretch]*Group
	copied := room[:0]
	for j, g := range ahead(from, i, 1) {
		if partner := into[i+stretch+j]; !partner.canShare(&g.backlog) {
			copied = append(copied, g, partner)
		}
	}
	warmRows(copied)
}

// Prefetch passes rows that are to come to a group's state, if it is a
// [udf.Prefetcher]. The group must have a handle.
func (g *Group) Prefetch(words []uint64, soon bool) {
	if p, ok := g.Handle.slot().state.(udf.Prefetcher); ok {
		p.Prefetch(words, soon)
	}
}

func warmSlots(groups []*Group) {
	var room [stretch]*slot
	slots, last := room[:0], Handle(0)
	for _, g := range groups {
		if g.Handle != last && g.Handle != 0 {
			slots, last = append(slots, slotAt(uint32(g.Handle))), g.Handle
		}
	}
	prefetch.Each(slots, 1)
}

// warmRows loads the start of every block.
func warmRows(groups []*Group) {
	var room [8 * stretch]uintptr
	starts := room[:0]
	for _, g := range groups {
		for i := range g.blocks {
			b := g.block(i)
			starts = append(starts, b.address()-uintptr(8*b.length()))
		}
	}
	prefetch.Addresses(starts, 128)
}

// warmEnds loads the end of the last block of some of the groups. Many have no
// block, so it has no branch on that.
func warmEnds(groups []*Group, which []uint8) {
	for len(which) > 0 {
		var ends [2 * stretch]uintptr
		some := which[:min(len(which), len(ends))]
		which = which[len(some):]
		n := uint64(0)
		for _, i := range some {
			g := groups[i]
			hasBlock := (uint64(g.blocks) + 255) >> 8
			ends[n%(2*stretch)] = (g.block(g.blocks-1) & block(-hasBlock)).address()
			n += hasBlock
		}
		prefetch.Addresses(ends[:n], 8*ownWords)
	}
}
