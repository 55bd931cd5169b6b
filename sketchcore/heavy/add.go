package heavy

import (
	"github.com/sqlsketch/sqlsketch/internal/prefetch"
	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const maxRows = 1<<63 - 1

// Add counts one row of a value, which must not be of KindNull. Its bytes are
// copied if they are kept.
func (s *Sketch) Add(v value.Value) error {
	// For one row, a call into assembly would cost more than it saves.
	one := []value.Key{v.Key}
	if len(s.filter) > 0 && s.rows < maxRows && absorbPortable(one, s.filter, s.runs, s.table.Entries, s.salt, s.bar) == 1 {
		s.rows++
		return nil
	}
	return s.AddWeighted(v, 1)
}

// AddWeighted counts w rows of one value.
func (s *Sketch) AddWeighted(v value.Value, w int64) error {
	s.setUp()
	switch {
	case w < 0:
		return sketchcore.ErrNegativeWeight
	case w > maxRows-s.rows:
		return sketchcore.ErrOverflow
	case w == 0:
	case s.two == nil && !s.count(v.Key, w):
		s.admit(v.Key, v, w)
	case s.two != nil && !s.countTwo(v.Key, w):
		s.admitTwo(v.Key, v, w)
	}
	return nil
}

// AddBatch counts one row for each key, and asks src only for the values that
// take a counter. The result is the same however the rows are cut into batches.
func (s *Sketch) AddBatch(keys []value.Key, src value.Source) error {
	s.setUp()
	if int64(len(keys)) > maxRows-s.rows {
		return sketchcore.ErrOverflow
	}
	s.table.Expect(min(len(keys), 2*s.keep))
	if s.two != nil {
		for i, k := range keys {
			s.two.lookAhead(keys, i)
			if !s.countTwo(k, 1) {
				s.admitTwo(k, src.Value(i), 1)
			}
		}
		return nil
	}
	for i := 0; i < len(keys); i++ {
		var n int
		if s.Exact() {
			n = tally.CountKnown(&s.table, keys[i:])
		} else {
			n = s.absorb(keys[i:])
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
	s.setUp()
	for i, w := range weights[:len(keys)] {
		s.two.lookAhead(keys, i)
		switch {
		case w < 0:
			return sketchcore.ErrNegativeWeight
		case w > maxRows-s.rows:
			return sketchcore.ErrOverflow
		case w == 0:
		case s.two == nil && !s.count(keys[i], w):
			s.admit(keys[i], src.Value(i), w)
		case s.two != nil && !s.countTwo(keys[i], w):
			s.admitTwo(keys[i], src.Value(i), w)
		}
	}
	return nil
}

// Prefetch starts loading the filter's cells for some keys.
//
// Deprecated: collect a sketch's rows and call [Sketch.AddBatch], which is faster.
func (s *Sketch) Prefetch(keys []value.Key, soon bool) {
	for i := 0; i < len(keys) && len(s.filter) > 0 && !soon; i++ {
		prefetch.Each([]*cell{s.cellOf(keys[i])})
	}
}
