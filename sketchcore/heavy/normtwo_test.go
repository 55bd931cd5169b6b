package heavy

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const needle = value.Key(1 << 40)

// haystack returns n unique values, with the needle's rows spread evenly among them.
func haystack(n, needles int) []value.Key {
	keys := make([]value.Key, 0, n+needles)
	for i := range n {
		if keys = append(keys, value.Key(i)); i%(n/needles) == 0 {
			keys = append(keys, needle)
		}
	}
	return keys
}

// mergedParts stores a sketch of each part of some rows, and merges them.
func mergedParts(t *testing.T, c Config, keys []value.Key, parts int) *Sketch {
	all := new(Sketch)
	for part := range slices.Chunk(keys, (len(keys)+parts-1)/parts) {
		must.Do(all.Merge(decode(t, encode(t, build(t, c, part)))))
	}
	return all
}

func TestNormTwoFindsTheNeedle(t *testing.T) {
	const n, needles = 400_000, 160 // 0.25 of √F2, and 0.0004 of the rows
	spread := haystack(n, needles)
	last := slices.Sorted(slices.Values(spread))
	first := slices.Concat(last[n:], last[:n])
	for name, keys := range map[string][]value.Key{"spread": spread, "first": first, "last": last} {
		for _, parts := range []int{1, 8, 160} {
			s := mergedParts(t, Config{Norm: 2, Phi: 0.2}, keys, parts)
			list := must.Get(s.HeavyHitters(0.2))
			if len(list) != 1 || list[0].Value.Key != needle || list[0].Lower > needles || list[0].Upper < needles ||
				list[0].Upper-list[0].Lower > 13 { // eps·√F2
				t.Fatalf("%s, in %d parts: got %+v", name, parts, list)
			}
			top, count := must.Get(s.Top(2)), must.Get(s.Count(needle, 0.95))
			if !reflect.DeepEqual(top[0], list[0]) || count.Estimate != float64(list[0].Count) || top[1].Count != 1 {
				t.Errorf("%s, in %d parts: the readers give %+v, %+v and %+v", name, parts, list, top, count)
			}
		}
	}
}

// checkNormTwo returns what is wrong with a sketch's list, which delta allows now and then.
func checkNormTwo(s *Sketch, exact map[value.Key]int64, phi, eps float64) error {
	f2 := 0.0
	for _, f := range exact {
		f2 += float64(f) * float64(f)
	}
	list, err := s.HeavyHitters(phi)
	listed := map[value.Key]bool{}
	for _, it := range list {
		f := exact[it.Value.Key]
		if listed[it.Value.Key] = true; f < it.Lower || f > it.Upper || float64(f) < (phi-eps)*math.Sqrt(f2) {
			return fmt.Errorf("%+v has %d rows, and √F2 is %v", it, f, math.Sqrt(f2))
		}
	}
	for k, f := range exact {
		if err == nil && float64(f) >= phi*math.Sqrt(f2) && !listed[k] {
			return fmt.Errorf("key %d with %d rows is missing, and √F2 is %v", k, f, math.Sqrt(f2))
		}
	}
	return err
}

func TestNormTwoHoldsUnderAnyWeightsAndMerges(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var grow func(depth int, seed uint64, exact map[value.Key]int64) *Sketch
	grow = func(depth int, seed uint64, exact map[value.Key]int64) *Sketch {
		s := must.Get(New(Config{Norm: 2, Eps: []float64{0.06, 0.04}[rng.IntN(2)], Seed: seed}))
		for range 1 + rng.IntN(3) {
			switch step := rng.IntN(4); {
			case step == 0 && depth > 0:
				must.Do(s.Merge(grow(depth-1, seed, exact)))
			case step == 1:
				s = decode(t, encode(t, s))
			default:
				limit := int64(1) << (rng.IntN(2) * rng.IntN(42))
				for _, k := range skewed(rng, rng.IntN(15_000), 1e12) {
					w := 1 + rng.Int64N(limit)
					must.Do(s.AddWeighted(value.Int(int64(k)), w))
					exact[k] += w
				}
			}
		}
		return s
	}
	const trials = 100
	failed := 0
	for seed := range uint64(trials) {
		exact := map[value.Key]int64{}
		s := grow(2, seed, exact)
		if err := checkNormTwo(s, exact, 0.2, 0.06); err != nil {
			t.Log(err)
			failed++
		}
		for i, e := range s.table.Entries { // these two are certain
			if e.Count > exact[e.Key] || e.Count < exact[e.Key] && !s.two.mayBeInGrid(i) {
				t.Fatalf("key %d has %d rows, and its counter %d", e.Key, exact[e.Key], e.Count)
			}
		}
		if again := decode(t, encode(t, s)); !reflect.DeepEqual(must.Get(s.Top(20)), must.Get(again.Top(20))) {
			t.Fatal("storing changed the list")
		}
	}
	if failed > 0.05*trials {
		t.Errorf("%d of %d lists are wrong", failed, trials)
	}
}

