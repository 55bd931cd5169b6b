package heavy

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// entry is an [Item] among the rows added, in either sort of weight. It borrows its
// value's bytes from the sketch.
type entry[W weight] struct {
	Value               value.Value
	Count, Lower, Upper W
}

func (s *counters[W]) entry(i int) entry[W] {
	e := s.table.Entries[i]
	return entry[W]{s.items.At(i, e.Key), e.Count + s.guess(i), e.Count, s.upper(i)}
}

func (s *counters[W]) top(n int) ([]entry[W], error) {
	if n > s.keep && s.floor > 0 {
		return nil, errTooMany(n, s.keep, 1/float64(s.keep), 0.1/float64(n))
	}
	counts := make([]W, 0, 2*len(s.table.Entries))
	for i, e := range s.table.Entries {
		counts = append(counts, e.Count+s.guess(i))
	}
	return highest(n, counts, s.entry)
}

func errTooMany(n, most int, eps, enough float64) error {
	return fmt.Errorf("n=%d is too high for a sketch of eps=%.3g; build it with eps=%.3g or less, or ask for at most %d", n, eps, enough, most)
}

// highest returns the first n of some entries in the order of a list. It needs only
// the counts of those that are far behind, and uses any spare capacity after them.
func highest[W weight](n int, counts []W, entryAt func(i int) entry[W]) ([]entry[W], error) {
	if n < 1 {
		return nil, fmt.Errorf("n must be at least 1, got %d", n)
	}
	n = min(n, len(counts))
	var cut W
	if n < len(counts) {
		cut = tally.Select(append(counts[len(counts):], counts...), len(counts)-n)
	}
	// Many values can tie at the cut. Whenever the list is twice as long as needed it
	// is cut back, and its last entry then turns most of them away.
	list := make([]entry[W], 0, min(2*n, len(counts)))
	var last *entry[W]
	for i, count := range counts {
		if count < cut {
			continue
		}
		e := entryAt(i)
		if last != nil && compareEntries(&e, last) > 0 {
			continue
		}
		if list = append(list, e); len(list) == 2*n {
			sortEntries(list)
			list, last = list[:n], &list[n-1]
		}
	}
	sortEntries(list)
	return list[:n], nil
}

// compareEntries puts the largest first.
func compareEntries[W weight](a, b *entry[W]) int {
	if a.Count != b.Count {
		return cmp.Compare(b.Count, a.Count)
	}
	if a.Lower != b.Lower {
		return cmp.Compare(b.Lower, a.Lower)
	}
	return compareValues(&a.Value, &b.Value)
}

func sortEntries[W weight](list []entry[W]) {
	slices.SortFunc(list, func(a, b entry[W]) int { return compareEntries(&a, &b) })
}

// compareValues orders ties: numbers by value, then the rest by their bytes.
// It looks at kinds as little as it can, since engines differ in them.
func compareValues(a, b *value.Value) int {
	switch { // the commonest cases, with the same result as below
	case a.Kind == value.KindInt && b.Kind == value.KindInt:
		return cmp.Compare(int64(a.Bits), int64(b.Bits))
	case a.Kind == value.KindText && b.Kind == value.KindText:
		return bytes.Compare(a.Bytes, b.Bytes)
	}
	x, aNumber := number(a)
	y, bNumber := number(b)
	return cmp.Or(
		tally.Bit(bNumber)-tally.Bit(aNumber),
		cmp.Compare(x, y),
		bytes.Compare(a.Bytes, b.Bytes),
		cmp.Compare(int64(a.Key), int64(b.Key)))
}

func number(v *value.Value) (float64, bool) {
	switch v.Kind {
	case value.KindInt, value.KindBool:
		return float64(int64(v.Bits)), true
	case value.KindReal:
		return math.Float64frombits(v.Bits), true
	case value.KindNumber:
		x, err := strconv.ParseFloat(string(v.Bytes), 64)
		return x, err == nil
	}
	return 0, false
}
