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
// The bounds always hold, unless the rows are a sample: then those of a whole
// list hold together with probability 1 - delta. Value.Any() is the value in plain Go.
type Item struct {
	Value               value.Value
	Count, Lower, Upper int64
}

// HeavyHitters returns every value with at least phi·rows rows and none with
// fewer than (phi - eps)·rows, largest first. It fails if a value without a
// counter could have that many.
func (s *Sketch) HeavyHitters(phi float64) ([]Item, error) {
	if !(phi > 0 && phi <= 1) {
		return nil, errPhi(phi)
	}
	s = s.orDefault()
	// The factor undoes rounding: 0.07 of 100 rows is 7, not 7.000000000000001.
	share := float64(phi * float64(s.rows) * (1 - 0x1p-50))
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
	list, err := s.top(n)
	if err != nil {
		return nil, err
	}
	return s.finish(list)
}

// finish gives a list its own bytes, and scales it to the table.
func (s *Sketch) finish(entries []entry[int64]) ([]Item, error) {
	list, reach := make([]Item, len(entries)), 0.0
	for i, e := range entries {
		it := &list[i]
		*it = Item{e.Value.Clone(), e.Count, e.Lower, e.Upper}
		if s.sampling.Whole() {
			continue
		}
		b := s.scale(*it, s.listAlpha(it.Lower))
		if b.Upper >= 1<<63 {
			return nil, sketchcore.ErrScaledOverflow
		}
		reach = max(reach, s.reach(b))
		it.Count, it.Lower, it.Upper = toInt(b.Estimate), toInt(b.Lower), toInt(b.Upper)
	}
	if err := s.sampling.Check(reach); err != nil {
		return nil, err
	}
	return list, nil
}

// listAlpha returns the chance of missing that a listed value's bounds get. A
// list picks the values that the sample overstates, so the bounds must hold for
// all values at once; each gets its share of the table's rows times delta.
func (s *Sketch) listAlpha(seen int64) float64 {
	delta, rows := s.sampling.Delta, float64(s.rows)
	atLeast := s.sampling.Tail(delta * float64(seen) / rows).Lower(float64(seen))
	return delta * min(atLeast*s.sampling.Rate/rows, 1)
}

// scale turns bounds on the sample into whole-number bounds on the table.
func (s *Sketch) scale(it Item, alpha float64) sketchcore.Bounds {
	tail := s.sampling.Tail(alpha)
	return sketchcore.Bounds{
		Estimate: math.Round(s.sampling.Scale(float64(it.Count))),
		Lower:    math.Floor(tail.Lower(float64(it.Lower))),
		Upper:    math.Ceil(tail.Upper(float64(it.Upper))),
	}
}

// reach returns how far an estimate may be off, as a share of the table's rows.
func (s *Sketch) reach(b sketchcore.Bounds) float64 {
	return max(b.Estimate-b.Lower, b.Upper-b.Estimate) * s.sampling.Rate / float64(s.rows)
}

// KeyOf returns the key by which to ask [Sketch.Count] for a value. If the sketch holds
// no text, it reads text as the type that it does hold: "12" as a number, and
// "2026-01-31" as a date. So the text of a top list's item finds that item.
func (s *Sketch) KeyOf(v value.Value) value.Key { return literal.Key(v, &s.table, &s.items) }

// Count returns the frequency of a value. The confidence matters only if the
// rows are a sample; otherwise the bounds always hold.
func (s *Sketch) Count(k value.Key, confidence float64) (sketchcore.Bounds, error) {
	alpha, err := bernoulli.Alpha(confidence)
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	s = s.orDefault()
	it := Item{Upper: s.floor}
	if i := s.table.Find(k); i >= 0 {
		it = Item(s.entry(i))
	}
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
	if i := s.table.Find(k); i >= 0 {
		n = s.entry(i).Count
	}
	return n, s.sampling.Whole()
}

// toInt converts a whole number, and saturates at 0 and at 2^63 - 1.
func toInt(x float64) int64 {
	if x >= 1<<63 {
		return maxRows
	}
	return int64(max(x, 0))
}
