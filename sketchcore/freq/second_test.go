package freq

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/zipf"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/squares"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// keysInOneBucket returns keys whose hashes have the same low 25 bits, and so share a
// group of squares and their first row's bucket.
func keysInOneBucket(s *Sketch, n int) (keys []value.Key) {
	for i := range n {
		keys = append(keys, s.hasher.Unhash(s.hasher.Hash(value.Key(i))<<25|12345))
	}
	return keys
}

func TestSecondMomentSurvivesACollision(t *testing.T) {
	for _, giants := range []int{2, 3, 10, 39, 50} {
		for seed := range uint64(20) {
			counts := slices.Concat(repeat(giants-2, 1e5), repeat(5000, 1))
			s := fill(t, must.Get(NewMoment(2, Config{Seed: seed})), counts)
			must.Do(s.AddWeightedBatch(keysInOneBucket(s, 2), []int64{1e5, 1e5}))
			if b, want := must.Get(s.Moment(2, 0.95)), trueMoment(counts, 2)+2e10; !near(b.Estimate, want, 0.02) {
				t.Errorf("%d giants, seed %d: F2 is %v, want %v", giants, seed, b, want)
			}
		}
	}
}

func TestSecondMomentAlone(t *testing.T) {
	var all scores
	for _, in := range hardInputs(*values / 4) {
		for seed := range uint64(*trials) {
			s := fill(t, must.Get(NewMoment(2, Config{Seed: seed})), in.counts)
			all.add(in.name, must.Get(s.Moment(2, 0.95)), trueMoment(in.counts, 2))
		}
	}
	all.check(t, 0.01)
}

func TestHashZeroIsCountedOnce(t *testing.T) {
	empty := forms()["one level"]
	zero := slices.Repeat([]value.Key{empty.hasher.Unhash(0)}, 300)
	before, after := empty.Clone(), fill(t, empty.Clone(), repeat(6000, 1))
	must.Do(before.AddBatch(zero))
	must.Do(after.AddBatch(zero))
	if !bytes.Equal(stored(fill(t, before, repeat(6000, 1))), stored(must.Get(Decode(stored(after))))) {
		t.Error("the order changed the bytes")
	}
}

// inFormatOne returns the sketch of the counts that has a tower of one level.
func inFormatOne(t *testing.T, c Config, counts []int64) *Sketch {
	s := fill(t, must.Get(NewMoment(2, c)), counts).settled()
	s.keepFirstRow()
	return s
}

func TestSquaresMergeWithFormatOne(t *testing.T) {
	fine, a, b := Config{Eps: 0.02}, zipf.Counts(1, 200_000, 1e5), repeat(150_000, 2)
	both := slices.Clone(a)
	for i, f := range b {
		both[i] += f
	}
	want := stored(inFormatOne(t, Config{}, both))
	for _, c := range [][2]Config{{{}, {}}, {fine, {}}, {{}, fine}} {
		old, current := stored(inFormatOne(t, c[0], a)), stored(fill(t, must.Get(NewMoment(2, c[1])), b))
		if blob.FormatOf(old) != 1 || blob.FormatOf(current) != 2 {
			t.Errorf("the formats are %d and %d", blob.FormatOf(old), blob.FormatOf(current))
		}
		for _, pair := range [][2][]byte{{old, current}, {current, old}} {
			s := must.Get(Decode(pair[0]))
			must.Do(s.Merge(must.Get(Decode(pair[1]))))
			if !bytes.Equal(stored(s), want) {
				t.Errorf("%v: the merge is not the sketch of all the rows", c)
			}
		}
	}
}

// The file is what format 1 has for these counts.
func TestReleasedSecondMomentSketch(t *testing.T) {
	counts := zipf.Counts(1, 6000, 1000)
	released := must.Get(os.ReadFile("testdata/second_format1.sketch"))
	if !bytes.Equal(released, stored(inFormatOne(t, Config{}, counts))) {
		t.Error("the first row of the squares is not the released tower")
	}
	if b := must.Get(must.Get(Decode(released)).Moment(2, 0.95)); !near(b.Estimate, trueMoment(counts, 2), 0.05) {
		t.Errorf("F2 is %v", b)
	}
}

func TestImpossibleSquaresAreRejected(t *testing.T) {
	for name, changes := range map[string][2]int64{"another total": {1, 0}, "another group": {1, -1}, "negative": {1 << 40, -1 << 40}} {
		s := fill(t, must.Get(NewMoment(2, Config{})), repeat(500_000, 1))
		spoiled := squares.New(0)
		for row := range squares.Rows {
			counters := s.squares.Row(row, make([]int64, spoiled.Buckets()))
			if row == 3 {
				counters[0], counters[100] = counters[0]+changes[0], counters[100]+changes[1]
			}
			spoiled.SetRow(row, counters)
		}
		s.squares = spoiled
		if _, err := Decode(stored(s)); !errors.Is(err, blob.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// Which groups of squares have wide counters depends on the order of the rows.
func TestSecondMomentIsTheSameInAnyOrder(t *testing.T) {
	counts := zipf.Counts(1, 30_000, 30_000)
	weighted, batched := fill(t, forms()["one level"], counts), forms()["one level"]
	must.Do(batched.AddBatch(rowsOf(counts)))
	want := must.Get(weighted.Moment(2, 0.95))
	for _, s := range []*Sketch{batched, must.Get(Decode(stored(batched)))} {
		if got := must.Get(s.Moment(2, 0.95)); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
