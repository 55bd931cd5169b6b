package heavy

import (
	"math"
	"math/bits"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const (
	cellsPerKeep = 8
	cellsPerRun  = 8
	minCells     = 256
	roomBits     = 30
	maxRoom      = 1 << roomBits

	golden = 0x9e3779b97f4a7c15 // 2^64 divided by the golden ratio
)

// filter splits the values among cells by their hash. It bounds the rows of
// values that have no counter, and is a shortcut to the counters of the rest.
type filter []cell

type cell struct {
	// first is the position of the cell's busiest counter. A cell with none
	// points at some other, whose key can't match.
	first uint32
	// No value of this cell that lacks a counter has more than floor - room
	// rows, so room more rows need no counter. Room is in the sketch's units.
	// In a cell with several counters a row that misses the first must be looked
	// up, and the room is kept complemented: one test of the sign then catches
	// both reasons to stop.
	state int32
}

func (c *cell) room() int64 { return int64(c.state ^ c.state>>31) }

// setRoom may record less room than there is, which only loosens a bound.
func (c *cell) setRoom(room int64) { c.state = int32(min(room, maxRoom)) ^ c.state>>31 }

// run is the latest rows to reach a few neighbouring cells, as far back as they are all
// of one value. So the filter loses none of a value's rows that come close together,
// as in a table that is sorted by value, or a log of overlapping sessions.
type run[W weight] struct {
	key  value.Key
	rows W // those that the value's cell took
}

// scatter picks a key's cell. A poor spread would only loosen bounds within eps,
// so one folded multiplication takes the place of the usual, slower hash.
func scatter(k value.Key, salt uint64) uint64 {
	hi, lo := bits.Mul64(uint64(k)^salt, golden)
	return hi ^ lo>>32
}

func (s *counters[W]) cellOf(k value.Key) *cell {
	return &s.filter[scatter(k, s.salt)&uint64(len(s.filter)-1)]
}

func (s *counters[W]) placeOf(k value.Key) (*cell, *run[W]) {
	at := scatter(k, s.salt) & uint64(len(s.filter)-1)
	return &s.filter[at], &s.runs[at/cellsPerRun]
}

// unitFor returns the power of two in which room up to a floor fits in a cell. For
// counts it is 1 until the floor passes maxRoom.
func unitFor[W weight](floor W) W {
	_, exponent := math.Frexp(float64(floor))
	if unit := W(max(math.Ldexp(1, exponent-roomBits), math.SmallestNonzeroFloat64)); unit > 0 {
		return unit
	}
	return 1
}

// inUnits rounds down, since less room only loosens a bound.
func (s *counters[W]) inUnits(room W) int64 {
	if s.unit == 1 { // spares counts a division
		return int64(room)
	}
	return int64(room / s.unit)
}

func (s *counters[W]) roomIn(c *cell) W {
	return W(W(c.room()) * s.unit) //nolint:unconvert // keeps a product of floats from fusing with a sum
}

// buildFilter starts a filter that knows no more than the floor says.
func (s *counters[W]) buildFilter() {
	width := bits.Len(uint(max(cellsPerKeep*s.keep, minCells) - 1))
	s.filter, s.runs, s.unit = resized(s.filter, 1<<width), resized(s.runs, 1<<width/cellsPerRun), unitFor(s.floor)
	clear(s.filter)
	s.resetFilter(s.floor, len(s.table.Entries))
	s.relink()
	room := takePurgeRoom(len(s.table.Entries))
	defer purgePool.Put(room)
	s.bar = s.leadersCut(scratchOf[W](room))
}

func (s *counters[W]) dropFilter() { s.filter, s.runs = nil, nil }

// resetFilter gives every cell the room that a new floor adds, and unlinks it from
// its counters, of which there will be at least n. It ends the runs, because a cell
// is about to cover dropped counters too, and can't then give rows back.
func (s *counters[W]) resetFilter(floor W, n int) {
	// Cells without a counter are spread over many, because each row stores to
	// the one that its cell names, and stores to one address wait for each other.
	spread := uint32(1)<<(bits.Len(uint(n))-1) - 1
	if unit := unitFor(floor); unit != s.unit {
		shift := math.Ilogb(float64(unit)) - math.Ilogb(float64(s.unit))
		for i := range s.filter {
			s.filter[i].setRoom(s.filter[i].room() >> shift)
		}
		s.unit = unit
	}
	clear(s.runs)
	f, more := s.filter, s.inUnits(floor-s.floor)
	for i := range f {
		c := &f[i]
		*c = cell{uint32(i) & spread, int32(min(c.room()+more, maxRoom))}
	}
}

// relink points the cells of a filter that was just reset at their counters.
func (s *counters[W]) relink() {
	if len(s.filter) > 0 {
		for i, e := range s.table.Entries {
			s.link(s.cellOf(e.Key), i)
		}
	}
}

// link records that the counter at position i belongs to cell c.
func (s *counters[W]) link(c *cell, i int) {
	entries := s.table.Entries
	if int(c.first) != i && s.cellOf(entries[c.first].Key) == c {
		c.state = ^int32(c.room())
		if entries[c.first].Count >= entries[i].Count {
			return
		}
	}
	c.first = uint32(i)
}
