package heavy

import (
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bernoulli"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/literal"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Item is a value with its estimated frequency, and bounds on the true one.
// The bounds always hold, unless the rows are a sample or the norm is 2: then those
// of a whole list hold together with probability 1 - delta.
//
// Value.Any() is the value in plain Go.
type Item struct {
	Value               value.Value
	Count, Lower, Upper int64
}

// undoRounding makes 0.07 of 100 rows 7, and not 7.000000000000001.
const undoRounding = 1 - 0x1p-50

// HeavyHitters returns every value with at least phi·rows rows and none with
// fewer than (phi - eps)·rows, largest first. It fails if a value without a
// counter could have that many. With Norm 2, √F2 takes the place of the rows.
func (s *Sketch) HeavyHitters(phi float64) ([]Item, error) {
	if !(phi > 0 && phi <= 1) {
		return nil, errPhi(phi)
	}
	s = s.orDefault()
	if s.two != nil {
		return s.heavyHittersTwo(phi)
	}
	share := float64(phi * float64(s.rows) * undoRounding)
	least := share
	var tail bernoulli.Tail
	if !s.sampling.Whole() {
		// The threshold is lowered as in McGregor, Pavan, Tirthapura and Woodruff,
		// "Space-efficient estimation of statistics over sub-sampled streams", by
		// enough that none of up to 1/phi heavy values falls under it.
		tail = s.sampling.Tail(s.sampling.Delta * phi)
		least = tail.Fewest(share)
	}
	threshold := max(toInt(math.Ceil(least)), 1)
	// A sample so small that a heavy value may have next to no rows in it isn't
	// the sketch's fault, and is refused only under an explicit eps.
	if s.floor >= max(threshold, toInt(math.Ceil(share/2))) {
		return nil, fmt.Errorf("phi=%v is too low for a sketch of eps=%.3g; build it with eps=%.3g or less, or raise phi",
			phi, 1/float64(s.keep), phi/10)
	}
	if s.sampling.Eps > 0 && s.rows > 0 {
		rarest := float64(tail.Lower(float64(max(threshold-s.floor, 0))) * s.sampling.Rate)
		reach := (share - rarest) / float64(s.rows)
		if s.floor >= threshold || least <= 0 {
			reach = math.Inf(1)
		}
		if err := s.sampling.Check(reach); err != nil {
			return nil, err
		}
	}
	var list []entry[int64]
	for i := range s.table.Entries {
		if s.upper(i) >= threshold {
			list = append(list, s.entry(i))
		}
	}
	sortEntries(list)
	return s.finish(list)
}

// Top returns the n values with the highest estimated counts, largest first, or
// all values if there are fewer. It fails if the sketch has dropped values and
// was sized for fewer than n.
func (s *Sketch) Top(n int) ([]Item, error) {
	s = s.orDefault()
	top := s.top
	if s.two != nil {
		top = s.topTwo
	}
	list, err := top(n)
	if err != nil {
		return nil, err
	}
	return s.finish(list)
}

// finish is scaled, but fails if a count may be further off than was promised.
func (s *Sketch) finish(entries []entry[int64]) ([]Item, error) {
	list, reach, err := s.scaled(entries)
	if err == nil {
		err = s.sampling.Check(reach)
	}
	if err != nil {
		return nil, err
	}
	return list, nil
}

// scaled gives a list its own bytes, and scales it to the table. For a sample, it also
// returns the largest [Sketch.reach].
func (s *Sketch) scaled(entries []entry[int64]) (list []Item, reach float64, _ error) {
	list = make([]Item, len(entries))
	for i, e := range entries {
		list[i] = Item{e.Value.Clone(), e.Count, e.Lower, e.Upper}
		if s.sampling.Whole() {
			continue
		}
		b := s.scale(e, s.listAlpha(e.Lower))
		if b.Upper >= 1<<63 {
			return nil, 0, sketchcore.ErrScaledOverflow
		}
		reach = max(reach, s.reach(b))
		list[i].Count, list[i].Lower, list[i].Upper = toInt(b.Estimate), toInt(b.Lower), toInt(b.Upper)
	}
	return list, reach, nil
}

// listAlpha returns the chance of missing that a listed value's bounds get. A
// list picks the values that the sample overstates, so the bounds must hold for
// all values at once; each gets its share of the table's rows times delta.
func (s *Sketch) listAlpha(seen int64) float64 {
	if s.two != nil {
		return s.listAlphaTwo(seen)
	}
	delta, rows := s.sampling.Delta, float64(s.rows)
	atLeast := s.sampling.Tail(delta * float64(seen) / rows).Lower(float64(seen))
	return delta * min(atLeast*s.sampling.Rate/rows, 1)
}

// scale turns bounds on the sample into whole-number bounds on the table.
func (s *Sketch) scale(it entry[int64], alpha float64) sketchcore.Bounds {
	tail := s.sampling.Tail(alpha)
	return sketchcore.Bounds{
		Estimate: math.Round(s.sampling.Scale(float64(it.Count))),
		Lower:    math.Floor(tail.Lower(float64(it.Lower))),
		Upper:    math.Ceil(tail.Upper(float64(it.Upper))),
	}
}

// reach returns how far an estimate may be off, as a share of the table's norm.
func (s *Sketch) reach(b sketchcore.Bounds) float64 {
	norm := float64(s.rows)
	if s.two != nil {
		norm = s.surveyed().norm.Estimate
	}
	return max(b.Estimate-b.Lower, b.Upper-b.Estimate) * s.sampling.Rate / norm
}

// KeyOf returns the key by which to ask [Sketch.Count] for a value. If the sketch holds
// no text, it reads text as the type that it does hold: "12" as a number, and
// "2026-01-31" as a date. So the text of a top list's item finds that item.
func (s *Sketch) KeyOf(v value.Value) value.Key { return literal.Key(v, &s.table, &s.items) }

// Count returns the frequency of a value. The confidence matters only if the
// rows are a sample, or the norm is 2; otherwise the bounds always hold.
func (s *Sketch) Count(k value.Key, confidence float64) (sketchcore.Bounds, error) {
	alpha, err := bernoulli.Alpha(confidence)
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	s = s.orDefault()
	if s.two != nil && !s.Exact() && !s.sampling.Whole() {
		alpha /= 2 // for the grid, and for the sample
	}
	it := s.lookUp(k, alpha)
	if s.sampling.Whole() {
		return sketchcore.Bounds{Estimate: float64(it.Count), Lower: detmath.FloatBelow(it.Lower), Upper: detmath.FloatAbove(it.Upper)}, nil
	}
	if s.sampling.Eps > 0 && s.rows > 0 {
		err = s.sampling.Check(s.reach(s.scale(it, s.sampling.Delta)))
	}
	return s.scale(it, alpha), err
}

// WholeCount returns the estimate of [Sketch.Count] without rounding it to a float64,
// which changes counts above 2^53. ok is false if it is scaled from a sample.
func (s *Sketch) WholeCount(k value.Key) (n int64, ok bool) {
	s = s.orDefault()
	return s.lookUp(k, 1).Count, s.sampling.Whole()
}

// lookUp returns a value's count among the rows added, with bounds that miss with
// at most the chance alpha.
func (s *Sketch) lookUp(k value.Key, alpha float64) entry[int64] {
	if s.two != nil {
		return s.lookUpTwo(k, alpha)
	}
	if i := s.table.Find(k); i >= 0 {
		return s.entry(i)
	}
	return entry[int64]{Upper: s.floor}
}

// toInt converts a whole number, and saturates at 0 and at 2^63 - 1.
func toInt(x float64) int64 {
	if x >= 1<<63 {
		return maxRows
	}
	return int64(max(x, 0))
}
