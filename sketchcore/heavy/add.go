package heavy

import (
	"slices"
	"sync"

	"github.com/sqlsketch/sqlsketch/internal/prefetch"
	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const maxRows = 1<<63 - 1

// Add counts one row of a value, which must not be NULL. Its bytes are copied
// if they are kept.
func (s *Sketch) Add(v value.Value) error {
	if s.filter != nil && s.rows < maxRows {
		// This is filter.absorb for one row.
		c := s.cellOf(v.Key)
		e := &s.table.Entries[c.first]
		hit := tally.Bit(e.Key == v.Key)
		miss := int32(hit - 1)
		if state := c.state + miss; state&miss >= 0 {
			c.state = state
			e.Count += int64(hit)
			s.rows++
			return nil
		}
	}
	return s.AddWeighted(v, 1)
}

// AddWeighted counts w rows of one value.
func (s *Sketch) AddWeighted(v value.Value, w int64) error {
	switch {
	case w < 0:
		return sketchcore.ErrNegativeWeight
	case w > maxRows-s.rows:
		return sketchcore.ErrOverflow
	case w > 0 && !s.count(v.Key, w):
		s.admit(v.Key, v, w)
	}
	return nil
}

// AddBatch counts one row for each key, and asks src only for the values that
// take a counter. The result is the same however the rows are cut into batches.
func (s *Sketch) AddBatch(keys []value.Key, src value.Source) error {
	if int64(len(keys)) > maxRows-s.rows {
		return sketchcore.ErrOverflow
	}
	s.table.Expect(min(len(keys), 2*s.keep))
	for i := 0; i < len(keys); i++ {
		var n int
		if s.Exact() {
			n = tally.CountKnown(&s.table, keys[i:])
		} else {
			n = s.filter.absorb(s.table.Entries, keys[i:], s.salt)
		}
		s.rows += int64(n)
		if i += n; i < len(keys) && !s.count(keys[i], 1) {
			s.admit(keys[i], src.Value(i), 1)
		}
	}
	return nil
}

// AddWeightedBatch is AddBatch with a weight for each key. It stops at the
// first weight that is an error.
func (s *Sketch) AddWeightedBatch(keys []value.Key, weights []int64, src value.Source) error {
	for i, w := range weights[:len(keys)] {
		switch {
		case w < 0:
			return sketchcore.ErrNegativeWeight
		case w > maxRows-s.rows:
			return sketchcore.ErrOverflow
		case w > 0 && !s.count(keys[i], w):
			s.admit(keys[i], src.Value(i), w)
		}
	}
	return nil
}

// Prefetch starts loading the filter's cells for some keys.
//
// Deprecated: collect a sketch's rows and call [Sketch.AddBatch], which is faster.
func (s *Sketch) Prefetch(keys []value.Key, soon bool) {
	for i := 0; i < len(keys) && s.filter != nil && !soon; i++ {
		prefetch.Each([]*cell{s.cellOf(keys[i])})
	}
}

// count adds w to the rows, and to the key's counter or cell. If it returns
// false the key needs a counter, and the caller must admit it.
func (s *Sketch) count(k value.Key, w int64) bool {
	s.rows += w
	entries := s.table.Entries
	if s.Exact() {
		i := s.table.Find(k)
		if i >= 0 {
			entries[i].Count += w
		}
		return i >= 0
	}
	if len(entries) == 0 { // as in some imported sketches; a filter's cells need one to point at
		return false
	}
	if s.filter == nil {
		s.buildFilter()
	}
	c := s.cellOf(k)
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
	room := c.room()
	if w <= room {
		c.setRoom(room - w)
	}
	return w <= room
}

// admit gives a counter to a value, for w rows that s.rows already includes.
func (s *Sketch) admit(k value.Key, v value.Value, w int64) {
	s.table.Append(k, w)
	s.items.Append(v)
	if !s.Exact() {
		if s.filter == nil {
			s.buildFilter()
		}
		c := s.cellOf(k)
		s.pasts = append(tally.Grow(s.pasts, 1), past{s.floor - c.room(), s.rows, w})
		s.link(c, len(s.pasts)-1)
	}
	if len(s.table.Entries) > 2*s.keep {
		s.purge()
	}
}

// purgeRoom is memory that purges reuse.
type purgeRoom struct {
	uppers        []int64
	kept, dropped []int32
}

var purgePool = sync.Pool{New: func() any { return new(purgeRoom) }}

// purge keeps the counters with the highest upper bounds, the older among
// equals, and raises the floor over the rest.
func (s *Sketch) purge() {
	n := len(s.table.Entries)
	if s.pasts == nil {
		s.pasts = make([]past, n)
	}
	room := purgePool.Get().(*purgeRoom)
	defer purgePool.Put(room)
	room.uppers, room.kept, room.dropped = slices.Grow(room.uppers[:0], n), slices.Grow(room.kept[:0], n), slices.Grow(room.dropped[:0], n)
	entries, pasts, uppers := s.table.Entries, s.pasts[:n], room.uppers[:n]
	for i, e := range entries {
		uppers[i] = e.Count + pasts[i].missed
	}
	cut := tally.Select(uppers, n-s.keep-1)
	floor := max(s.floor, cut)
	ties, excess := s.keep, int64(0)
	for _, upper := range uppers {
		ties -= tally.Bit(upper > cut)
		excess += max(upper-floor, 0)
	}
	if s.filter != nil {
		// The rows that the filter absorbed leave slack in the invariant. Spending
		// some on a floor that grows geometrically makes purges ever rarer, and
		// costs at most an eighth in the bounds.
		affordable := (s.rows - excess) / int64(s.keep+1)
		floor = max(floor, min(s.floor+s.floor/8+1, affordable))
	}
	s.filter.reset(floor-s.floor, s.keep)
	s.floor = floor

	// Whether a counter stays is a coin toss, so the lists are made without a branch.
	kept, dropped, staying := room.kept[:n], room.dropped[:n], 0
	for i, e := range entries {
		upper := e.Count + pasts[i].missed
		tied := tally.Bit(upper == cut) & tally.Bit(ties > 0)
		kept[staying], dropped[i-staying] = int32(i), int32(i)
		staying, ties = staying+(tally.Bit(upper > cut)|tied), ties-tied
	}
	kept, dropped = kept[:staying], dropped[:n-staying]
	if s.filter != nil {
		for _, i := range dropped {
			c := s.cellOf(entries[i].Key)
			c.setRoom(min(c.room(), floor-entries[i].Count-pasts[i].missed))
		}
	}
	s.table.Entries = tally.Gather(s.table.Entries, kept)
	s.table.Reindex()
	s.items.Keep(kept)
	s.pasts = tally.Gather(s.pasts, kept)
	s.relink()
}
