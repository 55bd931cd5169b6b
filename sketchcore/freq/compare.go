package freq

import (
	"errors"
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/hashcount"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/moments"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/tower"
)

// Overlap compares the distinct values of two streams, A and B.
type Overlap struct {
	Both, OnlyA, OnlyB float64
	Jaccard            float64 // NaN if both are empty
}

func (s *Sketch) checkComparable(o *Sketch) error {
	s, o = s.orDefault(), o.orDefault()
	switch {
	case s.seed != o.seed:
		return sketchcore.Mismatch("seed", s.seed, o.seed)
	case s.rate != o.rate:
		return sketchcore.Mismatch("rate", s.rate, o.rate)
	case s.rate < 1:
		return errSampled("a comparison of two tables")
	case s.shape != full || o.shape != full:
		return errParts
	}
	return nil
}

// pairs calls visit for each value in either sample, in order of hash, with its
// count in both.
func pairs(a, b *Sketch, visit func(hash uint64, x, y int64)) {
	xs, ys := a.sample.Sorted(a.limit), b.sample.Sorted(b.limit)
	for len(xs) > 0 || len(ys) > 0 {
		switch {
		case len(ys) == 0 || len(xs) > 0 && xs[0].Hash < ys[0].Hash:
			visit(xs[0].Hash, xs[0].Count, 0)
			xs = xs[1:]
		case len(xs) == 0 || ys[0].Hash < xs[0].Hash:
			visit(ys[0].Hash, 0, ys[0].Count)
			ys = ys[1:]
		default:
			visit(xs[0].Hash, xs[0].Count, ys[0].Count)
			xs, ys = xs[1:], ys[1:]
		}
	}
}

// Overlap counts the values in both sketches and in only one; s is A.
func (s *Sketch) Overlap(o *Sketch) (Overlap, error) {
	if err := s.checkComparable(o); err != nil {
		return Overlap{}, err
	}
	fine, rough := s.settled(), o.settled()
	swapped := fine.limit < rough.limit
	if swapped {
		fine, rough = rough, fine
	}
	shared, compared := 0.0, max(float64(fine.sample.CountUpTo(rough.limit)), 1)
	pairs(fine, rough, func(_ uint64, x, y int64) {
		if x != 0 && y != 0 {
			shared++
		}
	})
	// The finer sample knows its own total better than the common part does.
	total := min(float64(fine.sample.Len())/share(fine.limit), fine.mostValues())
	v := Overlap{
		Both:  total * shared / compared,
		OnlyA: total * (compared - shared) / compared,
		OnlyB: (float64(rough.sample.Len()) - shared) / share(rough.limit),
	}
	v.OnlyB = max(min(v.OnlyB, rough.mostValues()-v.Both), 0)
	v.Jaccard = v.Both / (total + v.OnlyB)
	if swapped {
		v.OnlyA, v.OnlyB = v.OnlyB, v.OnlyA
	}
	return v, nil
}

// mostValues returns a certain bound on the number of distinct values.
func (s *Sketch) mostValues() float64 {
	if s.deletes {
		return math.Inf(1)
	}
	return float64(s.rows)
}

// aligned returns two sketches with the same limit and buckets, for reading.
func aligned(a, b *Sketch) (*Sketch, *Sketch) {
	a, b = a.settled(), b.settled()
	width, limit := min(a.width, b.width), min(a.limit, b.limit)
	align := func(s *Sketch) *Sketch {
		if s.width != width || s.limit != limit {
			s = s.withoutRecovery()
			s.shrink(&layout{width: width})
			s.lower(limit)
		}
		return s
	}
	return align(a), align(b)
}

// JoinSize returns Σ |f|·|g|, the number of rows in the streams' equi-join. Its
// error is a share of √(F_2·G_2), not of the result, so Config.Eps doesn't
// apply: a join that is small beside the self-joins has a wide interval.
func (s *Sketch) JoinSize(o *Sketch, confidence float64) (sketchcore.Bounds, error) {
	alpha, err := missChance(confidence)
	if err = errors.Join(err, s.checkComparable(o)); err != nil {
		return sketchcore.Bounds{}, err
	}
	s, o = s.settled(), o.settled()
	if !s.complete() || !o.complete() {
		if s.deletes && s.summary(false).Signed || o.deletes && o.summary(false).Signed {
			return sketchcore.Bounds{}, fmt.Errorf("%w, and a join needs frequencies that are not negative", errNegative)
		}
	}
	a, b := aligned(s, o)
	var product moments.Product
	pairs(a, b, func(_ uint64, x, y int64) { product.AddValue(max(x, -x), max(y, -y)) })
	known := product.Estimate().Value
	if a.complete() {
		return sketchcore.Exactly(known), nil
	}
	ys := make([]int64, b.tower.Buckets())
	for j, xs := range a.levels {
		b.tower.Level(j, ys)
		x, _ := a.summariseLevel(j, xs)
		y, _ := b.summariseLevel(j, ys)
		product.AddLevel(xs, ys, x, y)
	}
	return moments.Clamp(product.Estimate().Bounds(alpha), known, float64(a.rows)*float64(b.rows)), nil
}

// Distance returns the ℓp distance between the streams' vectors of frequencies,
// for p = 1 or 2. Its error is relative to the distance, however small that is.
// Config.Eps doesn't apply.
func (s *Sketch) Distance(o *Sketch, p, confidence float64) (sketchcore.Bounds, error) {
	if p != 1 && p != 2 {
		return sketchcore.Bounds{}, fmt.Errorf("p must be 1 or 2, got %v", p)
	}
	alpha, err := missChance(confidence)
	if err = errors.Join(err, s.checkComparable(o)); err != nil {
		return sketchcore.Bounds{}, err
	}
	if s, o = s.orDefault(), o.orDefault(); s.rows < o.rows {
		s, o = o, s // so that if one stream contains the other, nothing is negative
	}
	difference, err := s.minus(o)
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	stream := difference.summary(true)
	if p == 1 {
		return stream.AbsoluteSum(alpha), nil
	}
	b := stream.Moment(2, alpha)
	return sketchcore.Bounds{Estimate: math.Sqrt(b.Estimate), Lower: math.Sqrt(b.Lower), Upper: math.Sqrt(b.Upper)}, nil
}

// minus returns the difference of two sketches, for reading.
func (s *Sketch) minus(o *Sketch) (*Sketch, error) {
	if s.deletes && o.deletes && (!s.complete() || !o.complete()) {
		// Recovery gives the difference a full sample of its own.
		difference := s.Clone()
		err := difference.Subtract(o)
		return difference.settled(), err
	}
	a, b := aligned(s, o)
	mass, err := sketchcore.AddRows(a.tightMass(), b.tightMass())
	if err != nil {
		return nil, err
	}
	entries := make([]hashcount.Entry, 0, max(a.sample.Len(), b.sample.Len()))
	pairs(a, b, func(hash uint64, x, y int64) {
		if x != y {
			entries = append(entries, hashcount.Entry{Hash: hash, Count: x - y})
		}
	})
	difference := &Sketch{
		layout: &layout{deletes: true}, rows: a.rows - b.rows, limit: a.limit, sample: hashcount.FromList(entries),
	}
	if a.tower != nil {
		difference.tower = tower.New(a.width, a.depth(), mass > math.MaxInt32)
		difference.tower.Merge(a.tower, 1)
		difference.tower.Merge(b.tower, -1)
	}
	return difference, nil
}
