package hashcount

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func sameAs(t *testing.T, table *Table, want map[uint64]int64) {
	t.Helper()
	maps.DeleteFunc(want, func(_ uint64, count int64) bool { return count == 0 })
	hashes := slices.Sorted(maps.Keys(want))
	sorted := table.Sorted(math.MaxUint64)
	if table.Len() != len(want) || !slices.EqualFunc(sorted, hashes, func(e Entry, h uint64) bool { return e == Entry{h, want[h]} }) {
		t.Fatalf("the table's %d entries are not the map's %d", table.Len(), len(want))
	}
	if rank := len(hashes) / 3; len(hashes) > 0 &&
		(table.Select(rank, hashes[len(hashes)-1]) != hashes[rank] || table.CountUpTo(hashes[rank]) != rank+1) {
		t.Fatalf("Select or CountUpTo is wrong among %d", len(hashes))
	}
}

func TestAgainstAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, universe := range []uint64{5, 24, 70, 3000} {
		for _, spread := range []uint64{1, 0x9e3779b97f4a7c15} {
			var table Table
			want := map[uint64]int64{}
			for range 30 {
				for range 2 * universe {
					h, w := rng.Uint64N(universe)*spread, 1-2*rng.Int64N(2)
					table.Add(h, w)
					want[h] += w
				}
				sameAs(t, &table, want)
				limit := rng.Uint64N(universe) * spread
				table.Evict(limit, func(entries []Entry) {
					for _, e := range entries {
						if want[e.Hash] -= e.Count; e.Hash <= limit {
							t.Fatalf("%d was evicted at limit %d", e.Hash, limit)
						}
					}
				})
				sameAs(t, &table, want)
				if slices.ContainsFunc(table.slots, func(e Entry) bool { return e.Hash > limit }) {
					t.Fatal("a hash above the limit stayed")
				}
			}
		}
	}
}

func TestCountMatchesItsPortableForm(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, universe := range []uint64{3, 48, 192, 50_000} {
		for range 20 {
			var fast, portable Table
			portable.Reserve(int(universe) + 100)
			want := map[uint64]int64{}
			for range 20 + universe/100 {
				hashes := make([]uint64, rng.IntN(100))
				for i := range hashes {
					hashes[i] = rng.Uint64N(universe) << 40
					want[hashes[i]]++
				}
				fast.Count(hashes)
				portable.countEach(hashes)
			}
			sameAs(t, &fast, want)
			sameAs(t, &portable, want)
		}
	}
}

// The table expects far too few entries in some trials, so that most overflow.
func TestFrontAgainstAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range 200 {
		var table Table
		want, limit := map[uint64]int64{}, uint64(math.MaxUint64)
		universe := []uint64{0, math.MaxUint64}
		for range 1 << rng.IntN(11) {
			universe = append(universe, rng.Uint64())
		}
		for round := range 12 {
			if round == trial%3 {
				table.Expect(1 + rng.IntN(len(universe)))
			}
			var hashes []uint64
			for range rng.IntN(700) {
				if h := universe[rng.IntN(len(universe))]; h <= limit {
					hashes = append(hashes, h)
					want[h]++
				}
			}
			switch rng.IntN(3) {
			case 0:
				table.Count(hashes)
			case 1:
				for _, h := range hashes {
					table.Add(h, 1)
				}
			default:
				table = table.Clone()
				countPortably(&table, hashes)
			}
			if w := []int64{7, 1 << 31, -1, 1 << 40}[trial%4]; round > 8 {
				table.Add(0, w)
				want[0] += w
			}
			sameAs(t, &table, want)
			if round%2 == 1 {
				limit -= limit / 4
				if f := table.front; f != nil && countBuckets(f.hashes, limit) != countEachBucket(f.hashes, limit) {
					t.Fatalf("trial %d: the portable count differs", trial)
				}
				table.Evict(limit, func(entries []Entry) {
					for _, e := range entries {
						want[e.Hash] -= e.Count
					}
				})
				sameAs(t, &table, want)
			}
			if want[0] < 0 {
				break
			}
		}
	}
}

func countPortably(table *Table, hashes []uint64) {
	if table.front == nil || !table.front.admit(int64(len(hashes))) {
		table.Count(hashes)
		return
	}
	for batch := range slices.Chunk(hashes, frontBatch) {
		for _, e := range table.front.countEach(batch, new([frontBatch]Entry)) {
			table.addToSlots(e.Hash, e.Count)
		}
	}
}

func TestHistogram(t *testing.T) {
	table := FromList([]Entry{{1, 40}, {2, -40}, {3, 2}, {4, -2}, {5, 1}, {6, 1 << 50}, {7, 1}, {8, 99}})
	var got []Entry
	negative := table.Histogram(6, func(count int64, n int) { got = append(got, Entry{uint64(n), count}) })
	if want := []Entry{{1, 1}, {2, 2}, {2, 40}, {1, 1 << 50}}; !negative || !slices.Equal(got, want) {
		t.Errorf("got %v, %v", got, negative)
	}
}
