package freq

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
	"github.com/sqlsketch/sqlsketch/internal/zipf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// forms has an empty sketch of every shape.
func forms() map[string]*Sketch {
	return map[string]*Sketch{
		"default":   must.Get(New(Config{})),
		"small":     must.Get(New(Config{Eps: 0.5, MaxRows: 1000, Seed: 3})),
		"deletes":   must.Get(NewEntropy(Config{Deletes: true})),
		"sample":    must.Get(NewMoment(-1, Config{})),
		"one level": must.Get(NewMoment(2, Config{})),
		"rows":      must.Get(NewMoment(1, Config{})),
	}
}

func rowsOf(counts []int64) (keys []value.Key) {
	for i, f := range counts {
		for range f {
			keys = append(keys, value.Key(i))
		}
	}
	return keys
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one with %q", err, text)
	}
}

func TestBatchesOfKnownValuesAllocateNothing(t *testing.T) {
	keys := rowsOf(zipf.Counts(1, 100_000, 10))
	sketches := forms()
	sketches["large"] = must.Get(NewMoment(-1, Config{Eps: 0.05}))
	for name, s := range sketches {
		must.Do(s.AddBatch(keys))
		if n := testing.AllocsPerRun(10, func() { _, _ = s.AddBatch(keys[:20]), s.AddBatch(keys[:2048]) }); n != 0 {
			t.Errorf("%s: %v allocations", name, n)
		}
	}
}

func TestReset(t *testing.T) {
	for name, empty := range forms() {
		s := empty.Clone()
		for _, n := range []int{3, 16, 40, 5, 150, 60_000, 20, 0} {
			counts := zipf.Counts(1, n, 50)
			s.Reset()
			if !bytes.Equal(stored(fill(t, s, counts)), stored(fill(t, empty.Clone(), counts))) {
				t.Errorf("%s: %d values after a reset differ from a new sketch of them", name, n)
			}
		}
	}
}

func TestBytesDependOnlyOnTheCounts(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for name, empty := range forms() {
		k := empty.capacity
		for _, n := range []int{0, 1, 16, 17, 100, max(k-1, 0), k, k + 1, k * 3 / 2, 2 * k, 60_000} {
			counts := zipf.Counts(1, n, 500)
			want := stored(fill(t, empty.Clone(), counts))
			keys := rowsOf(counts)
			rng.Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })

			parts := []*Sketch{empty.Clone(), empty.Clone(), empty.Clone(), empty.Clone(), empty.Clone()}
			for len(keys) > 0 {
				size := min(1+rng.IntN(1<<rng.IntN(12)), len(keys))
				must.Do(parts[min(rng.IntN(5), rng.IntN(5))].AddBatch(keys[:size]))
				keys = keys[size:]
			}
			for len(parts) > 1 {
				rng.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
				if i := rng.IntN(4); i < 2 {
					parts[i] = must.Get(Decode(stored(parts[i])))
				}
				must.Do(parts[1].Merge(parts[0]))
				parts = parts[1:]
			}
			if !bytes.Equal(stored(parts[0]), want) {
				t.Errorf("%s, %d values: shuffling and merging changed the bytes", name, n)
			}
			if got := parts[0].Exact(); got != (n <= k) {
				t.Errorf("%s, %d values: Exact is %v with room for %d", name, n, got, k)
			}
		}
	}
}

func TestLiveAndStoredAnswersAreIdentical(t *testing.T) {
	for _, deletes := range []bool{false, true} {
		live := build(t, Config{Deletes: deletes}, zipf.Counts(1, 100_000, 1e5))
		decoded := must.Get(Decode(stored(live)))
		for _, r := range readers {
			if a, b := must.Get(r.read(live, 0.95)), must.Get(r.read(decoded, 0.95)); a != b {
				t.Errorf("%s: %v live, and %v stored", r.name, a, b)
			}
		}
	}
}

func TestCoarserSizeWins(t *testing.T) {
	for _, deletes := range []bool{false, true} {
		fine, coarse := Config{Eps: 0.05, MaxRows: 1e6, Deletes: deletes}, Config{Eps: 0.2, MaxRows: 1e6, Deletes: deletes}
		for _, n := range [][2]int{{5, 200_000}, {200_000, 5}, {15_000, 15_000}, {200_000, 100_000}} {
			a, b := repeat(n[0], 2), repeat(n[1], 3)
			want := stored(fill(t, build(t, coarse, a), b))
			x, y := build(t, fine, a), must.Get(Decode(stored(build(t, coarse, b))))
			z := y.Clone()
			must.Do(z.Merge(x))
			must.Do(x.Merge(y))
			if !bytes.Equal(stored(x), want) || !bytes.Equal(stored(z), want) {
				t.Errorf("deletes=%v, %v values: the merge is not the coarse sketch of the whole", deletes, n)
			}
		}
	}
}

func TestMergeWithItself(t *testing.T) {
	s := build(t, Config{}, repeat(40_000, 1))
	must.Do(s.Merge(s))
	if !bytes.Equal(stored(s), stored(build(t, Config{}, repeat(40_000, 2)))) {
		t.Error("the counts did not double")
	}
}

