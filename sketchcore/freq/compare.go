package freq

import (
	"errors"
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/hashcount"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/moments"
)

// Overlap compares the distinct values of two streams, A and B.
type Overlap struct {
	Both, OnlyA, OnlyB float64
	Jaccard            float64 // NaN if both are empty
}

func (s *Sketch) checkComparable(o *Sketch) error {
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

// matches calls visit for each value in both samples, in order of hash.
func matches(a, b *Sketch, visit func(x, y hashcount.Entry)) {
	xs, ys := a.sample.Sorted(a.limit), b.sample.Sorted(b.limit)
	for len(xs) > 0 && len(ys) > 0 {
		switch x, y := xs[0], ys[0]; {
		case x.Hash < y.Hash:
			xs = xs[1:]
		case x.Hash > y.Hash:
			ys = ys[1:]
		default:
			visit(x, y)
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
	var shared, compared float64
	matches(fine, rough, func(_, _ hashcount.Entry) { shared++ })
	for _, e := range fine.sample.Slots() {
		if e.Count != 0 && e.Hash <= rough.limit {
			compared++
		}
	}
	// The finer sample knows its own total better than the common part does.
	total := float64(fine.sample.Len()) / share(fine.limit)
	v := Overlap{Both: total * shared / max(compared, 1)}
	v.OnlyA, v.OnlyB = max(total-v.Both, 0), (float64(rough.sample.Len())-shared)/share(rough.limit)
	v.Jaccard = v.Both / (total + v.OnlyB)
	if swapped {
		v.OnlyA, v.OnlyB = v.OnlyB, v.OnlyA
	}
	return v, nil
}

// aligned returns copies of two sketches with the same limit and buckets. They
// are for one reading: they have no recovery tables, and are never cut.
func aligned(a, b *Sketch) (*Sketch, *Sketch) {
	a, b = a.settled().withoutRecovery(), b.settled().withoutRecovery()
	common := &layout{capacity: 2 * maxCapacity, width: min(a.width, b.width)}
	limit := min(a.limit, b.limit)
	for _, s := range [...]*Sketch{a, b} {
		s.shrink(common)
		s.lower(limit)
	}
	return a, b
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
	matches(a, b, func(x, y hashcount.Entry) { product.AddValue(max(x.Count, -x.Count), max(y.Count, -y.Count)) })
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
	difference, err := s.minus(o)
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	stream := difference.summary(true)
	stream.Signed = true
	b := moments.Clamp(stream.Moment(p, alpha), math.Abs(stream.Rows), math.Inf(1))
	if p == 2 {
		b = sketchcore.Bounds{Estimate: math.Sqrt(b.Estimate), Lower: math.Sqrt(b.Lower), Upper: math.Sqrt(b.Upper)}
	}
	return b, nil
}

// minus returns the difference of two sketches, for reading.
func (s *Sketch) minus(o *Sketch) (*Sketch, error) {
	a, b := aligned(s, o)
	if !a.complete() && s.deletes && o.deletes {
		// Recovery gives the difference a full sample of its own.
		a, b = s.Clone(), o
		err := a.combine(b, -1)
		return a.settled(), err
	}
	return a, a.combine(b, -1)
}
