package profile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"os"
	"slices"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
)

// Comparison says how a profile differs from an older one.
type Comparison struct {
	*Profile
	Against *Profile  `json:"against"`
	Changes []*Change `json:"changes"` // of the columns that both have, the largest first
	Added   []string  `json:"added"`
	Removed []string  `json:"removed"`
}

// The measures of distance.
const (
	// KolmogorovSmirnov is the largest gap between the shares of the rows up to some value.
	KolmogorovSmirnov = "ks"
	// TotalVariation is the share of the rows that would need another value.
	TotalVariation = "total_variation"
)

// Change is how one column differs. A column with no values on a side has no distance.
type Change struct {
	Name string `json:"name"`
	// Size orders the changes. It is the distance or the change in the share of NULLs,
	// whichever is larger.
	Size     float64 `json:"size"`
	Distance *Bounds `json:"distance"`
	Measure  string  `json:"measure,omitempty"`
	Rows     int64   `json:"rows_change"`
	Nulls    int64   `json:"nulls_change"`
	// Gained and Lost count distinct values, and the lists have the most frequent that are known.
	Gained    Bounds           `json:"gained"`
	Lost      Bounds           `json:"lost"`
	TopGained aggregates.Items `json:"top_gained"`
	TopLost   aggregates.Items `json:"top_lost"`

	Before *Column `json:"-"`
	After  *Column `json:"-"`
}

// Compare profiles the files and another file, folder, glob or database, and compares them.
// In a database, other can also be a table of the same one. otherTable is a table or a
// sheet, and is needed only if it isn't named like the first.
func Compare(ctx context.Context, patterns []string, other, otherTable string, options Options) (*Comparison, error) {
	options.compared = true
	after, err := Run(ctx, patterns, options)
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(other); err != nil && after.Table != "" && otherTable == "" && indexFold(after.tables, other) >= 0 {
		other, otherTable = after.Files[0], other
	}
	if options.isOther, options.namesOther = true, otherTable != ""; options.namesOther {
		options.Table, options.Sheet = otherTable, otherTable
	}
	before, err := Run(ctx, []string{other}, options)
	if err != nil {
		return nil, fmt.Errorf("-against: %w", err)
	}
	if err := options.checkNames(slices.Concat(after.names, before.names)); err != nil {
		return nil, err
	}
	c := &Comparison{Profile: after, Against: before, Changes: []*Change{}, Added: []string{}, Removed: []string{}}
	c.pair()
	if err := inParallel(ctx, c.Changes, func(change *Change) (string, error) { return change.Name, change.measure() }); err != nil {
		return nil, err
	}
	slices.SortStableFunc(c.Changes, func(a, b *Change) int { return cmp.Compare(b.Size, a.Size) })
	return c, nil
}

// pair matches the columns by name: first exactly, and then in any case.
func (c *Comparison) pair() {
	names := make([]string, len(c.Against.Columns))
	for i, column := range c.Against.Columns {
		names[i] = column.Name
	}
	paired := make([]bool, len(names))
	for _, after := range c.Columns {
		i := indexFold(names, after.Name)
		if i < 0 || paired[i] || names[i] != after.Name && slices.Contains(c.names, names[i]) {
			c.Added = append(c.Added, after.Name)
			continue
		}
		paired[i] = true
		c.Changes = append(c.Changes, &Change{Name: after.Name, Before: c.Against.Columns[i], After: after})
	}
	for i, name := range names {
		if !paired[i] {
			c.Removed = append(c.Removed, name)
		}
	}
}

// NullShare returns the share of the rows that are NULL, or 0 if there are none.
func (c *Column) NullShare() float64 { return float64(c.Nulls) / float64(max(c.Rows, 1)) }

func (c *Change) measure() error {
	before, after := c.Before, c.After
	c.Rows, c.Nulls, c.Size = after.Rows-before.Rows, after.Nulls-before.Nulls, math.Abs(after.NullShare()-before.NullShare())
	c.TopGained, c.TopLost = aggregates.Items{}, aggregates.Items{}
	if before.summary.Freq == nil || after.summary.Freq == nil {
		c.Gained, c.Lost, c.TopGained, c.TopLost = after.Distinct, before.Distinct, after.Top, before.Top
		return nil
	}
	// Numbers compare with numbers, and times with times, however each side writes them.
	ordered := before.summary.Quantile != nil && after.summary.Quantile != nil &&
		(before.Scale == "") == (after.Scale == "") && (before.Scale == timeScale) == (after.Scale == timeScale)
	a, b := before.summary.Freq, after.summary.Freq
	if !before.saved && !after.saved && (ordered || before.Scale == "" && after.Scale == "" && before.Unit == after.Unit) {
		a, b = cmp.Or(before.summary.Meanings, a), cmp.Or(after.summary.Meanings, b)
	}
	if err := c.countValues(a, b); err != nil {
		return err
	}
	var distance sketchcore.Bounds
	var err error
	if c.Measure = TotalVariation; ordered {
		c.Measure = KolmogorovSmirnov
		distance, err = before.summary.Quantile.Distance(after.summary.Quantile, confidence)
		err = errors.Join(err, c.shareAxis())
		// The quantiles don't see the text among numbers, which may be what changed.
		c.Size = max(c.Size, math.Abs(after.misfitShare()-before.misfitShare()))
	} else {
		distance, err = totalVariation(a, b)
	}
	c.Distance, c.Size = new(bounds(distance)), max(c.Size, distance.Estimate)
	return err
}

