package sample

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func TestSampleIsTheSmallestHashesWithExactCounts(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 500 {
		seed, universe, size := rng.Uint64(), 1+rng.IntN(1<<rng.IntN(11)), math.MaxInt
		exact := map[string]int64{}
		var all *Sketch
		for range 1 + rng.IntN(5) {
			n := 1 + rng.IntN(40)
			size = min(size, n)
			part := must.Get(New(Config{Items: n, Seed: seed}))
			if all == nil {
				all = part.Clone()
			}
			rows, weights := make(value.Values, rng.IntN(1<<rng.IntN(11))), []int64{}
			for i := range rows {
				rows[i] = value.Text(strconv.Itoa(rng.IntN(universe)))
				weights = append(weights, rng.Int64N(3))
				exact[rows[i].String()] += 2 + weights[i]
			}
			must.Do(part.AddBatch(rows.Keys(), rows))
			must.Do(part.AddWeightedBatch(rows.Keys(), weights, rows))
			if rng.IntN(2) == 0 {
				all, part = part, all
			}
			must.Do(all.Merge(part))
			for _, v := range rows {
				must.Do(all.Add(v))
			}
		}
		h := value.NewHasher(seed)
		texts := slices.SortedFunc(maps.Keys(exact), func(a, b string) int {
			return cmp.Compare(h.Hash(value.TextKey(a)), h.Hash(value.TextKey(b)))
		})
		want := []Item{}
		for _, text := range texts[:min(size, len(texts))] {
			want = append(want, Item{value.Text(text), exact[text]})
		}
		if got := all.Items(); !reflect.DeepEqual(got, want) || all.Exact() != (len(texts) <= size) {
			t.Fatalf("trial %d: got %v, want %v; exact = %v", trial, got, want, all.Exact())
		}
	}
}

func TestValuesAreEquallyLikelyWhateverTheirCounts(t *testing.T) {
	const values, size, seeds = 50, 5, 4000
	var picked [values]float64
	for seed := range uint64(seeds) {
		s := must.Get(New(Config{Items: size, Seed: seed}))
		for i := range int64(values) {
			must.Do(s.AddWeighted(value.Int(i), 1<<i))
		}
		for _, it := range s.Items() {
			picked[it.Value.Bits]++
		}
	}
	const expected = seeds * size / values
	chiSquare := 0.0
	for _, n := range picked {
		chiSquare += (n - expected) * (n - expected) / expected
	}
	if chiSquare > 85 { // the 99.9% point at 49 degrees of freedom
		t.Errorf("chi-square is %v for %v", chiSquare, picked)
	}
}

func TestErrors(t *testing.T) {
	if _, err := New(Config{Items: MaxItems + 1}); err == nil {
		t.Error("a sample past the size limit was accepted")
	}
	s, one := must.Get(New(Config{})), value.Values{value.Int(1)}
	must.Do(s.AddWeighted(one[0], math.MaxInt64))
	for _, err := range []error{s.Add(one[0]), s.AddBatch(one.Keys(), one), s.Merge(s)} {
		if !errors.Is(err, sketchcore.ErrOverflow) {
			t.Errorf("got %v, want an overflow", err)
		}
	}
	if err := s.AddWeighted(one[0], -1); !errors.Is(err, sketchcore.ErrNegativeWeight) {
		t.Errorf("got %v for a negative weight", err)
	}
	if s.Merge(must.Get(New(Config{Seed: 1}))) == nil || s.Items()[0].Count != math.MaxInt64 {
		t.Error("another seed was merged, or a failure changed the sample")
	}
}

func BenchmarkAddBatch(b *testing.B) {
	rng, rows := rand.New(rand.NewPCG(1, 1)), make(value.Values, 1<<20)
	for i := range rows {
		rows[i] = value.Int(int64(math.Pow(3e7, rng.Float64())))
	}
	keys := rows.Keys()
	for b.Loop() {
		must.Do(must.Get(New(Config{})).AddBatch(keys, rows))
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(keys)), "ns/row")
}
