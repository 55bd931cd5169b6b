package freq

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/zipf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

var deletes = Config{Deletes: true}

func negated(counts []int64) []int64 {
	out := make([]int64, len(counts))
	for i, f := range counts {
		out[i] = -f
	}
	return out
}

func TestDeletingAllButAFewIsExact(t *testing.T) {
	counts := zipf.Counts(1, 2_000_000, 1e5)
	gone := negated(counts)
	clear(gone[:1000])
	s := fill(t, must.Get(Decode(stored(build(t, deletes, counts)))), gone)
	for _, r := range readers {
		if b, want := must.Get(r.read(s, 0.95)), r.truth(counts[:1000]); b.Lower != b.Upper || !near(b.Estimate, want, 1e-9) {
			t.Errorf("%s is %v, want %v", r.name, b, want)
		}
	}
	if !s.Exact() || !bytes.Equal(stored(s), stored(build(t, deletes, counts[:1000]))) {
		t.Error("it is not the sketch of the rows that are left")
	}
}

func TestDeletingHalfKeepsEps(t *testing.T) {
	counts := zipf.Counts(1, 2_000_000, 1e6)
	gone := negated(counts)
	s := build(t, Config{Eps: 0.05, Deletes: true}, counts)
	for i := range counts {
		if i%2 == 0 {
			gone[i] = 0
		} else {
			counts[i] = 0
		}
	}
	s = fill(t, s, gone).settled()
	for _, r := range []reader{momentReader(-1), momentReader(0), momentReader(0.5), momentReader(2), momentReader(3), entropyReader} {
		want, tolerance := r.truth(counts), 0.05
		if r.name == "entropy" {
			tolerance /= want
		}
		if b := must.Get(r.read(s, 0.95)); !near(b.Estimate, want, tolerance) {
			t.Errorf("%s is %v, want %v", r.name, b, want)
		}
	}
}

func TestAddingAndRemovingRestoresTheBytes(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	empty := must.Get(NewEntropy(deletes))
	for _, n := range []int{0, 3, 4095, 4096, 4097, 8000, 8300, 50_000} {
		base := make([]int64, n)
		for i := range base {
			base[i] = (1 + rng.Int64N(7)) << rng.IntN(40) * int64(1-2*rng.IntN(2))
		}
		want := stored(fill(t, empty.Clone(), base))
		for _, extra := range [][]int64{{1}, repeat(n+1, 2), zipf.Counts(1, 100_000, 1e12)} {
			s := fill(t, must.Get(Decode(want)), extra)
			subtracted := must.Get(Decode(stored(s)))
			must.Do(subtracted.Subtract(fill(t, empty.Clone(), extra)))
			merged := fill(t, empty.Clone(), negated(extra))
			merged = must.Get(Decode(stored(merged)))
			must.Do(merged.Merge(s))
			for how, got := range map[string]*Sketch{"weights": fill(t, s, negated(extra)), "Subtract": subtracted, "Merge": merged} {
				if !bytes.Equal(stored(got), want) {
					t.Errorf("%d values, %d more removed by %s: the bytes differ", n, len(extra), how)
				}
			}
		}
	}
}

func TestNegativeFrequencies(t *testing.T) {
	for _, counts := range [][]int64{{-2, 1, -1}, slices.Concat(repeat(30_000, 3), repeat(30_000, -3))} {
		s := build(t, deletes, counts)
		for _, p := range []float64{-1, 0, 0.5, 1, 2, 3} {
			if b, want := must.Get(s.Moment(p, 0.95)), trueMoment(counts, p); !near(b.Estimate, want, 0.05) {
				t.Errorf("F%v is %v, want %v", p, b, want)
			}
		}
		_, err := s.Entropy(0.95)
		wantError(t, err, "not negative")
	}
	// This one is outside the sample, and doesn't take its bucket below 0.
	s := build(t, deletes, append(repeat(2_000_000, 1), -150))
	_, err := s.Entropy(0.95)
	wantError(t, err, "not negative")
}

func TestWeightsThatCancelNeverOverflow(t *testing.T) {
	s := must.Get(New(deletes))
	for range 10 {
		must.Do(s.AddWeighted(1, 1<<61))
		must.Do(s.AddWeighted(1, -1<<61))
	}
	must.Do(s.AddWeightedBatch([]value.Key{1, 2}, []int64{1 << 62, 1 - 1<<62}))
	for _, w := range []int64{1 << 62, math.MinInt64} {
		if err := s.AddWeighted(1, w); !errors.Is(err, sketchcore.ErrOverflow) {
			t.Errorf("got %v for a frequency past 2^63", err)
		}
	}
}

// Batches wait in a queue on their way to the recovery tables, and single rows don't.
func TestBatchesGiveTheBytesOfSingleRows(t *testing.T) {
	counts := repeat(90_000, 1)
	keys, empty := rowsOf(counts), must.Get(New(deletes))
	batched := empty.Clone()
	must.Do(batched.AddBatch(keys))
	if !bytes.Equal(stored(batched), stored(fill(t, empty.Clone(), counts))) {
		t.Error("a batch differs from its rows")
	}
	difference := must.Get(NewEntropy(deletes))
	must.Do(difference.Subtract(batched))
	must.Do(difference.AddBatch(keys[10:]))
	if !bytes.Equal(stored(difference), stored(fill(t, must.Get(NewEntropy(deletes)), negated(counts[:10])))) {
		t.Error("rows that were waiting weren't subtracted")
	}
	must.Do(batched.AddWeightedBatch(keys[100:], negated(counts[100:])))
	if !batched.Exact() || !bytes.Equal(stored(batched), stored(fill(t, empty.Clone(), counts[:100]))) {
		t.Error("deleting a batch doesn't leave the other rows")
	}
}
