package distinct

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func span(from, n int) []value.Key {
	keys := make([]value.Key, n)
	for i := range keys {
		keys[i] = value.Key(from + i)
	}
	return keys
}

func build(tb testing.TB, c Config, from, n int) *Sketch {
	s, err := New(c)
	if err != nil {
		tb.Fatal(err)
	}
	s.AddBatch(span(from, n))
	return s
}

func merge(tb testing.TB, s, o *Sketch) {
	if err := s.Merge(o); err != nil {
		tb.Fatal(err)
	}
}

func read(tb testing.TB, s *Sketch, confidence float64) sketchcore.Bounds {
	b, err := s.Distinct(confidence)
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

func encode(tb testing.TB, s *Sketch) []byte {
	data, err := s.MarshalBinary()
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func decode(tb testing.TB, data []byte) *Sketch {
	s, err := Decode(data)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func TestEveryCountUpTo200000(t *testing.T) {
	s := build(t, Config{}, 0, 0)
	for n := 1; n <= 200_000; n++ {
		s.Add(value.Key(n))
		b, want := read(t, s, 0.95), float64(n)
		if s.Exact() != (n <= 512) || s.Exact() && b != sketchcore.Exactly(want) {
			t.Fatalf("%d values: exact=%v, %+v", n, s.Exact(), b)
		}
		if b.Lower > b.Estimate || b.Estimate > b.Upper || b.Upper > want || b.Estimate < 0.96*want {
			t.Fatalf("%d values: %+v", n, b)
		}
	}
}

// One batch may skip the table, but never stops being exact early.
func TestBatchesAroundTheExactLimit(t *testing.T) {
	for n := 500; n <= 560; n++ {
		singly := build(t, Config{}, 0, 0)
		for _, k := range slices.Repeat(span(0, n), 2) {
			singly.Add(k)
		}
		batched := build(t, Config{}, 0, 0)
		batched.AddBatch(slices.Repeat(span(0, n), 2))
		if batched.Exact() != (n <= 512) || !bytes.Equal(encode(t, batched), encode(t, singly)) {
			t.Errorf("%d values: exact=%v, or other bytes", n, batched.Exact())
		}
	}
}

func TestSettingBitsIsAdding(t *testing.T) {
	for _, c := range []Config{{}, {Eps: 0.5, Seed: 3}, {Eps: 0.005}} {
		if build(t, c, 0, 100).Bits(0) != nil {
			t.Errorf("%+v: an exact sketch has bits", c)
		}
		keys := append(span(50_000, 3001), value.NewHasher(c.Seed).Unhash(0)) // the last level
		s, want := build(t, c, 0, 50_000), build(t, c, 0, 50_000)
		want.AddBatch(keys)
		positions := make([]uint64, len(keys))
		build(t, c, 0, 0).Locate(positions, keys)
		for _, i := range positions {
			s.Bits(i)[i/64] |= 1 << (i % 64)
		}
		if err := s.CountRows(uint64(len(keys))); err != nil || !bytes.Equal(encode(t, s), encode(t, want)) {
			t.Errorf("%+v: other bytes, or %v", c, err)
		}
		if err := s.CountRows(math.MaxInt64); !errors.Is(err, sketchcore.ErrOverflow) {
			t.Errorf("%+v: too many rows gave %v", c, err)
		}
	}
}

func TestReset(t *testing.T) {
	c := Config{Eps: 0.05, Seed: 7}
	s := build(t, c, 0, 0)
	for i, n := range []int{3, 30, 5, 100, 64, 10_000, 20, 0} {
		s.Reset()
		s.AddBatch(span(i, n))
		if !bytes.Equal(encode(t, s), encode(t, build(t, c, i, n))) {
			t.Errorf("%d values after a reset differ from a new sketch of them", n)
		}
	}
}

// The keys include those with the extreme hashes: 0 marks a free slot, and the
// small ones fall in the last level, which folds by a rule of its own.
func TestBytesDependOnTheRowsAlone(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	settings := []float64{0.5, 0.1, 0.04, 0.02, 0.005}
	for trial := range 600 {
		seed, coarse := uint64(trial), rng.IntN(len(settings))
		keys := make([]value.Key, 1<<rng.IntN(15)+rng.IntN(3))
		for i := range keys {
			keys[i] = value.Key(rng.IntN(4 * len(keys)))
			if trial%3 == 0 && rng.IntN(20) == 0 {
				keys[i] = value.NewHasher(seed).Unhash(rng.Uint64() >> (44 + rng.IntN(21)))
			}
		}
		whole := build(t, Config{Eps: settings[coarse], Seed: seed}, 0, 0)
		for _, k := range keys {
			whole.Add(k)
		}

		rng.Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
		parts := []*Sketch{build(t, Config{Eps: settings[coarse], Seed: seed}, 0, 0)}
		for rest := keys; len(rest) > 0; {
			n := 1 + rng.IntN(len(rest))
			part := build(t, Config{Eps: settings[coarse+rng.IntN(len(settings)-coarse)], Seed: seed}, 0, 0)
			for batch := range slices.Chunk(rest[:n], 1+rng.IntN(400)) {
				part.AddBatch(batch)
			}
			if rest = rest[n:]; rng.IntN(2) == 0 {
				part = decode(t, encode(t, part))
			}
			parts = append(parts, part)
		}
		rng.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
		for _, part := range parts[1:] {
			before := encode(t, part)
			merge(t, parts[0], part)
			if !bytes.Equal(before, encode(t, part)) {
				t.Fatalf("trial %d: Merge changed its argument", trial)
			}
		}
		if !bytes.Equal(encode(t, parts[0]), encode(t, whole)) || read(t, parts[0], 0.9) != read(t, whole, 0.9) {
			t.Fatalf("trial %d: %d rows in %d parts differ from the whole", trial, len(keys), len(parts))
		}
		slices.Sort(keys)
		if n := len(slices.Compact(keys)); whole.Exact() && read(t, whole, 0.9).Estimate != float64(n) {
			t.Fatalf("trial %d: got %v, want exactly %d", trial, read(t, whole, 0.9), n)
		}
	}
}

func TestCloneIsIndependent(t *testing.T) {
	for _, n := range []int{0, 5, 100, 5000} {
		s := build(t, Config{}, 0, n)
		before := encode(t, s)
		c := s.Clone()
		c.AddBatch(span(n, 7))
		if !bytes.Equal(before, encode(t, s)) || !bytes.Equal(encode(t, c), encode(t, build(t, Config{}, 0, n+7))) {
			t.Errorf("%d values: the clone and the original affect each other", n)
		}
	}
}

func TestWeights(t *testing.T) {
	s := build(t, Config{}, 0, 0)
	if err := errors.Join(s.AddWeighted(1, 1<<40), s.AddWeighted(2, 0)); err != nil {
		t.Fatal(err)
	}
	if s.Rows() != 1<<40 || read(t, s, 0.95) != sketchcore.Exactly(1) {
		t.Errorf("got %d rows, %v", s.Rows(), read(t, s, 0.95))
	}
	if err := s.AddWeighted(3, -1); err == nil || !strings.Contains(err.Error(), "Config.Deletes") {
		t.Errorf("negative weight: %v", err)
	}
	if err := s.AddWeighted(1, math.MaxInt64-1<<40); err != nil {
		t.Fatal(err)
	}
	before := encode(t, s)
	overflows := []error{s.AddWeighted(4, 1), s.Merge(build(t, Config{Eps: 0.5}, 0, 1))}
	if !bytes.Equal(before, encode(t, s)) {
		t.Error("a failed call changed the sketch")
	}
	s.Add(5)
	_, readErr := s.Distinct(0.95)
	_, encodeErr := s.MarshalBinary()
	for i, err := range append(overflows, readErr, encodeErr, build(t, Config{}, 0, 0).Merge(s)) {
		if !errors.Is(err, sketchcore.ErrOverflow) {
			t.Errorf("call %d: got %v, want an overflow", i, err)
		}
	}
}

func TestBadSettings(t *testing.T) {
	for want, c := range map[string]Config{
		"eps must be between 0 and 1, got -1":   {Eps: -1},
		"eps must be between 0 and 1, got NaN":  {Eps: math.NaN()},
		"delta must be between 0 and 1, got 1":  {Delta: 1},
		"the smallest eps that fits is 0.00011": {Eps: 1e-6},
	} {
		if _, err := New(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", c, err, want)
		}
	}
	s := build(t, Config{}, 0, 1)
	if err := s.Merge(build(t, Config{Seed: 7}, 0, 1)); err == nil || !strings.Contains(err.Error(), "seed=0 and seed=7") {
		t.Errorf("two seeds: %v", err)
	}
	if _, err := s.Distinct(1); err == nil {
		t.Error("a confidence of 1 was accepted")
	}
}

func TestMemoryFollowsTheInput(t *testing.T) {
	for n, most := range map[int]int{0: 80, 3: 112, 30: 336, 1_000_000: 16 << 10} {
		if size := build(t, Config{}, 0, n).Size(); size > most {
			t.Errorf("%d values take %d bytes, want at most %d", n, size, most)
		}
	}
	s, keys := build(t, Config{}, 0, 100_000), span(0, 2048)
	if allocs := testing.AllocsPerRun(10, func() { s.AddBatch(keys) }); allocs > 0 {
		t.Errorf("a batch allocates %v times", allocs)
	}
}
