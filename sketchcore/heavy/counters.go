package heavy

import (
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// weight is a number of rows, or a real amount that stands in for one.
type weight interface{ int64 | float64 }

// counters is the algorithm of the package comment, for either sort of weight.
type counters[W weight] struct {
	*settings
	rows  W
	floor W                           // 0 while the sketch is exact
	table tally.TableOf[value.Key, W] // the rows that each counter has seen
	items tally.Items
	pasts []past[W] // by counter; empty while the sketch is exact

	// The rest isn't stored.
	purgedAt W // the rows at the last purge
	mostSeen W // by any counter, at the last purge or merge

	// These are built at the first row that needs them.
	filter filter
	unit   W // of the room in the filter's cells
	runs   []run[W]
	bar    W // a run of more rows than this would be a leader, so it gets a counter
}

func (s *counters[W]) clone() counters[W] {
	c := *s
	c.table, c.items, c.pasts = s.table.Clone(), s.items.Clone(), slices.Clone(s.pasts)
	c.filter, c.runs = slices.Clone(s.filter), slices.Clone(s.runs)
	return c
}

func (s *counters[W]) reset() {
	s.table.Reset()
	s.items.Keep(nil)
	*s = counters[W]{settings: s.settings, table: s.table, items: s.items, pasts: s.pasts[:0], filter: s.filter[:0], runs: s.runs[:0]}
}

// allocated returns the bytes that s points to.
func (s *counters[W]) allocated() int {
	return s.table.Size() + s.items.Size() + bytesOf(s.pasts) + bytesOf(s.filter) + bytesOf(s.runs)
}

func bytesOf[T any](xs []T) int { return cap(xs) * int(unsafe.Sizeof(xs[0])) }

func (s *counters[W]) missed(i int) W {
	if s.floor == 0 {
		return 0
	}
	return s.pasts[i].missed
}

func (s *counters[W]) upper(i int) W { return s.table.Entries[i].Count + s.missed(i) }

// count adds w to the rows, and to the key's counter or cell. If it returns
// false the key needs a counter, and the caller must admit it.
func (s *counters[W]) count(k value.Key, w W) bool {
	s.rows += w
	entries := s.table.Entries
	if s.floor == 0 {
		i := s.table.Find(k)
		if i >= 0 {
			entries[i].Count += w
		}
		return i >= 0
	}
	if len(entries) == 0 { // as in some imported sketches; a filter's cells need one to point at
		return false
	}
	if len(s.filter) == 0 {
		s.buildFilter()
	}
	c, r := s.placeOf(k)
	ran := r.rows
	if k != r.key {
		ran = 0
	}
	*r = run[W]{k, ran}
	if first := &entries[c.first]; first.Key == k {
		first.Count += w
		return true
	}
	if c.state < 0 {
		if i := s.table.Find(k); i >= 0 {
			entries[i].Count += w
			if entries[i].Count > entries[c.first].Count {
				c.first = uint32(i)
			}
			return true
		}
	}
	room := s.roomIn(c)
	if w > room || ran+w > s.bar {
		return false
	}
	c.setRoom(s.inUnits(room - w))
	r.rows += w
	return true
}

// admit gives a counter to a value, for w rows that s.rows already includes.
func (s *counters[W]) admit(k value.Key, v value.Value, w W) {
	if w == 0 && len(s.table.Entries) >= s.keep {
		return // amounts of 0 only serve to fill a list, and a purge needs a floor above them
	}
	s.table.Append(k, w)
	s.items.Append(v)
	if s.floor > 0 {
		s.pasts = append(tally.Grow(s.pasts, 1), past[W]{missed: s.floor, entered: s.rows, weightOrGuess: w})
	}
	if len(s.filter) > 0 {
		// The counter takes the rows of the value's run back from the cell.
		c, r := s.placeOf(k)
		i := len(s.pasts) - 1
		c.setRoom(c.room() + s.inUnits(r.rows))
		s.table.Entries[i].Count += r.rows
		s.pasts[i].weightOrGuess += r.rows
		s.pasts[i].missed = max(s.floor-s.roomIn(c), 0)
		r.rows = 0
		s.link(c, i)
	}
	if len(s.table.Entries) > 2*s.keep {
		s.purge(s.keep)
	}
}
