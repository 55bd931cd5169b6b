package freq

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/zipf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/hashcount"
)

func TestImpossibleContentsAreRejected(t *testing.T) {
	for text, spoil := range map[string]func(s *Sketch){
		"eps must be":          func(s *Sketch) { s.eps = -1 },
		"a sample of":          func(s *Sketch) { s.capacity = 1 << 40 },
		"levels of 2^30":       func(s *Sketch) { s.width = 30 },
		"can't take deletions": func(s *Sketch) { s.deletes, s.tower, s.shape = true, nil, sampleOnly },
		"in a sample for":      func(s *Sketch) { s.sample = hashcount.Table{} },
		"fewer bytes":          func(s *Sketch) { s.tower = nil; s.width = 14 },
		"don't add up":         func(s *Sketch) { s.rows++ },
		"a negative count":     func(s *Sketch) { s.tower.Add(1<<63, -1000); s.rows -= 1000 },
		"a count out of range": func(s *Sketch) { s.sample.Add(s.sample.Sorted(s.limit)[0].Hash, -5) },
		"pass 2^63":            func(s *Sketch) { s.tower.Widen(); s.tower.Add(1<<63, 1<<62); s.tower.Add(1<<63+1, 1<<62) },
	} {
		s := build(t, Config{}, repeat(500_000, 1)).settled()
		spoil(s)
		_, err := Decode(stored(s))
		if wantError(t, err, text); !errors.Is(err, blob.ErrInvalid) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

// Damage under a valid checksum is mostly caught, since the counts must add up.
// What gets through must still be safe to use.
func TestDamagedPayloadsAreSafe(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	decoded := 0
	for _, empty := range []*Sketch{forms()["small"], forms()["deletes"], forms()["one level"], forms()["rows"]} {
		for _, n := range []int{5, 6000} {
			intact := fill(t, empty.Clone(), zipf.Counts(1, n, 1000))
			_, payload, _ := blob.Unwrap(stored(intact))
			format := blob.FormatOf(stored(intact))
			for range 60 {
				damaged := slices.Clone(payload)
				damaged[rng.IntN(min(len(damaged), 1<<rng.IntN(20)))] ^= 1 << rng.IntN(8)
				w := blob.NewWriter(blob.Freq)
				w.Require(format)
				w.Raw(damaged)
				s, err := Decode(w.Seal())
				if err != nil {
					continue
				}
				decoded++
				for _, r := range readers {
					if b, err := r.read(s, 0.95); err == nil && !(b.Lower <= b.Estimate && b.Estimate <= b.Upper) {
						t.Errorf("%s is %v", r.name, b)
					}
				}
				_, _ = s.Distance(intact, 1, 0.95) // may refuse, as may the merge
				_ = s.Merge(intact)
				must.Get(Decode(stored(fill(t, s, repeat(300, 1)))))
			}
		}
	}
	if decoded == 0 {
		t.Error("no damaged sketch decoded, so none was used")
	}
}

// arbitrary returns a valid sketch that no stream is likely to give.
func arbitrary(rng *rand.Rand, deletes bool) *Sketch {
	none := 0.0
	s := must.Get(New(Config{Eps: 0.9, MinP: &none, Deletes: deletes}))
	s.rate = []float64{1, 1, 0.5, 1e-300}[rng.IntN(4)] // which in Config would change the size
	size := func() int64 {
		w := 1 + rng.Int64N(1<<rng.IntN(48))
		if deletes && rng.IntN(500) == 0 {
			return -w
		}
		return w
	}
	limit, sampled := max(rng.Uint64()>>rng.IntN(64), 256), 256
	if deletes {
		limit, sampled = 1<<(63-rng.IntN(3))-1, rng.IntN(3)
	}
	s.lower(limit)
	s.tower.Widen()
	for h := range uint64(sampled) {
		w := size()
		s.sample.Add(h, w)
		s.rows += w
	}
	counters := make([]int64, s.tower.Buckets())
	for j := range s.tower.Levels() {
		base, every := size()*rng.Int64N(2), 1<<rng.IntN(10)
		for i := range counters {
			if counters[i] = base; rng.IntN(every) == 0 || i+j == 0 {
				counters[i] += size()
			}
			s.rows += counters[i]
		}
		s.tower.SetLevel(j, counters)
	}
	return must.Get(Decode(stored(s)))
}

func TestArbitraryContentsGiveOrderedBounds(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for i := range 2 * *trials {
		s, other := arbitrary(rng, i%2 == 0), arbitrary(rng, i%3 == 0)
		for _, r := range append([]reader{
			{name: "join", read: func(s *Sketch, c float64) (sketchcore.Bounds, error) { return s.JoinSize(other, c) }},
			{name: "l1", read: func(s *Sketch, c float64) (sketchcore.Bounds, error) { return s.Distance(other, 1, c) }},
			{name: "l2", read: func(s *Sketch, c float64) (sketchcore.Bounds, error) { return s.Distance(other, 2, c) }},
			momentReader(16), meanReader(16),
		}, readers...) {
			b, err := r.read(s, []float64{1e-300, 0.95, 1 - 1e-16}[rng.IntN(3)])
			if (err == nil || errors.Is(err, sketchcore.ErrImprecise)) && !(0 <= b.Lower && b.Lower <= b.Estimate && b.Estimate <= b.Upper) {
				t.Errorf("sketch %d: %s is %v", i, r.name, b)
			}
		}
	}
}