func (c *Column) misfitShare() float64 { return float64(c.misfits()) / float64(c.Rows) }

// countValues finds the values that only one side has.
func (c *Change) countValues(before, after *freq.Sketch) error {
	a, errA := before.Set()
	b, errB := after.Set()
	if err := errors.Join(errA, errB); err != nil {
		return err
	}
	overlap, err := a.Overlap(b, confidence)
	if err != nil {
		return err
	}
	c.Lost, c.Gained = wholeBounds(overlap.OnlyA), wholeBounds(overlap.OnlyB)
	old, now := c.Before.summary.Heavy, c.After.summary.Heavy
	c.TopGained, errA = onlyIn(now, old, c.Gained)
	c.TopLost, errB = onlyIn(old, now, c.Lost)
	return errors.Join(errA, errB)
}

// onlyIn returns the most frequent values of s that the other surely lacks. That is known
// only if the other has kept all its values. If there are more of them than there should
// be, the two sides spell their values differently, and none is named.
func onlyIn(s, other *heavy.Sketch, expected Bounds) (aggregates.Items, error) {
	const searched = 1000 // as many as a sketch of the default size can list
	items := aggregates.Items{}
	if !other.Exact() {
		return items, nil
	}
	own, errOwn := s.Top(searched)
	others, errOthers := other.Top(int(min(other.Rows(), heavy.MaxItems)))
	has := map[string]bool{}
	for _, item := range others {
		has[itemText(item.Value)] = true
	}
	for _, item := range own {
		if text := itemText(item.Value); !has[text] {
			items = append(items, aggregates.Item{Item: text, Count: item.Count, Lower: item.Lower, Upper: item.Upper})
		}
	}
	if Number(len(items)) > expected.Upper {
		items = items[:0]
	}
	return items[:min(len(items), topItems)], errors.Join(errOwn, errOthers)
}

// shareAxis gives both sides' histograms the same bins.
func (c *Change) shareAxis() error {
	both := c.After.summary.Quantile.Clone()
	if err := both.Merge(c.Before.summary.Quantile); err != nil {
		return err
	}
	both, err := forReading(both)
	if err != nil {
		return err
	}
	a, err := c.After.axisOf(both)
	return errors.Join(err, c.Before.readHistogram(a), c.After.readHistogram(a))
}

// totalVariation returns half the ℓ1 distance between two streams' shares. The sketches
// give that between counts, so each is first multiplied until both have the same total.
func totalVariation(a, b *freq.Sketch) (sketchcore.Bounds, error) {
	timesA, timesB := b.Rows(), a.Rows()
	common := gcd(timesA, timesB)
	timesA, timesB = timesA/common, timesB/common
	// Past this many bits the factors are rounded, so that the products fit with room to spare.
	const totalBits = 52
	if excess := bits.Len64(uint64(a.Rows())) + bits.Len64(uint64(timesA)) - totalBits; excess > 0 {
		timesA, timesB = max(1, timesA>>excess), max(1, timesB>>excess)
	}
	a, errA := multiplied(a, timesA)
	b, errB := multiplied(b, timesB)
	if err := errors.Join(errA, errB); err != nil {
		return sketchcore.Bounds{}, err
	}
	d, err := a.Distance(b, 1, confidence)
	rows, rounding := float64(a.Rows()), math.Abs(float64(a.Rows()-b.Rows()))
	share := func(l1 float64) float64 { return min(1, max(0, l1/(2*rows))) }
	return sketchcore.Bounds{Estimate: share(d.Estimate), Lower: share(d.Lower - rounding), Upper: share(d.Upper + rounding)}, err
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// multiplied returns the sketch of each row taken n times, by doubling and adding.
func multiplied(s *freq.Sketch, n int64) (*freq.Sketch, error) {
	if n == 1 {
		return s, nil
	}
	half, err := multiplied(s, n/2)
	if err != nil {
		return nil, err
	}
	product := half.Clone()
	if err = product.Merge(half); err == nil && n%2 == 1 {
		err = product.Merge(s)
	}
	return product, err
}
