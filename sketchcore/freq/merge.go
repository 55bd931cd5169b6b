package freq

import (
	"errors"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/peel"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/squares"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/tower"
)

// Merge adds o's rows. If the sizes differ, the result has the coarser one.
func (s *Sketch) Merge(o *Sketch) error {
	switch {
	case o.isZero():
		return nil
	case s.isZero():
		*s = *o.Clone()
		return nil
	}
	return s.combine(o, 1)
}

// Subtract takes o's rows away. Both sketches need Config.Deletes.
func (s *Sketch) Subtract(o *Sketch) error {
	if o.isZero() {
		return nil
	}
	if !s.orDefault().deletes || !o.deletes {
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
	s.mergeCounters(o, sign)
	for j, level := range o.recovery {
		s.recovery[j].Merge(level, sign)
	}
	o.queue.AddTo(s.recovery, sign)
	if !s.deletes && s.shape != oneLevel && s.sample.MergeInOrder(&o.sample, s.limit, s.spillEach) {
		if s.sample.Len() > s.capacity {
			s.cut()
		}
		return nil
	}
	if isSmall := 16*o.sample.Len() < s.sample.Len(); !isSmall || !s.sample.StaysInOrder() {
		s.expect(max(s.sample.Len(), o.sample.Len()))
		if s.complete() {
			s.sample.Reserve(min(o.sample.Len(), s.capacity))
		}
	}
	for entries := range o.sample.All {
		s.sample.Warm(entries)
		for _, e := range entries {
			s.put(e.Hash, sign*e.Count)
		}
	}
	return nil
}

// mergeCounters adds o's tower or squares. Format 1 has a tower of one level in place
// of squares, so with such a sketch only their first row can be kept.
func (s *Sketch) mergeCounters(o *Sketch, sign int64) {
	if s.squares != nil && o.tower != nil {
		s.keepFirstRow()
	}
	switch {
	case o.tower != nil:
		s.tower.Merge(o.tower, sign)
	case o.squares != nil && s.squares != nil:
		s.squares.Merge(o.squares)
	case o.squares != nil:
		s.tower.Merge(o.firstRow(), sign)
	}
}

// keepFirstRow replaces the squares with a tower of one level.
func (s *Sketch) keepFirstRow() {
	s.tower, s.squares = s.firstRow(), nil
	s.tower.Fold(s.width)
}

// firstRow returns the tower of one level that the squares' values would have filled.
func (s *Sketch) firstRow() *tower.Tower {
	level := tower.New(max(s.width, squares.MinWidth), 1, true)
	level.SetLevel(0, s.squares.Row(0, make([]int64, s.squares.Buckets())))
	return level
}

// shrink moves to a layout that is no larger in any part.
func (s *Sketch) shrink(to *layout) {
	s.layout = to
	if s.tower != nil {
		s.tower.Fold(to.width)
	}
	if s.squares != nil {
		s.squares.Fold(to.width)
	}
	for j, level := range s.recovery {
		if len(level) > to.capacity {
			s.recovery[j] = make(peel.Table, to.capacity)
			s.recovery[j].Merge(level, 1)
		}
	}
}
