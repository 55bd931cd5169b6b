package heavy

import (
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// squareShare returns the part of a chance that a value of so many rows gets. A list
// picks the values that noise overstates, so its bounds must hold for all values at
// once, and these shares add up to 1.
func squareShare(rows, f2 float64) float64 { return min(rows*rows/max(f2, 1), 1) }

// between returns the bounds on a value that has a counter with seen rows, and an
// estimate in the grid that is off by reach at most.
func (v *survey) between(seen, estimate, reach int64) (lower, upper int64) {
	if estimate > reach {
		lower = estimate - reach
	}
	if upper = v.gridRows; estimate < v.gridRows-reach {
		upper = max(estimate+reach, 0)
	}
	return seen + lower, seen + upper
}

// bounded returns the count of a value that may have rows in the grid, with bounds that
// hold for all values together.
func (s *Sketch) bounded(v *survey, seen, estimate int64) entry[int64] {
	// A value that is known to be larger gets a larger share of the chance, and so
	// tighter bounds. That settles in a few steps.
	const steps = 3
	e, reach := entry[int64]{Count: seen, Lower: seen}, int64(0)
	for range steps {
		reach = v.noise.Reach(s.two.delta * deltaOnNoise * squareShare(float64(max(e.Lower, 1)), v.f2.Upper))
		e.Lower, e.Upper = v.between(seen, estimate, reach)
	}
	if e.Lower > reach { // otherwise the value may owe its counter to noise alone
		e.Count += max(estimate, 0)
	}
	return e
}

func (s *Sketch) entryTwo(v *survey, i int) entry[int64] {
	counter := s.table.Entries[i]
	e := entry[int64]{Count: counter.Count, Lower: counter.Count, Upper: counter.Count}
	if s.two.mayBeInGrid(i) {
		e = s.bounded(v, counter.Count, s.gridEstimate(i))
	}
	e.Value = s.items.At(i, counter.Key)
	return e
}

// fewestSampled is how many rows a heavy value should have in a sample, for a list that
// promises no eps to ask for a third of them. It then misses one such value in 25 at
// worst, where making sure of them all would list every value of the sample.
const fewestSampled = 5

func (s *Sketch) heavyHittersTwo(phi float64) ([]Item, error) {
	v, delta := s.surveyed(), s.two.delta
	share := float64(phi * v.norm.Lower * undoRounding)
	least := share
	if !s.sampling.Whole() {
		least = s.sampling.Tail(delta * deltaOnSampling * phi * phi).Fewest(share)
	}
	thin := least < share/2
	if s.sampling.Eps == 0 && share >= fewestSampled {
		least = max(least, share/3)
	}
	threshold := max(toInt(math.Ceil(least)), 1)
	reach := v.noise.Reach(delta * deltaOnNoise * squareShare(float64(threshold), v.f2.Upper))
	var list []entry[int64]
	for i, e := range s.table.Entries {
		upper := e.Count
		if s.two.mayBeInGrid(i) {
			_, upper = v.between(e.Count, s.gridEstimate(i), reach)
		}
		if upper >= threshold {
			list = append(list, s.entryTwo(v, i))
		}
	}
	_, unkept := v.between(0, v.peak, reach)
	// At most 1/phi² values are heavy, so a list four times as long is mostly chance.
	switch {
	case thin && (unkept >= threshold || float64(len(list))*phi*phi > 4):
		return nil, fmt.Errorf("%w: the sample at rate=%v is too small for phi=%v, as such a value has only about %.2g rows in it; "+
			"raise rate or phi", sketchcore.ErrImprecise, s.sampling.Rate, phi, phi*v.norm.Estimate)
	case unkept >= threshold:
		return nil, fmt.Errorf("phi=%v is too low for a sketch of eps=%.3g, which can't rule out a value that it didn't keep; "+
			"build it with eps=%.3g or less, or raise phi", phi, s.two.eps, min(phi/10, s.two.eps/2))
	}
	sortEntries(list)
	items, _, err := s.scaled(list)
	if err != nil || s.sampling.Eps == 0 || s.rows == 0 {
		return items, err
	}
	// Under a rate, eps is kept if nothing that is listed can be under phi - eps.
	shortfall := 0.0
	for _, it := range items {
		shortfall = max(shortfall, phi-float64(it.Lower)*s.sampling.Rate/v.norm.Estimate)
	}
	if least <= 0 { // a heavy value may have no row in the sample
		shortfall = math.Inf(1)
	}
	if err := s.sampling.Check(shortfall); err != nil {
		return nil, err
	}
	return items, nil
}

func (s *Sketch) topTwo(n int) ([]entry[int64], error) {
	if n > s.keep && !s.Exact() {
		return nil, errTooMany(n, s.keep, s.two.eps, s.two.eps*math.Sqrt(float64(s.keep)/float64(2*n)))
	}
	v := s.surveyed()
	counts := make([]int64, 0, 2*len(s.table.Entries))
	for i := range s.table.Entries {
		counts = append(counts, s.entryTwo(v, i).Count)
	}
	return highest(n, counts, func(i int) entry[int64] { return s.entryTwo(v, i) })
}

// lookUpTwo returns a value's count as a list has it. The value was chosen beforehand,
// so its bounds get all of the chance alpha.
func (s *Sketch) lookUpTwo(k value.Key, alpha float64) entry[int64] {
	t, i, seen := s.two, s.table.Find(k), int64(0)
	if i >= 0 {
		seen = s.table.Entries[i].Count
	}
	if t.grid == nil || i >= 0 && !t.inGrid[i] {
		return entry[int64]{Count: seen, Lower: seen, Upper: seen}
	}
	v, estimate := s.surveyed(), t.grid.Estimate(t.hasher.Hash(k))
	count := s.bounded(v, seen, estimate).Count
	lower, upper := v.between(seen, estimate, v.noise.Reach(alpha))
	return entry[int64]{Count: count, Lower: min(lower, count), Upper: upper}
}

// listAlphaTwo is [Sketch.listAlpha] for Norm 2.
func (s *Sketch) listAlphaTwo(seen int64) float64 {
	delta, norm := s.two.delta*deltaOnSampling, s.surveyed().norm.Upper
	atLeast := s.sampling.Tail(delta * squareShare(float64(seen), norm*norm)).Lower(float64(seen))
	return delta * squareShare(atLeast*s.sampling.Rate, norm*norm)
}