func TestFailedMergeChangesNothing(t *testing.T) {
	s := build(t, Config{}, []int64{1, 2, 1 << 62})
	before := stored(s)
	for text, other := range map[string]*Sketch{
		"seed=0 and seed=7":              build(t, Config{Seed: 7}, repeat(3, 1)),
		"rate=1 and rate=0.5":            build(t, Config{Rate: 0.5}, repeat(3, 1)),
		"deletes=false and deletes=true": build(t, Config{Deletes: true}, repeat(3, 1)),
		"parts=all and parts=sample":     must.Get(NewMoment(-1, Config{})),
		"passes 2^63":                    build(t, Config{Eps: 0.5}, repeat(1, 1<<62)),
	} {
		wantError(t, s.Merge(other), text)
	}
	wantError(t, s.Subtract(s), "Config.Deletes")
	if !bytes.Equal(stored(s), before) {
		t.Error("the sketch changed")
	}
}

func TestWeightsOutOfRange(t *testing.T) {
	for name, s := range forms() {
		must.Do(s.AddWeighted(1, math.MaxInt64-1))
		must.Do(s.Add(2))
		for _, err := range []error{s.Add(3), s.AddBatch(make([]value.Key, 100)), s.AddWeighted(1, 1)} {
			if !errors.Is(err, sketchcore.ErrOverflow) || s.Rows() != math.MaxInt64 {
				t.Errorf("%s: got %v and %d rows", name, err, s.Rows())
			}
		}
	}
	if err := must.Get(New(Config{})).AddWeighted(1, -1); !errors.Is(err, sketchcore.ErrNegativeWeight) {
		t.Errorf("got %v for a negative weight", err)
	}
}

func TestCountersWidenBeforeTheyOverflow(t *testing.T) {
	counts := repeat(50_000, 1)
	s := build(t, Config{}, counts)
	heavy := value.Key(0)
	for s.hasher.Hash(heavy) <= s.limit {
		heavy++
	}
	must.Do(s.AddWeighted(heavy, math.MaxInt32-50_000))
	must.Do(s.AddBatch(slices.Repeat([]value.Key{heavy}, 60_000)))
	counts[heavy] += math.MaxInt32 + 10_000
	if b := must.Get(s.Moment(2, 0.95)); !near(b.Estimate, trueMoment(counts, 2), 1e-6) {
		t.Errorf("F2 is %v", b)
	}
}

func TestSizes(t *testing.T) {
	s := build(t, Config{}, zipf.Counts(1, 10_000_000, 1e7))
	if n := len(stored(s)); n > 160_000 || s.Size() > 1_000_000 {
		t.Errorf("10M values take %d bytes stored and %d live", n, s.Size())
	}
	minP := -0.5
	options := Config{Eps: 0.03, Delta: 0.01, MinP: &minP, Rate: 0.1, Seed: 1 << 63, MaxRows: 1e9, Deletes: true}
	if n := len(stored(build(t, options, repeat(10, 1)))); n > 150 {
		t.Errorf("10 values take %d bytes", n)
	}
	empty := must.Get(New(Config{}))
	if n := testing.AllocsPerRun(10, func() { s = empty.Clone() }); n != 1 || s.Size() > 144 {
		t.Errorf("an empty sketch takes %v allocations and %d bytes", n, s.Size())
	}
	if k := must.Get(NewMoment(-1, Config{Eps: 0.05})).capacity; k != 197_533 && k != 197_534 {
		t.Errorf("the sample for F_-1 within 0.05 has %d values", k)
	}
}

func TestBadSettings(t *testing.T) {
	nan := math.NaN()
	for text, c := range map[string]Config{
		"eps must be":                   {Eps: 1},
		"delta must be":                 {Delta: nan},
		"rate must be":                  {Rate: 2},
		"Config.MaxRows must be":        {MaxRows: -1},
		"Config.MinP must be":           {MinP: &nan},
		"the smallest eps that fits is": {Eps: 1e-200},
	} {
		_, err := New(c)
		wantError(t, err, text)
	}
	_, err := NewMoment(math.Inf(1), Config{})
	wantError(t, err, "p must be")
	_, err = must.Get(New(Config{})).Entropy(1)
	wantError(t, err, "confidence must be")
}

func TestReadingChangesNothing(t *testing.T) {
	for _, deletes := range []bool{false, true} {
		s := build(t, Config{Deletes: deletes}, repeat(40_000, 2))
		before := s.Clone()
		var group sync.WaitGroup
		for range 2 {
			group.Add(1)
			go func() {
				defer group.Done()
				for _, r := range readers {
					must.Get(r.read(s, 0.9))
				}
				must.Get(s.Overlap(before))
				must.Get(s.JoinSize(before, 0.9))
				must.Get(s.Distance(before, 1, 0.9))
				must.Get(s, must.Get(New(Config{Deletes: deletes})).Merge(s))
			}()
		}
		group.Wait()
		if s.limit != before.limit || !slices.Equal(s.sample.Sorted(s.limit), before.sample.Sorted(s.limit)) ||
			!bytes.Equal(stored(s), stored(before)) {
			t.Errorf("deletes=%v: the sketch changed", deletes)
		}
	}
}
