package heavy

import (
	"math"
	"slices"
	"sync"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/tally"
)

// purgeRoom is memory that purges reuse.
type purgeRoom struct {
	ranks, scratch []uint64
	kept, dropped  []int32
}

var purgePool = sync.Pool{New: func() any { return new(purgeRoom) }}

func takePurgeRoom(counters int) *purgeRoom {
	r := purgePool.Get().(*purgeRoom)
	r.ranks, r.scratch = resized(r.ranks, counters), resized(r.scratch, counters)
	r.kept, r.dropped = resized(r.kept, counters), resized(r.dropped, counters)
	return r
}

// scratchOf returns a room's scratch words as weights.
func scratchOf[W weight](r *purgeRoom) []W {
	return unsafe.Slice((*W)(unsafe.Pointer(unsafe.SliceData(r.scratch))), len(r.scratch))
}

// resized returns n elements of any content, in the memory of xs if that is enough.
func resized[T any](xs []T, n int) []T { return slices.Grow(xs[:0], n)[:n] }

// split lists the positions of the n highest ranks, the older among equals, and those
// of the rest. Both lists ascend.
func (r *purgeRoom) split(n int) (kept, dropped []int32) {
	copy(r.scratch, r.ranks)
	cut, ties := tally.Select(r.scratch, len(r.ranks)-n), n
	for _, rank := range r.ranks {
		ties -= tally.Bit(rank > cut)
	}
	// Whether a counter stays is a coin toss, so the lists are made without a branch.
	kept, dropped, staying := r.kept, r.dropped, 0
	for i, rank := range r.ranks {
		tied := tally.Bit(rank == cut) & tally.Bit(ties > 0)
		kept[staying], dropped[i-staying] = int32(i), int32(i)
		staying, ties = staying+(tally.Bit(rank > cut)|tied), ties-tied
	}
	return kept[:staying], dropped[:len(r.ranks)-staying]
}

// leaders is how many of the counters that have seen the most rows outlast a purge.
// With the k that may stay for their bounds, that frees a quarter of the 2k or more.
func (s *counters[W]) leaders() int { return (s.keep + 1) / 2 }

// leadersCut returns the rows that the last leader has seen, or 0 if there are too few
// counters. scratch has an element for each.
func (s *counters[W]) leadersCut(scratch []W) W {
	if len(scratch) < s.leaders() {
		return 0
	}
	for i, e := range s.table.Entries {
		scratch[i] = e.Count
	}
	return tally.Select(scratch, len(scratch)-s.leaders())
}

// purge raises the floor, and drops counters that are under it. It keeps those that
// aren't, the leaders, and up to a total of least, those that have seen the most rows.
func (s *counters[W]) purge(least int) {
	s.startPasts()
	room := takePurgeRoom(len(s.table.Entries))
	defer purgePool.Put(room)
	scratch := scratchOf[W](room)
	floor := s.nextFloor(scratch)
	s.bar = s.leadersCut(scratch)
	needed := s.rank(room.ranks, floor)
	kept, dropped := room.split(max(least, needed))

	if len(s.filter) == 0 {
		// With no cells to give room to, the floor need only cover what is dropped.
		floor = s.floor
		for _, i := range dropped {
			floor = max(floor, s.upper(int(i)))
		}
	} else {
		s.resetFilter(floor, s.keep)
		for _, i := range dropped {
			c := s.cellOf(s.table.Entries[i].Key)
			c.setRoom(min(c.room(), s.inUnits(floor-s.upper(int(i)))))
		}
	}
	s.retain(kept)
	s.pasts = tally.Gather(s.pasts, kept)
	s.relink()
	for i := range s.pasts {
		s.pasts[i].meanSince = s.meanSince(i)
	}
	s.findMostSeen()
	s.floor, s.purgedAt = floor, s.rows
}

// retain drops all values and their counts but those at some positions, which must ascend.
func (s *counters[W]) retain(positions []int32) {
	s.table.Entries = tally.Gather(s.table.Entries, positions)
	s.table.Reindex()
	s.items.Keep(positions)
}

// nextFloor returns a floor that keeps the invariant, and that at most k upper bounds pass.
func (s *counters[W]) nextFloor(scratch []W) W {
	overflowed := 0
	for i, e := range s.table.Entries {
		p := &s.pasts[i]
		scratch[i] = e.Count + p.missed
		overflowed += tally.Bit(p.entered > s.purgedAt) & tally.Bit(scratch[i] > s.floor)
	}
	floor := max(s.floor, tally.Select(scratch, len(scratch)-s.keep-1))
	if len(s.filter) == 0 || overflowed <= s.keep/4 {
		return floor // new leaders filled the table, and more room in the cells wouldn't stop them
	}
	// The rows that the filter absorbed leave slack in the invariant. Spending
	// some on a floor that grows geometrically makes purges ever rarer, and
	// costs at most an eighth in the bounds. Two rows more spare a short stream a
	// third of its purges.
	var excess W
	for _, upper := range scratch {
		excess += max(upper-floor, 0)
	}
	affordable := (s.rows - excess) / W(s.keep+1)
	step := W(s.floor/8) + s.unit + s.unit //nolint:unconvert // the conversion keeps arm64 from fusing it with the sum
	return max(floor, min(s.floor+step, affordable))
}

// rank orders the counters for a purge, and returns how many must stay. First come
// those above the floor. The upper bound of the rest is mostly doubt, by which a
// newcomer would push out a value that is known to be large, so it only breaks ties.
func (s *counters[W]) rank(ranks []uint64, floor W) (needed int) {
	const tieBreak = 0x1p-20
	needed = s.leaders()
	for i, e := range s.table.Entries {
		upper := e.Count + s.pasts[i].missed
		above := tally.Bit(upper > floor)
		rank := float64(e.Count) * (1 + float64(float64(upper)/float64(floor)*tieBreak))
		ranks[i] = math.Float64bits(rank) | -uint64(above) // floats above 0 are in the order of their bits
		needed += above & tally.Bit(e.Count < s.bar)
	}
	return needed
}
