package heavy

import (
	"github.com/sqlsketch/sqlsketch/sketchcore"
)

// Merge adds o's rows to s, which takes the coarser of the two sizes.
func (s *Sketch) Merge(o *Sketch) error {
	if _, err := sketchcore.AddRows(s.rows, o.rows); err != nil {
		return err
	}
	switch {
	case s.isZero():
		*s = *o.Clone()
		return nil
	case !o.isZero() && s.norm() != o.norm():
		return sketchcore.Mismatch("norm", s.norm(), o.norm())
	case o.two != nil:
		return s.mergeTwo(o)
	}
	return s.merge(&o.counters)
}

// merge needs the sum of the rows to be in range.
func (s *counters[W]) merge(o *counters[W]) error {
	switch {
	case o.isZero():
		return nil
	case s.isZero():
		*s = o.clone()
		return nil
	case s == o:
		twin := o.clone()
		o = &twin
	}
	if err := s.mergeSettings(o.settings); err != nil {
		return err
	}
	if o.floor == 0 {
		s.mergeExact(o)
	} else {
		s.mergeBounds(o)
	}
	return nil
}

// mergeSettings takes the coarser size and the weaker promise, or changes nothing.
func (s *counters[W]) mergeSettings(o *settings) error {
	if s.seed != o.seed {
		return sketchcore.Mismatch("seed", s.seed, o.seed)
	}
	sampling, err := s.sampling.Merge(o.sampling)
	if err != nil {
		return err
	}
	if o.keep < s.keep {
		s.dropFilter()
	}
	if o.keep < s.keep || sampling != s.sampling {
		s.settings = newSettings(min(s.keep, o.keep), s.seed, sampling)
	}
	return nil
}

// mergeExact replays o as weighted rows, in time that doesn't depend on s.
func (s *counters[W]) mergeExact(o *counters[W]) {
	s.trim()
	for i, e := range o.table.Entries {
		if !s.count(e.Key, e.Count) {
			s.admit(e.Key, o.items.At(i, e.Key), e.Count)
		}
	}
}

// mergeBounds adds up both sides' bounds, with a side's floor standing in where
// it has no counter. The two invariants add up likewise.
func (s *counters[W]) mergeBounds(o *counters[W]) {
	s.startPasts()
	for i := range s.pasts {
		s.pasts[i] = past[W]{missed: s.pasts[i].missed + o.floor, weightOrGuess: s.guess(i)}
	}
	for j, e := range o.table.Entries {
		if i := s.table.Find(e.Key); i >= 0 {
			s.table.Entries[i].Count += e.Count
			s.pasts[i].missed += o.missed(j) - o.floor
			s.pasts[i].weightOrGuess += o.guess(j)
			continue
		}
		s.table.Append(e.Key, e.Count)
		s.items.Append(o.items.At(j, e.Key))
		s.pasts = append(s.pasts, past[W]{missed: s.floor + o.missed(j), weightOrGuess: o.guess(j)})
	}
	s.rows += o.rows
	s.floor += o.floor
	// Merges are seldom followed by rows, so the filter isn't worth its upkeep.
	s.dropFilter()
	s.trim()
	s.findMostSeen()
	for i := range s.pasts {
		s.pasts[i].weightOrGuess = s.capGuess(i, s.pasts[i].weightOrGuess)
	}
}

// trim drops no more counters than it must. A purge between rows drops more, so
// that the next is far off, but a merge costs as much as a purge anyway.
func (s *counters[W]) trim() {
	if len(s.table.Entries) > 2*s.keep {
		s.purge(2 * s.keep)
	}
}
