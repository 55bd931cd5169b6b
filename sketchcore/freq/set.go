package freq

import (
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bottomk"
	"github.com/sqlsketch/sqlsketch/sketchcore/set"
)

// Set returns the sketch of the values whose net count is not 0, for set expressions.
// Without deletes, it is the very sketch that package set makes of the same rows at
// this sketch's sample size.
func (s *Sketch) Set() (*set.Sketch, error) {
	s = s.orDefault()
	switch {
	case s.rate < 1:
		return nil, errSampled("a comparison of two tables")
	case s.shape != full && s.shape != sampleOnly:
		return nil, errParts
	}
	s = s.settled()
	entries := s.sample.Sorted(s.limit)
	hashes := make([]uint64, len(entries))
	for i, e := range entries {
		hashes[i] = e.Hash
	}
	rows := s.rows
	if s.deletes {
		rows = -1
	}
	return set.FromSample(bottomk.NewSample(hashes, s.limit), s.capacity, s.seed, rows), nil
}
