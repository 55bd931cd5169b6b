package heavy

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bernoulli"
)

// FromSummary serves this module's importers of other systems' sketches. The result
// has the summary's bounds, and the finest size that they and its capacity justify.
func FromSummary(from tally.Summary) (*Sketch, error) {
	if from.Rows < 0 || from.MaxError < 0 || from.MaxError > from.Rows {
		return nil, fmt.Errorf("it has a total of %d and a maximum error of %d", from.Rows, from.MaxError)
	}
	s := &Sketch{counters: counters[int64]{rows: from.Rows, floor: from.MaxError}}
	uncounted, slack := s.rows, s.rows
	for _, c := range from.Counters {
		switch {
		case c.Lower < 1 || c.Upper < c.Lower || c.Upper-c.Lower > s.floor:
			return nil, fmt.Errorf("an item has the bounds %d and %d, under a maximum error of %d", c.Lower, c.Upper, s.floor)
		case c.Lower > uncounted:
			return nil, fmt.Errorf("its counts pass its total of %d", s.rows)
		case s.table.Find(c.Value.Key) >= 0:
			return nil, errors.New("it holds an item twice")
		}
		uncounted, slack = uncounted-c.Lower, slack-max(c.Upper-s.floor, 0)
		s.table.Append(c.Value.Key, c.Lower)
		s.items.Append(c.Value)
		if !s.Exact() {
			s.pasts = append(s.pasts, past[int64]{missed: c.Upper - c.Lower})
		}
	}
	keep := min((max(from.Capacity, len(from.Counters), 1)-1)/2+1, MaxItems)
	switch {
	case s.Exact() && uncounted > 0:
		return nil, fmt.Errorf("its counts don't add up to its total of %d", s.rows)
	case !s.Exact() && slack/s.floor < 2:
		return nil, fmt.Errorf("its counts and its maximum error of %d need more than its total of %d", s.floor, s.rows)
	case !s.Exact():
		keep = int(min(int64(keep), slack/s.floor-1)) // the package's invariant, solved for k
	}
	s.settings = newSettings(keep, 0, bernoulli.Sampling{})
	if len(s.table.Entries) > 2*keep {
		s.purge(2 * keep)
	}
	return s, nil
}

// Summary is the inverse of [FromSummary], for this module's exporters. It fails for a
// sketch whose bounds are not certain.
func (s *Sketch) Summary() (tally.Summary, error) {
	s = s.orDefault()
	if !s.sampling.Whole() {
		return tally.Summary{}, errors.New("it holds a sample, so its bounds are not certain; build it without a rate")
	}
	if s.two != nil && !s.Exact() {
		return tally.Summary{}, errors.New("its norm is 2, so its bounds are not certain; build it with the default norm")
	}
	to := tally.Summary{Capacity: max(2*s.keep, len(s.table.Entries)), Rows: s.rows, MaxError: s.floor}
	for i := range s.table.Entries {
		e := s.entry(i)
		to.Counters = append(to.Counters, tally.Bounded{Value: e.Value.Clone(), Lower: e.Lower, Upper: e.Upper})
	}
	slices.SortFunc(to.Counters, func(a, b tally.Bounded) int { return cmp.Compare(a.Value.Key, b.Value.Key) })
	return to, nil
}