func TestNormTwoInASample(t *testing.T) {
	const n, needles, rate, trials = 1_000_000, 400, 0.1, 20
	rows, missed := haystack(n, needles), 0
	var sample []value.Key
	for seed := range uint64(trials) {
		rng := rand.New(rand.NewPCG(seed, 1))
		sample = slices.DeleteFunc(append(sample[:0], rows...), func(value.Key) bool { return rng.Float64() >= rate })
		list := must.Get(build(t, Config{Norm: 2, Phi: 0.37, Rate: rate, Seed: seed}, sample).HeavyHitters(0.37))
		if len(list) != 1 || list[0].Value.Key != needle || list[0].Lower > needles || list[0].Upper < needles {
			t.Logf("%+v", list)
			missed++
		}
	}
	if missed > 0.05*trials {
		t.Errorf("%d of %d lists are wrong", missed, trials)
	}
	thin := must.Get(build(t, Config{Norm: 2, Rate: 0.01}, haystack(200_000, 10)).HeavyHitters(0.2))
	if len(thin) != 1 || thin[0].Count != 1000 {
		t.Errorf("10 rows among 200,000 at a rate of 0.01 give %+v", thin)
	}
	_, err := build(t, Config{Norm: 2, Eps: 0.03, Rate: rate}, sample).HeavyHitters(0.37)
	wantError(t, err, "too small for eps=0.03")
	_, err = build(t, Config{Norm: 2, Rate: 0.001}, rows[1:2000]).HeavyHitters(0.2)
	if wantError(t, err, "too small for phi=0.2"); !errors.Is(err, sketchcore.ErrImprecise) {
		t.Errorf("%v is not ErrImprecise", err)
	}
}

// Merged parts can leave a heavy value in the grid with no counter to name it.
func TestNormTwoKnowsWhenItLostAValue(t *testing.T) {
	s := build(t, Config{Norm: 2, Eps: 0.05}, haystack(100_000, 1))
	s.two.grid.Add(s.two.hasher.Hash(needle+1), 100)
	s.rows += 100
	_, err := s.HeavyHitters(0.25)
	wantError(t, err, "can't rule out a value that it didn't keep; build it with eps=0.025")
	if b := must.Get(s.Count(needle+1, 0.999)); b.Lower > 100 || b.Upper < 100 || math.Abs(b.Estimate-100) > 15 {
		t.Errorf("its count is %+v, want 100", b)
	}
}

func TestNormTwoIsTheSameInAnyBatches(t *testing.T) {
	c, keys := Config{Norm: 2, Eps: 0.1}, skewed(rand.New(rand.NewPCG(3, 4)), 30_000, 1e9)
	single := build(t, c, keys[:5000])
	must.Get(single.Top(1))
	single.Reset()
	for _, k := range keys {
		must.Do(single.Add(value.Int(int64(k))))
	}
	if !bytes.Equal(encode(t, single), encode(t, build(t, c, keys))) {
		t.Error("the bytes differ")
	}
	must.Do(single.Merge(single))
	must.Do(checkNormTwo(single, frequencies(slices.Concat(keys, keys)), 0.3, 0.1))
}

func TestNormTwoErrors(t *testing.T) {
	for text, c := range map[string]Config{
		"norm must be 1 or 2":    {Norm: 3},
		"at most phi":            {Norm: 2, Eps: 0.1, Phi: 0.01},
		"smallest eps that fits": {Norm: 2, Eps: 1e-300},
	} {
		_, err := New(c)
		wantError(t, err, text)
	}
	for _, c := range []Config{{Norm: 2, Phi: 1e-300}, {Norm: 2, Rate: 1e-9}, {Norm: 2, Items: MaxItems}, {Norm: 2, Delta: 1e-300}} {
		decode(t, encode(t, must.Get(New(c)))) // a default is never too large
	}
	s := build(t, Config{Norm: 2, Eps: 0.1}, haystack(50_000, 1))
	wantError(t, s.Merge(must.Get(New(Config{}))), "norm=2 and norm=1")
	wantError(t, s.Merge(must.Get(New(Config{Norm: 2, Seed: 7}))), "seed=0 and seed=7")
	_, err := s.HeavyHitters(0.01)
	wantError(t, err, "build it with eps=0.001")
	_, err = s.Top(257)
	wantError(t, err, "at most 256")
	_, err = s.Summary()
	wantError(t, err, "not certain")

	_, payload, _ := blob.Unwrap(encode(t, s))
	_, err = Decode(blob.Wrap(blob.Heavy, payload))
	wantError(t, err, "size of 0") // format 1 has no such form
	s.two.grid.Add(1, s.rows)
	_, err = Decode(encode(t, s))
	wantError(t, err, "its grid holds more")
}
