package quantile

import (
	"bytes"
	"errors"
	"math"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
)

func TestTenIntegersAreSmall(t *testing.T) {
	plain, weighted := build(Config{Seed: math.MaxUint64}), build(Config{})
	for i := range uint64(10) {
		x := float64(int64(i * golden >> (6 * i)))
		plain.Add(x)
		must.Do(weighted.AddWeighted(x, 1_000_000))
	}
	if a, b := len(stored(plain)), len(stored(weighted)); max(a, b) > 150 {
		t.Errorf("%d bytes, and %d with weights", a, b)
	}
}

func TestImpossibleContents(t *testing.T) {
	for name, spoil := range map[string]func(s *Sketch, v *view){
		"a tiny size":           func(s *Sketch, _ *view) { s.ranks.k = 2 },
		"items out of order":    func(_ *Sketch, v *view) { v.items[3], v.items[4] = v.items[4], v.items[3] },
		"a value counted twice": func(_ *Sketch, v *view) { v.items[3].value = v.items[4].value },
		"a stray NaN":           func(_ *Sketch, v *view) { v.items[len(v.items)-1].value = nanKey - 1 },
		"a weight of zero":      func(_ *Sketch, v *view) { v.items[3].weight = 0 },
		"a weight of NaN":       func(_ *Sketch, v *view) { v.fractional, v.items[3].weight = true, math.NaN() },
		"a total past 2^63":     func(_ *Sketch, v *view) { v.fractional, v.items[3].weight = true, 1e19 },
		"another total":         func(s *Sketch, _ *view) { s.total.whole++ },
		"a variance of NaN":     func(_ *Sketch, v *view) { v.items[3].variance = math.NaN() },
		"a negative variance":   func(_ *Sketch, v *view) { v.inherited = inherited{compacted: -1, low: zeroKey, high: zeroKey} },
		"an echo of NaN":        func(_ *Sketch, v *view) { v.echo[0] = math.NaN() },
		"a scale too fine":      func(s *Sketch, _ *view) { s.buckets = &buckets{scale: maxScale + 1} },
		"a bucket past the end": func(s *Sketch, _ *view) {
			s.buckets = new(buckets)
			s.buckets.add(infiniteBucket-1, amount{whole: 1})
		},
	} {
		s := must.Get(Decode(stored(build(Config{Eps: 0.5}, shuffled(20_000)...))))
		spoil(s, s.decoded)
		if _, err := Decode(stored(s)); !errors.Is(err, blob.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func FuzzPayload(f *testing.F) {
	for _, n := range []int{0, 5, 200, 300, 20_000} {
		for _, c := range []Config{{Eps: 0.5}, {Eps: 0.1, Relative: true}} {
			s := build(c, shuffled(n)...)
			for range 2 {
				_, payload, _ := blob.Unwrap(stored(s))
				f.Add(payload)
				must.Do(s.AddFractional(-3, 0.1))
			}
		}
	}
	more := shuffled(300)
	f.Fuzz(func(t *testing.T, payload []byte) {
		w := blob.NewWriter(blob.Quantile)
		w.Require(2)
		w.Raw(payload)
		s, err := Decode(w.Seal())
		for round := 0; round < 3 && err == nil; round++ {
			data, err := s.MarshalBinary()
			if err != nil {
				return
			}
			if !bytes.Equal(data, stored(must.Get(Decode(data)))) {
				t.Fatal("the bytes changed in a round trip")
			}
			if b, err := s.Quantile(0.3, 0.95); err == nil {
				r, d := must.Get(s.Rank(2, 0.95)), must.Get(s.Distance(s, 0.95))
				if keyOf(b.Lower) > keyOf(b.Estimate) || keyOf(b.Estimate) > keyOf(b.Upper) || !(r.Lower >= 0 && r.Upper <= 1) || d.Estimate != 0 {
					t.Fatalf("quantile %v, rank %v, distance %v", b, r, d)
				}
				must.Get(s.Bins(5))
				must.Get(s.Mean(0.1, 0.9))
			}
			if s.AddBatch(more); s.Merge(s) != nil {
				return
			}
		}
	})
}
