package count

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one with %q", err, text)
	}
}

// build gives key i the count counts[i].
func build(t testing.TB, c Config, counts ...int64) *Sketch {
	t.Helper()
	s, err := New(c)
	must.Do(err)
	for i, w := range counts {
		if err := s.AddWeighted(value.Key(i), w); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func shape(n int, f func(i int64) int64) []int64 {
	counts := make([]int64, n)
	for i := range counts {
		counts[i] = f(int64(i))
	}
	return counts
}

func ones(n int) []int64 { return slices.Repeat([]int64{1}, n) }

func encode(t testing.TB, s *Sketch) []byte {
	t.Helper()
	data, err := s.MarshalBinary()
	must.Do(err)
	return data
}

func decode(t testing.TB, data []byte) *Sketch {
	t.Helper()
	s, err := Decode(data)
	must.Do(err)
	return s
}

func TestExactUpToCapacity(t *testing.T) {
	counts := shape(1024, func(i int64) int64 { return (i%2*2 - 1) * (i + 1) })
	s := decode(t, encode(t, build(t, Config{}, counts...)))
	for i, f := range append(counts, 0) {
		if b, _ := s.Count(value.Key(i), 0.95); b != sketchcore.Exactly(float64(f)) {
			t.Fatalf("key %d: got %v, want %d", i, b, f)
		}
	}
	must.Do(s.Add(5000))
	if s.Exact() {
		t.Error("exact past its capacity")
	}
	small := build(t, Config{Rate: 0.5, Eps: 0.01})
	for i := range uint64(10) {
		must.Do(small.Add(value.Key(i * 0x9e3779b97f4a7c15)))
	}
	if n := len(encode(t, small)); n > 150 {
		t.Errorf("10 integers take %d bytes", n)
	}
}

func TestBytesDependOnNetCountsAlone(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	sizes := []float64{0.1, 0.015, 0.01} // widths 256, 512 and 1,024
	for trial := range 600 {
		seed, coarsest := rng.Uint64(), rng.IntN(len(sizes))
		limit := capacity(uint8(minLevel + coarsest))
		n := []int{0, 1, rng.IntN(limit), limit, limit + 1, 3 * limit}[trial%6]
		unit := int64(1) << (20 * rng.IntN(3)) // a power of two must not erase the fingerprint
		counts := shape(n, func(int64) int64 { return unit * (rng.Int64N(2)*2 - 1) * (1 + rng.Int64N(2)) })
		config := Config{Eps: sizes[coarsest], Seed: seed}
		want := encode(t, build(t, config, counts...))

		parts, signs := []*Sketch{build(t, config)}, []int64{1}
		for range 3 {
			parts = append(parts, build(t, Config{Eps: sizes[coarsest+rng.IntN(len(sizes)-coarsest)], Seed: seed}))
			signs = append(signs, rng.Int64N(2)*2-1)
		}
		for _, i := range rng.Perm(n + rng.IntN(1000)) {
			a, b, detour, f := rng.IntN(4), rng.IntN(4), rng.Int64N(9)-4, int64(0)
			if i < n {
				f = counts[i]
			}
			must.Do(parts[a].AddWeighted(value.Key(i), signs[a]*(f+detour)))
			must.Do(parts[b].AddWeighted(value.Key(i), -signs[b]*detour))
		}
		sum := build(t, Config{Eps: 0.005, Seed: seed})
		for _, i := range rng.Perm(4) {
			part := parts[i]
			before := encode(t, part)
			if rng.IntN(2) == 0 {
				part = decode(t, before)
			}
			if signs[i] > 0 {
				must.Do(sum.Merge(part))
			} else {
				must.Do(sum.Subtract(part))
			}
			if !bytes.Equal(before, encode(t, part)) {
				t.Fatal("the argument changed")
			}
		}
		if !bytes.Equal(want, encode(t, sum)) || sum.Exact() != (n <= limit) {
			t.Fatalf("trial %d: %d values at a capacity of %d give other bytes; exact = %v", trial, n, limit, sum.Exact())
		}
	}
}

func TestBatchesMatchWeights(t *testing.T) {
	s, keys := build(t, Config{}), make([]value.Key, 3000)
	for i := range keys {
		keys[i] = value.Key(i)
	}
	must.Do(s.AddBatch(keys))
	stale, _ := s.Count(1, 0.95)
	must.Do(s.AddBatch(keys))
	fresh, _ := s.Count(1, 0.95)
	twice := build(t, Config{}, ones(3000)...)
	must.Do(twice.Merge(twice))
	if !bytes.Equal(encode(t, s), encode(t, twice)) || fresh.Lower != 2*stale.Lower {
		t.Errorf("two batches differ from a merge, or the bounds went from %v to %v", stale, fresh)
	}
	must.Do(s.Subtract(s))
	if !bytes.Equal(encode(t, s), encode(t, build(t, Config{}))) {
		t.Error("a sketch less itself isn't empty")
	}
}

func TestChurnKeepsAListSmall(t *testing.T) {
	s := build(t, Config{})
	for i := range value.Key(100_000) {
		if err := errors.Join(s.Add(i), s.AddWeighted(i, -1)); err != nil {
			t.Fatal(err)
		}
	}
	if s.Size() > 1000 {
		t.Errorf("an empty sketch holds %d bytes", s.Size())
	}
}

func TestOverflowChangesNothing(t *testing.T) {
	const huge = math.MaxInt64
	full := build(t, Config{Eps: 0.1}, ones(100)...)
	must.Do(full.AddWeighted(1000, -huge))
	must.Do(full.AddWeighted(1001, huge-200))
	for range 300 {
		_ = full.Add(1001) // until one of its counters is full
	}
	for name, c := range map[string]struct {
		s  *Sketch
		op func(*Sketch) error
	}{
		"rows":          {build(t, Config{}, huge), func(s *Sketch) error { return s.Add(1) }},
		"rows by batch": {build(t, Config{}, huge), func(s *Sketch) error { return s.AddBatch([]value.Key{1}) }},
		"least weight":  {build(t, Config{}, 5), func(s *Sketch) error { return s.AddWeighted(0, math.MinInt64) }},
		"list":          {build(t, Config{}, huge), func(s *Sketch) error { return s.AddWeighted(1, -1) }},
		"list by merge": {build(t, Config{}, huge-5), func(s *Sketch) error { return s.Subtract(build(t, Config{}, 0, 3, 3)) }},
		"grid":          {full, func(s *Sketch) error { return s.AddBatch([]value.Key{1, 2, 3, 4, 5, 6, 7, 1001}) }},
		"grid by merge": {full, func(s *Sketch) error { return s.Merge(s) }},
	} {
		before := encode(t, c.s)
		wantError(t, c.op(c.s), "scale the weights down")
		if !bytes.Equal(before, encode(t, c.s)) {
			t.Errorf("%s: a failure changed the sketch", name)
		}
	}
}

func TestErrors(t *testing.T) {
	_, err := New(Config{Eps: 1e-9})
	wantError(t, err, "the smallest eps that fits is 3.2e-07")
	_, err = New(Config{Delta: 1})
	wantError(t, err, "delta must")
	s := build(t, Config{})
	wantError(t, s.Merge(build(t, Config{Seed: 7})), "seed=0 and seed=7")
	wantError(t, s.Subtract(build(t, Config{Rate: 0.5})), "rate=1 and rate=0.5")
	_, err = s.Count(1, 1)
	wantError(t, err, "confidence must")
}

func TestDecodeRejectsImpossibleContents(t *testing.T) {
	// Each starts with level, seed, sampling, twice the rows, and the form.
	emptyGrid := make([]byte, depth<<minLevel+13*(depth<<minLevel>>cellShift))
	for text, payload := range map[string][]byte{
		"width is 2^60":    {60, 0, 0, 0, 0, 0},
		"form is 2":        {8, 0, 0, 0, 2},
		"can't hold":       {24, 0, 0, 0, 1, 0, 0},
		"out of order":     {8, 0, 0, 4, 0, 2, 5, 2, 0, 2},
		"zero or too":      {8, 0, 0, 0, 0, 1, 5, 0},
		"don't add up":     {8, 0, 0, 4, 0, 1, 5, 2},
		"lists 65 values":  append([]byte{8, 0, 0, 0, 0, 65}, make([]byte, 130)...),
		"grid doesn't add": append([]byte{8, 0, 0, 2, 1}, emptyGrid...),
	} {
		_, err := Decode(blob.Wrap(blob.Count, payload))
		wantError(t, err, text)
	}
}

// A value in four of its five rows would be peeled back and forth for ever.
func TestRecoveryEndsOnAForgedGrid(t *testing.T) {
	g := newGrid(minLevel)
	g.add(12345, 1)
	g.undo([]uint64{12345}, 0)
	if l := g.toList(value.NewHasher(0)); l != nil {
		t.Errorf("recovered %v", l.Entries)
	}
}

func TestReadersMayRunConcurrently(t *testing.T) {
	s := build(t, Config{}, ones(5000)...)
	want, _ := s.Clone().Count(1, 0.9)
	var readers sync.WaitGroup
	for i := range 4 {
		readers.Add(1)
		go func() {
			defer readers.Done()
			_, _ = s.Count(2, 0.1*float64(i+1))
			if got, _ := s.Count(1, 0.9); got != want {
				t.Errorf("got %v, want %v", got, want)
			}
		}()
	}
	readers.Wait()
}
