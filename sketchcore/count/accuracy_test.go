package count

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/zipf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func TestIntervals(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	signs := func(counts []int64) []int64 {
		return shape(len(counts), func(i int64) int64 { return counts[i] * (rng.Int64N(2)*2 - 1) })
	}
	for name, counts := range map[string][]int64{
		"zipf":             zipf.Counts(1, 50_000, 50_000),
		"flat":             ones(50_000),
		"just past exact":  zipf.Counts(1, 1100, 1100),
		"signed zipf":      signs(zipf.Counts(1, 50_000, 50_000)),
		"negated zipf":     shape(20_000, func(i int64) int64 { return -max(5000/(i+1), 1) }),
		"hidden negatives": append(slices.Repeat([]int64{-1}, 100), ones(100_000)...),
	} {
		const seeds, queries = 20, 500
		var errs []float64
		var covered, width float64
		oneSided := slices.Min(counts) >= 0
		for seed := range uint64(seeds) {
			s := build(t, Config{Seed: seed}, counts...)
			for i, f := range counts[:queries] {
				b, err := s.Count(value.Key(i), 0.95)
				must.Do(err)
				truth := float64(f)
				if b.Lower > b.Estimate || b.Estimate > b.Upper || oneSided && b.Estimate < truth {
					t.Fatalf("%s: got %v for %d", name, b, f)
				}
				if b.Lower <= truth && truth <= b.Upper {
					covered += 1.0 / (seeds * queries)
				}
				width += (b.Upper - b.Lower) / (seeds * queries)
				errs = append(errs, b.Estimate-truth)
			}
		}
		// An interval that holds its estimate must span these errors and zero.
		slices.Sort(errs)
		needed := max(errs[len(errs)*975/1000], 0) - min(errs[len(errs)*25/1000], 0)
		t.Logf("%-16s covers %.3f; width %.1f, needed %.1f", name, covered, width, needed)
		if covered < 0.94 || width > 2*needed {
			t.Errorf("%s: the intervals are too narrow or too wide", name)
		}
	}
}

// The worst input has as many values as can each spoil a counter alone. The
// eps is the least that the width serves, so rounding it up is no help.
func TestExplicitEpsOnTheWorstInput(t *testing.T) {
	for _, delta := range []float64{0.05, 0.001} {
		for _, sign := range []int64{1, -1} {
			const seeds, queries = 100, 2000
			eps := 1.001 / (1024 * medianShare(delta))
			counts := append(slices.Repeat([]int64{sign * 1e6}, int(0.99/eps)), ones(300)...)
			allowed, misses := eps*(1e6*float64(len(counts)-300)+300), 0
			for seed := range uint64(seeds) {
				s := build(t, Config{Eps: eps, Delta: delta, Seed: seed}, counts...)
				for i := range value.Key(queries) {
					if b, _ := s.Count(1e6+i, 0.95); math.Abs(b.Estimate) > allowed {
						misses++
					}
				}
			}
			share := float64(misses) / (seeds * queries)
			t.Logf("delta %v, sign %d: %.5f miss", delta, sign, share)
			if share > delta+3*math.Sqrt(delta/(seeds*queries)) {
				t.Errorf("delta %v, sign %d: eps is missed too often", delta, sign)
			}
		}
	}
}

func thin(rng *rand.Rand, counts []int64, rate float64) []int64 {
	return shape(len(counts), func(i int64) (kept int64) {
		for range counts[i] {
			if rng.Float64() < rate {
				kept++
			}
		}
		return kept
	})
}

func TestSampledRows(t *testing.T) {
	const seeds, queries, rate = 30, 300, 0.1
	rng := rand.New(rand.NewPCG(2, 2))
	for _, counts := range [][]int64{zipf.Counts(1, 1000, 1000), zipf.Counts(1, 50_000, 50_000)} {
		misses := 0
		for seed := range uint64(seeds) {
			s := decode(t, encode(t, build(t, Config{Rate: rate, Seed: seed}, thin(rng, counts, rate)...)))
			for i, f := range counts[:queries] {
				b, err := s.Count(value.Key(i), 0.95)
				must.Do(err)
				if float64(f) < b.Lower || float64(f) > b.Upper {
					misses++
				}
			}
		}
		if misses > seeds*queries*6/100 {
			t.Errorf("%d values: %d of %d intervals miss", len(counts), misses, seeds*queries)
		}
	}
	sample := thin(rng, zipf.Counts(1, 50_000, 50_000), rate)
	_, err := build(t, Config{Rate: rate, Eps: 0.001}, sample...).Count(0, 0.95)
	wantError(t, err, "too small for eps=0.001")
	b, err := build(t, Config{Rate: rate, Eps: 0.02}, sample...).Count(0, 0.95)
	if err != nil || math.Abs(b.Estimate-50_000) > 0.02*200_000 {
		t.Errorf("got %v, %v; want about 50,000", b, err)
	}
}
