package heavy

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

type sale struct{ customer, amount int64 }

// inEveryOrder runs a test on some rows as they are, sorted in three ways, and cut
// into parts that are stored and merged.
func inEveryOrder(t *testing.T, rows []sale, test func(t *testing.T, s *Sketch)) {
	sorted := func(by func(a, b sale) int) []sale { return slices.SortedStableFunc(slices.Values(rows), by) }
	for name, rows := range map[string][]sale{
		"as given":       rows,
		"largest first":  sorted(func(a, b sale) int { return cmp.Compare(b.amount, a.amount) }),
		"smallest first": sorted(func(a, b sale) int { return cmp.Compare(a.amount, b.amount) }),
		"by customer":    sorted(func(a, b sale) int { return cmp.Compare(a.customer, b.customer) }),
	} {
		for suffix, parts := range map[string]int{"": 1, ", merged": 12} {
			t.Run(name+suffix, func(t *testing.T) {
				var all Sketch
				for part := range slices.Chunk(rows, (len(rows)+parts-1)/parts) {
					var s Sketch
					for _, r := range part {
						must.Do(s.AddWeighted(value.Int(r.customer), r.amount))
					}
					must.Do(all.Merge(decode(t, encode(t, &s))))
				}
				test(t, &all)
			})
		}
	}
}

// winners returns how many of a sketch's top n belong there.
func winners(s *Sketch, exact map[value.Key]int64, n int) (found int) {
	cut := slices.Sorted(maps.Values(exact))[len(exact)-n]
	for _, it := range must.Get(s.Top(n)) {
		if exact[it.Value.Key] >= cut {
			found++
		}
	}
	return found
}

// No value here comes near the floor, so the bounds alone would not keep any.
func TestTheLargestRowsWin(t *testing.T) {
	for _, scale := range []int64{1, 1 << 28} { // the second takes the floor past a cell's room
		var rows []sale
		for _, k := range rand.New(rand.NewPCG(1, 1)).Perm(30_000) {
			rows = append(rows, sale{int64(k), int64(k) * scale})
		}
		inEveryOrder(t, rows, func(t *testing.T, s *Sketch) {
			for place, it := range must.Get(s.Top(500)) {
				if k := int64(29_999 - place); it.Value.Any() != k || it.Count != k*scale {
					t.Fatalf("place %d holds %+v", place, it)
				}
			}
		})
	}
}

func TestTopCustomersInEveryOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	rows, exact := make([]sale, 100_000), map[value.Key]int64{}
	for i := range rows {
		rows[i] = sale{rng.Int64N(40_000), int64(100 / math.Sqrt(1-rng.Float64()))}
		exact[value.Key(rows[i].customer)] += rows[i].amount
	}
	inEveryOrder(t, rows, func(t *testing.T, s *Sketch) {
		checkBounds(t, s, exact)
		if found := winners(s, exact, 10); found < 9 {
			t.Errorf("%d of the top ten are there", found)
		}
	})
}

// Each value has up to 12 rows, which come within a given distance of each other.
func TestBurstsAreCountedAndNotStretched(t *testing.T) {
	type row struct{ key, at int }
	for _, spread := range []int{1, 100, 5000, 1e9} {
		rng := rand.New(rand.NewPCG(3, 3))
		var rows []row
		for k := range 30_000 {
			for range 1 + rng.IntN(12) {
				rows = append(rows, row{k, 6*k + rng.IntN(spread)})
			}
		}
		slices.SortStableFunc(rows, func(a, b row) int { return a.at - b.at })
		keys := make([]value.Key, len(rows))
		for i, r := range rows {
			keys[i] = value.Key(r.key)
		}
		exact, s := frequencies(keys), build(t, Config{}, keys)
		checkBounds(t, s, exact)
		if found := winners(s, exact, 10); found < 9 {
			t.Errorf("within %d rows: %d of the top ten have 12", spread, found)
		}
	}
}
