package freq

import (
	"errors"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/peel"
)

// Merge adds o's rows. If the sizes differ, the result has the coarser one.
func (s *Sketch) Merge(o *Sketch) error { return s.combine(o, 1) }

// Subtract takes o's rows away. Both sketches need Config.Deletes.
func (s *Sketch) Subtract(o *Sketch) error {
	if !s.deletes || !o.deletes {
		return errors.New("subtracting needs both sketches built with Config.Deletes")
	}
	return s.combine(o, -1)
}

func (s *Sketch) combine(o *Sketch, sign int64) error {
	merged, err := s.coarser(o.layout)
	if err != nil {
		return err
	}
	if o == s {
		o = s.Clone()
	}
	mass := o.mass
	if mass > math.MaxInt64-s.mass {
		mass = o.tightMass()
	}
	if err := s.admit(sign*o.rows, mass); err != nil {
		return err
	}
	s.shrink(merged)
	s.lower(o.limit)
	if o.tower != nil {
		s.tower.Merge(o.tower, sign)
	}
	for j, level := range o.recovery {
		s.recovery[j].Merge(level, sign)
	}
	if !s.deletes && s.shape != oneLevel && s.sample.MergeInOrder(&o.sample, s.limit, s.spillEach) {
		if s.sample.Len() > s.capacity {
			s.cut()
		}
		return nil
	}
	if s.expect(max(s.sample.Len(), o.sample.Len())); s.complete() {
		s.sample.Reserve(min(o.sample.Len(), s.capacity))
	}
	for entries := range o.sample.All {
		s.sample.Warm(entries)
		for _, e := range entries {
			s.put(e.Hash, sign*e.Count)
		}
	}
	return nil
}

// shrink moves to a layout that is no larger in any part.
func (s *Sketch) shrink(to *layout) {
	s.layout = to
	if s.tower != nil {
		s.tower.Fold(to.width)
	}
	for j, level := range s.recovery {
		if len(level) > to.capacity {
			s.recovery[j] = make(peel.Table, to.capacity)
			s.recovery[j].Merge(level, 1)
		}
	}
}
