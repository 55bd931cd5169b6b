package heavy

import (
	"math/bits"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const (
	cellsPerKeep = 8
	minCells     = 256
	maxRoom      = 1 << 30
)

// filter splits the values among cells by their hash. It bounds the rows of
// values that have no counter, and is a shortcut to the counters of the rest.
type filter []cell

type cell struct {
	// first is the position of the cell's busiest counter. A cell with none
	// points at some other, whose key can't match.
	first uint32
	// No value of this cell that lacks a counter has more than floor - room
	// rows, so room more rows need no counter. In a cell with several counters
	// a row that misses the first must be looked up, and the room is kept
	// complemented: one test of the sign then catches both reasons to stop.
	state int32
}

func (c *cell) room() int64 { return int64(c.state ^ c.state>>31) }

// setRoom may record less room than there is, which only loosens a bound.
func (c *cell) setRoom(room int64) { c.state = int32(min(room, maxRoom)) ^ c.state>>31 }

// scatter picks a key's cell. A poor spread would only loosen bounds within eps,
// so one folded multiplication takes the place of the usual, slower hash.
func scatter(k value.Key, salt uint64) uint64 {
	hi, lo := bits.Mul64(uint64(k)^salt, 0x9e3779b97f4a7c15)
	return hi ^ lo>>32
}

func (s *Sketch) cellOf(k value.Key) *cell {
	return &s.filter[scatter(k, s.salt)&uint64(len(s.filter)-1)]
}

// buildFilter starts a filter that knows no more than the floor says.
func (s *Sketch) buildFilter() {
	width := bits.Len(uint(max(cellsPerKeep*s.keep, minCells) - 1))
	s.filter = make(filter, 1<<width)
	s.filter.reset(0, len(s.table.Entries))
	s.relink()
}

// reset gives every cell more room, and unlinks it from its counters, of which
// there will be at least n.
func (f filter) reset(more int64, n int) {
	// Cells without a counter are spread over many, because each row stores to
	// the one that its cell names, and stores to one address wait for each other.
	spread := uint32(1)<<(bits.Len(uint(n))-1) - 1
	more = min(more, maxRoom)
	for i := range f {
		c := &f[i]
		*c = cell{uint32(i) & spread, int32(min(c.room()+more, maxRoom))}
	}
}

// relink points the cells of a filter that was just reset at their counters.
func (s *Sketch) relink() {
	if s.filter != nil {
		for i, e := range s.table.Entries {
			s.link(s.cellOf(e.Key), i)
		}
	}
}

// link records that the counter at position i belongs to cell c.
func (s *Sketch) link(c *cell, i int) {
	entries := s.table.Entries
	if int(c.first) != i && s.cellOf(entries[c.first].Key) == c {
		c.state = ^int32(c.room())
		if entries[c.first].Count >= entries[i].Count {
			return
		}
	}
	c.first = uint32(i)
}

// absorb counts rows up to the first that needs a lookup or a new counter, and
// returns how many it counted. Whether a row has a counter is a coin toss on
// skewed data, so both outcomes run the same instructions.
func (f filter) absorb(entries []tally.Entry, keys []value.Key, salt uint64) int {
	if len(f) == 0 {
		return 0
	}
	for i, k := range keys {
		c := &f[scatter(k, salt)&uint64(len(f)-1)]
		e := &entries[c.first]
		hit := tally.Bit(e.Key == k)
		miss := int32(hit - 1) // all ones or zero
		state := c.state + miss
		if state&miss < 0 {
			return i
		}
		c.state = state
		e.Count += int64(hit)
	}
	return len(keys)
}
