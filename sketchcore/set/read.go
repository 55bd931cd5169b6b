package set

import (
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bernoulli"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bottomk"
)

// Distinct returns the number of values, with an interval that holds it with the given chance.
func (s *Sketch) Distinct(confidence float64) (sketchcore.Bounds, error) {
	alpha, err := bernoulli.Alpha(confidence)
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	return s.count(alpha), nil
}

// count goes in two steps, each with an error of its own: from the decided hashes to
// all the frame's hashes, and from those to the whole frame.
func (s *Sketch) count(alpha float64) sketchcore.Bounds {
	frame, members := s.settled()
	hits, hashes := float64(len(members.Hashes)), float64(len(frame.Hashes))
	decided := float64(len(frame.UpTo(members.Limit()).Hashes))
	part := bottomk.Part(hits, decided, hashes, alpha)
	if frame.Complete() {
		return part
	}
	whole := frame.Scale(part.Estimate, alpha)
	reach := func(inPart, inWhole float64) float64 {
		first, second := (inPart-part.Estimate)/frame.Share(), inWhole-whole.Estimate
		return math.Sqrt(float64(first*first) + float64(second*second))
	}
	b := sketchcore.Bounds{
		Estimate: whole.Estimate,
		Lower:    max(whole.Estimate-reach(part.Lower, whole.Lower), hits),
		Upper:    min(whole.Estimate+reach(part.Upper, whole.Upper), float64(s.rows)),
	}
	if most := float64(s.rows); hashes/frame.Share() > most {
		b.Estimate = most * (part.Estimate / hashes)
	}
	b.Lower, b.Upper = min(b.Lower, b.Estimate), max(b.Upper, b.Estimate)
	return b
}

// Overlap compares two sets, A and B. Each interval holds with the given chance by itself.
type Overlap struct {
	Both, OnlyA, OnlyB sketchcore.Bounds
	// Jaccard is Both as a share of all three. It is NaN if both sets are known to be empty.
	Jaccard sketchcore.Bounds
}

// Overlap counts the values in both sets and in only one; s is A.
func (s *Sketch) Overlap(o *Sketch, confidence float64) (Overlap, error) {
	alpha, err := bernoulli.Alpha(confidence)
	if err != nil {
		return Overlap{}, err
	}
	both, onlyA, onlyB := s.Clone(), s.Clone(), o.Clone()
	for _, err := range []error{both.Intersect(o), onlyA.Except(o), onlyB.Except(s)} {
		if err != nil {
			return Overlap{}, err
		}
	}
	v := Overlap{Both: both.count(alpha), OnlyA: onlyA.rest(alpha), OnlyB: onlyB.rest(alpha)}
	_, a := s.settled()
	_, b := o.settled()
	v.Jaccard = v.jaccard(a, b, alpha)
	return v, nil
}

// rest is count for one side of an overlap. Where no hash is decided, the intersection
// is put at 0, so the side's own values are all of its frame.
func (s *Sketch) rest(alpha float64) sketchcore.Bounds {
	b := s.count(alpha)
	if frame, members := s.settled(); len(frame.UpTo(members.Limit()).Hashes) == 0 {
		b.Estimate = min(frame.Count(alpha).Estimate, b.Upper)
	}
	return b
}

// jaccard takes the interval of the intersection's share among the union's decided hashes.
// Where few are decided, the three counts' own bounds can say more.
func (v Overlap) jaccard(a, b bottomk.Sample, alpha float64) sketchcore.Bounds {
	all := v.Both.Estimate + v.OnlyA.Estimate + v.OnlyB.Estimate
	union := bottomk.Union(a, b)
	if union.Complete() {
		return sketchcore.Exactly(v.Both.Estimate / all)
	}
	tried := float64(len(union.Hashes))
	n := max(union.Count(alpha).Upper, tried+1)
	part := bottomk.Part(float64(len(bottomk.Intersection(a, b).Hashes)), tried, n, alpha)
	j := sketchcore.Bounds{Estimate: v.Both.Estimate / max(all, 1), Lower: part.Lower / n, Upper: part.Upper / n}
	j.Upper = min(j.Upper, v.Both.Upper/max(v.Both.Upper+v.OnlyA.Lower+v.OnlyB.Lower, 1))
	j.Lower, j.Upper = min(j.Lower, j.Estimate), max(j.Upper, j.Estimate)
	return j
}
