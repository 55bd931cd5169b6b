package heavy

import (
	"github.com/sqlsketch/sqlsketch/sketchcore"
)

// Merge adds o's rows to s, which takes the coarser of the two sizes.
func (s *Sketch) Merge(o *Sketch) error {
	if s.seed != o.seed {
		return sketchcore.Mismatch("seed", s.seed, o.seed)
	}
	sampling, err := s.sampling.Merge(o.sampling)
	if err != nil {
		return err
	}
	if _, err := sketchcore.AddRows(s.rows, o.rows); err != nil {
		return err
	}
	if s == o {
		o = o.Clone()
	}
	if o.keep < s.keep {
		s.filter = nil
	}
	if o.keep < s.keep || sampling != s.sampling {
		s.settings = newSettings(min(s.keep, o.keep), s.seed, sampling)
	}
	if o.Exact() {
		s.mergeExact(o)
	} else {
		s.mergeBounds(o)
	}
	return nil
}

// mergeExact replays o as weighted rows, in time that doesn't depend on s.
func (s *Sketch) mergeExact(o *Sketch) {
	if len(s.table.Entries) > 2*s.keep {
		s.purge()
	}
	for i, e := range o.table.Entries {
		if !s.count(e.Key, e.Count) {
			s.admit(e.Key, o.items.At(i, e.Key), e.Count)
		}
	}
}

// mergeBounds adds up both sides' bounds, with a side's floor standing in where
// it has no counter. The two invariants add up likewise.
func (s *Sketch) mergeBounds(o *Sketch) {
	if s.pasts == nil {
		s.pasts = make([]past, len(s.table.Entries), len(s.table.Entries)+len(o.pasts))
	}
	for i := range s.pasts {
		s.pasts[i] = past{missed: s.pasts[i].missed + o.floor, weightOrGuess: s.guess(i)}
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
		s.pasts = append(s.pasts, past{missed: s.floor + o.missed(j), weightOrGuess: o.guess(j)})
	}
	s.rows += o.rows
	s.floor += o.floor
	// Merges are seldom followed by rows, so the filter isn't worth its upkeep.
	s.filter = nil
	if len(s.table.Entries) > 2*s.keep {
		s.purge()
	}
}
