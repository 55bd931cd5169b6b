package heavy

import (
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/cacheline"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/tally"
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
	for i := 0; i < len(keys); i++ {
		var n int
		if s.Exact() {
			n = s.table.CountKnown(keys[i:])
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

// Prefetch starts loading what adding some keys will read, for a caller with few
// rows for each of many sketches. A key's cell leads to its counter, so call it
// well ahead with soon false, and again shortly before with soon true.
func (s *Sketch) Prefetch(keys []value.Key, soon bool) {
	for _, k := range keys {
		switch {
		case s.filter == nil && soon:
			s.table.PrefetchEntry(k)
		case s.filter == nil:
			s.table.PrefetchSlot(k)
		case soon:
			c := s.cellOf(k)
			if cacheline.Prefetch(s.table.Entries[c.first:][:1]); c.state <= 0 {
				s.table.PrefetchSlot(k)
			}
		default:
			cacheline.Prefetch(s.filter[scatter(k, s.salt)&uint64(len(s.filter)-1):][:1])
		}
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
		c := s.cellOf(k)
		s.pasts = append(tally.Grow(s.pasts, 1), past{s.floor - c.room(), s.rows, w})
		s.link(c, len(s.pasts)-1)
	}
	if len(s.table.Entries) > 2*s.keep {
		s.purge()
	}
}

// purge keeps the counters with the highest upper bounds, the older among
// equals, and raises the floor over the rest.
func (s *Sketch) purge() {
	n := len(s.table.Entries)
	if s.pasts == nil {
		s.pasts = make([]past, n)
	}
	uppers := make([]int64, n)
	for i := range uppers {
		uppers[i] = s.upper(i)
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

	kept := make([]int32, 0, s.keep)
	for i, e := range s.table.Entries {
		upper := s.upper(i)
		if upper > cut || upper == cut && ties > 0 {
			ties -= tally.Bit(upper == cut)
			kept = append(kept, int32(i))
		} else if s.filter != nil {
			c := s.cellOf(e.Key)
			c.setRoom(min(c.room(), floor-upper))
		}
	}
	s.table.Entries = tally.Gather(s.table.Entries, kept)
	s.table.Reindex()
	s.items.Keep(kept)
	s.pasts = tally.Gather(s.pasts, kept)
	s.relink()
}
