package quantile

import (
	"bytes"
	"errors"
	"math"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
)

func TestTenIntegersAreSmall(t *testing.T) {
	plain, weighted := build(Config{Seed: math.MaxUint64}), build(Config{})
	for i := range uint64(10) {
		x := float64(int64(i * golden >> (6 * i)))
		plain.Add(x)
		check(t, weighted.AddWeighted(x, 1_000_000))
	}
	if a, b := len(stored(plain)), len(stored(weighted)); max(a, b) > 150 {
		t.Errorf("%d bytes, and %d with weights", a, b)
	}
}

func TestImpossibleContents(t *testing.T) {
	for name, spoil := range map[string]func(s *Sketch, l *ladder){
		"a tiny size":            func(s *Sketch, _ *ladder) { s.k = 2 },
		"too many waiting rows":  func(s *Sketch, _ *ladder) { s.waiting = ascending(chunkRows + 1) },
		"ends out of order":      func(_ *Sketch, l *ladder) { l.min, l.max = l.max, l.min },
		"items past the maximum": func(_ *Sketch, l *ladder) { l.max = l.min },
		"a stray NaN":            func(_ *Sketch, l *ladder) { l.max = nanKey - 1 },
		"a variance of NaN":      func(_ *Sketch, l *ladder) { l.compacted = math.NaN() },
		"a negative variance":    func(_ *Sketch, l *ladder) { l.sampled = -1 },
		"an overfull block":      func(_ *Sketch, l *ladder) { l.sample, l.sampleWeight = l.min, 1<<l.floor },
		"items below the floor":  func(_ *Sketch, l *ladder) { l.levels[0].items = []key{l.min} },
		"a total past 2^63":      func(_ *Sketch, l *ladder) { l.reserve(62, 2).items = []key{l.min, l.min} },
		"no items":               func(_ *Sketch, l *ladder) { l.levels = nil },
		"a value counted twice": func(s *Sketch, _ *ladder) {
			s.ladder, s.exact().Entries = nil, []tally.Entry{{Key: 1 << 63, Count: 1}, {Key: 1 << 63, Count: 1}}
		},
		"a count of zero": func(s *Sketch, _ *ladder) {
			s.ladder, s.exact().Entries = nil, []tally.Entry{{Key: 1 << 63}}
		},
	} {
		s := build(Config{Eps: 0.5}, shuffled(20_000)...)
		spoil(s, s.ladder)
		if _, err := Decode(stored(s)); !errors.Is(err, blob.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func FuzzPayload(f *testing.F) {
	for _, n := range []int{0, 5, 200, 300, 20_000} {
		_, payload, _ := blob.Unwrap(stored(build(Config{Eps: 0.5}, shuffled(n)...)))
		f.Add(payload)
	}
	more := shuffled(300)
	f.Fuzz(func(t *testing.T, payload []byte) {
		s, err := Decode(blob.Wrap(blob.Quantile, payload))
		if err != nil {
			return
		}
		for range 3 {
			if data := stored(s); !bytes.Equal(data, stored(must(Decode(data)))) {
				t.Fatal("the bytes changed in a round trip")
			}
			if s.Rows() > 0 {
				b, r := must(s.Quantile(0.3, 0.95)), must(s.Rank(2, 0.95))
				if keyOf(b.Lower) > keyOf(b.Estimate) || keyOf(b.Estimate) > keyOf(b.Upper) || !(r.Lower >= 0 && r.Upper <= 1) {
					t.Fatalf("quantile %v, rank %v", b, r)
				}
			}
			if s.Merge(s) != nil || s.Merge(build(Config{Eps: 0.5, Seed: s.seed}, more...)) != nil {
				return
			}
		}
	})
}
