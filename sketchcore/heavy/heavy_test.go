package heavy

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bernoulli"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one with %q", err, text)
	}
}

func build(t testing.TB, c Config, keys []value.Key) *Sketch {
	t.Helper()
	s := must.Get(New(c))
	must.Do(s.AddBatch(keys, ints(keys)))
	return s
}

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

func frequencies(keys []value.Key) map[value.Key]int64 {
	exact := map[value.Key]int64{}
	for _, k := range keys {
		exact[k]++
	}
	return exact
}

// checkBounds tests every deterministic promise, on the stored form too, whose
// decoder checks the invariant.
func checkBounds(t *testing.T, s *Sketch, exact map[value.Key]int64) {
	t.Helper()
	stored := decode(t, encode(t, s))
	allowed := s.rows / int64(s.keep+1)
	for k, f := range exact {
		it := Item{Upper: s.floor}
		if i := s.table.Find(k); i >= 0 {
			it = Item(s.entry(i))
			if it.Value.Bits != uint64(k) {
				t.Fatalf("key %d holds the item %v", k, it.Value)
			}
		}
		if it.Lower > f || f > it.Upper || it.Lower > it.Count || it.Count > it.Upper || it.Upper-it.Lower > allowed {
			t.Fatalf("key %d has %d rows, got %+v with %d allowed", k, f, it, allowed)
		}
	}
	if top := must.Get(s.Top(1)); len(top) > 0 && top[0].Count > slices.Max(slices.Collect(maps.Values(exact))) {
		t.Fatalf("no value has as many rows as %+v", top)
	}
	eps := 1 / float64(s.keep)
	for _, phi := range []float64{eps, min(3*eps, 1)} {
		list, err := s.HeavyHitters(phi)
		must.Do(err)
		if again, _ := stored.HeavyHitters(phi); !reflect.DeepEqual(list, again) {
			t.Fatalf("storing changed the list from %v to %v", list, again)
		}
		listed := map[value.Key]bool{}
		for i, it := range list {
			listed[it.Value.Key] = true
			if float64(exact[it.Value.Key]) < (phi-eps)*float64(s.rows) || i > 0 && it.Count > list[i-1].Count {
				t.Fatalf("phi %v: %+v is too rare or out of order", phi, it)
			}
		}
		for k, f := range exact {
			if float64(f) >= phi*float64(s.rows) && !listed[k] {
				t.Fatalf("phi %v: key %d with %d of %d rows is missing", phi, k, f, s.rows)
			}
		}
	}
}

// colliding has keys that all fall in the first cell of the tests' filters.
var colliding = sync.OnceValue(func() (keys []value.Key) {
	salt := newSettings(1, 0, bernoulli.Sampling{}).salt
	for k := value.Key(0); len(keys) < 1e4; k++ {
		if scatter(k, salt)%1024 == 0 {
			keys = append(keys, k)
		}
	}
	return keys
})

func oneCell(keys []value.Key) []value.Key {
	for i, k := range keys {
		keys[i] = colliding()[k]
	}
	return keys
}

func randomRows(rng *rand.Rand, n int) []value.Key {
	keys := skewed(rng, n, 1e4)
	switch period := 2 + rng.IntN(300); rng.IntN(6) {
	case 0:
		slices.Sort(keys)
	case 4: // runs that overlap, and come back, in one cell or in many
		for i := range keys {
			keys[i] = value.Key((i/(1+period%40) + rng.IntN(1+period%3)) % 500)
		}
		if period%2 == 0 {
			return oneCell(keys)
		}
	case 1:
		return oneCell(keys)
	case 2, 3:
		for i := range keys {
			keys[i] = value.Key(i % period)
		}
		if period%2 == 0 {
			return oneCell(keys)
		}
	}
	return keys
}

func TestBoundsHoldUnderAnyWeightsAndMerges(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var grow func(depth int, exact map[value.Key]int64) *Sketch
	grow = func(depth int, exact map[value.Key]int64) *Sketch {
		s := must.Get(New(Config{Eps: []float64{0.9, 0.3, 0.05, 0.02, 0.02, 0.02, 0.01, 0.01, 0.01}[rng.IntN(9)]}))
		for range 1 + rng.IntN(4) {
			keys := randomRows(rng, rng.IntN(1<<rng.IntN(13)+1))
			switch step := rng.IntN(5); {
			case step < 2 && depth > 0:
				o := grow(depth-1, exact)
				before := encode(t, o)
				must.Do(s.Merge(o))
				if !bytes.Equal(before, encode(t, o)) {
					t.Fatal("Merge changed its argument")
				}
			case step == 2:
				s = decode(t, encode(t, s))
			case step == 3:
				limit := int64(1) << rng.IntN(42)
				for _, k := range keys {
					w := rng.Int64N(limit + 1)
					must.Do(s.AddWeighted(value.Int(int64(k)), w))
					exact[k] += w
				}
			default:
				must.Do(s.AddBatch(keys, ints(keys)))
				for _, k := range keys {
					exact[k]++
				}
			}
		}
		return s
	}
	for range 3000 {
		exact := map[value.Key]int64{}
		if s := grow(rng.IntN(4), exact); s.rows > 0 {
			checkBounds(t, s, exact)
		}
	}
}

// The three ways take the kernel, its portable twin and the general path.
func TestBatchBoundariesDoNotMatter(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	keys := skewed(rng, 200_000, 1e6)
	slices.Sort(keys[100_000:150_000]) // for runs of every length
	c := Config{Eps: 0.01}
	want := encode(t, build(t, c, keys))
	single, cut, weighted := must.Get(New(c)), must.Get(New(c)), must.Get(New(c))
	for _, k := range keys {
		must.Do(single.Add(value.Int(int64(k))))
	}
	must.Do(weighted.AddWeightedBatch(keys, slices.Repeat([]int64{1}, len(keys)), ints(keys)))
	for rest := keys; len(rest) > 0; {
		n := min(rng.IntN(1<<rng.IntN(12)+1), len(rest))
		must.Do(cut.AddBatch(rest[:n], ints(rest[:n])))
		cut, rest = cut.Clone(), rest[n:]
	}
	for i, s := range []*Sketch{single, cut, weighted} {
		if !bytes.Equal(want, encode(t, s)) {
			t.Errorf("way %d of adding the rows gives other bytes", i)
		}
	}
}

func TestExactWhileValuesFit(t *testing.T) {
	s := must.Get(New(Config{}))
	for i := range 2000 {
		must.Do(s.AddWeighted(value.Text(fmt.Sprint("item ", i)), int64(i+1)))
		if size := len(encode(t, s)); i == 9 && size > 150 {
			t.Errorf("10 items take %d bytes", size)
		}
	}
	list, err := s.Top(5000)
	must.Do(err)
	if !s.Exact() || len(list) != 2000 {
		t.Fatalf("exact = %v with %d items", s.Exact(), len(list))
	}
	must.Do(s.Add(value.Text("one more")))
	after, err := s.Top(1000)
	must.Do(err)
	for i, it := range after {
		if f := int64(2000 - i); it.Value.String() != fmt.Sprint("item ", f-1) || it.Lower != f || it.Upper != f {
			t.Fatalf("after a purge, place %d holds %v, %+v", i, it.Value, it)
		}
	}
	if s.Exact() || !reflect.DeepEqual(list[:1000], after) {
		t.Error("a list must own its bytes, and a purge must end exactness")
	}
}

func TestCountsAreTight(t *testing.T) {
	keys := skewed(rand.New(rand.NewPCG(5, 6)), 1_000_000, 1e7)
	for i := len(keys) * 95 / 100; i < len(keys); i += 3 {
		keys[i] = 0
	}
	exact, s := frequencies(keys), build(t, Config{}, keys)
	checkBounds(t, s, exact)
	list, err := s.Top(500)
	must.Do(err)
	var estimate, lower, upper float64
	for i, it := range list {
		f := exact[it.Value.Key]
		if i < 10 && it.Value.Key != 0 && it.Lower != it.Upper {
			t.Errorf("%+v held a counter throughout, and should be exact", it)
		}
		estimate += math.Abs(float64(it.Count - f))
		lower += float64(f - it.Lower)
		upper += float64(it.Upper - f)
	}
	t.Logf("floor %d; summed error of count %v, lower %v, upper %v", s.floor, estimate, lower, upper)
	if estimate > min(lower, upper) {
		t.Errorf("count is off by %v in all, but the bounds by only %v and %v", estimate, lower, upper)
	}
	if !slices.ContainsFunc(list[:10], func(it Item) bool { return it.Value.Key == 0 }) {
		t.Error("the value that came late is missing")
	}
}

func TestUniqueRowsFillTheList(t *testing.T) {
	keys := make([]value.Key, 100_000)
	for i := range keys {
		keys[i] = value.Key(i)
	}
	list, err := build(t, Config{Items: 10}, keys).Top(10)
	must.Do(err)
	if len(list) != 10 || list[0].Count != 1 {
		t.Errorf("got %+v, want 10 items with a count of 1", list)
	}
}

func TestTiesAndThreshold(t *testing.T) {
	s := must.Get(New(Config{}))
	for _, v := range []value.Value{value.Text("b"), value.Int(3), value.Text(""), value.Float(2.5), value.Int(-1), value.Text("a")} {
		must.Do(s.AddWeighted(v, 7))
	}
	must.Do(s.AddWeighted(value.Text("z"), 58))
	list, err := s.HeavyHitters(0.07)
	must.Do(err)
	var got []string
	for _, it := range list {
		got = append(got, it.Value.String())
	}
	if want := []string{"z", "-1", "2.5", "3", "", "a", "b"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMergeWithItself(t *testing.T) {
	keys := skewed(rand.New(rand.NewPCG(7, 8)), 5000, 1e4)
	s := build(t, Config{Eps: 0.02}, keys)
	must.Do(s.Merge(s))
	checkBounds(t, s, frequencies(slices.Concat(keys, keys)))
}

func TestErrors(t *testing.T) {
	for text, c := range map[string]Config{
		"eps must be above 0 and below 1": {Eps: math.NaN()},
		"at most phi":                     {Eps: 0.1, Phi: 0.01},
		"phi must":                        {Phi: 2},
		"n must":                          {Items: MaxItems + 1},
		"rate must":                       {Rate: 2},
		"smallest eps that fits":          {Eps: 1e-300},
	} {
		_, err := New(c)
		wantError(t, err, text)
	}
	s := build(t, Config{Eps: 0.1}, skewed(rand.New(rand.NewPCG(9, 1)), 10_000, 1e6))
	_, err := s.HeavyHitters(0.001)
	wantError(t, err, "build it with eps=0.0001")
	_, err = s.Top(11)
	wantError(t, err, "at most 10")

	must.Do(s.AddWeighted(value.Int(1), math.MaxInt64-s.Rows()))
	before := encode(t, s)
	wantError(t, s.Merge(must.Get(New(Config{Seed: 7}))), "seed=0 and seed=7")
	wantError(t, s.Merge(must.Get(New(Config{Rate: 0.5}))), "rate=1 and rate=0.5")
	one := []value.Key{1}
	for _, err := range []error{
		s.Add(value.Int(1)), s.AddBatch(one, ints(one)), s.AddWeightedBatch(one, []int64{1}, ints(one)),
		s.Merge(build(t, Config{Eps: 0.5}, one)),
	} {
		if !errors.Is(err, sketchcore.ErrOverflow) {
			t.Errorf("got %v, want an overflow", err)
		}
	}
	if err := s.AddWeighted(value.Int(1), -1); !errors.Is(err, sketchcore.ErrNegativeWeight) {
		t.Errorf("got %v for a negative weight", err)
	}
	if !bytes.Equal(before, encode(t, decode(t, encode(t, s)))) {
		t.Error("a failed call changed the sketch")
	}
}

func TestDecodeRejectsImpossibleContents(t *testing.T) {
	// Each is keep, seed, sampling, rows, floor, counters; 1, x is the integer x/2.
	for text, payload := range map[string][]byte{
		"size of 0":       {0, 0, 0, 0, 0, 0},
		"floor of 6":      {1, 0, 0, 10, 6, 1, 1, 2, 1, 0, 0},
		"3 counters":      {1, 0, 0, 3, 0, 3, 1, 2, 1, 1, 4, 1, 1, 6, 1},
		"out of order":    {1, 0, 0, 2, 0, 2, 1, 2, 1, 1, 2, 1},
		"don't add up":    {1, 0, 0, 2, 0, 1, 1, 2, 1},
		"count of 0":      {1, 0, 0, 0, 0, 1, 1, 2, 0},
		"missed rows of":  {1, 0, 0, 10, 1, 1, 1, 2, 1, 2, 0},
		"guess of":        {1, 0, 0, 10, 1, 1, 1, 2, 1, 0, 1},
		"need more than":  {1, 0, 0, 10, 5, 1, 1, 2, 6, 0, 0},
		"rate, eps and d": {1, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0},
	} {
		_, err := Decode(blob.Wrap(blob.Heavy, payload))
		wantError(t, err, text)
	}
}

func TestRowsDoNotAllocate(t *testing.T) {
	keys := skewed(rand.New(rand.NewPCG(1, 3)), 500_000, 1e7)
	src := &words{keys: keys}
	allocs := testing.AllocsPerRun(1, func() { must.Do(must.Get(New(Config{})).AddBatch(keys, src)) })
	empty := must.Get(New(Config{}))
	if clone := testing.AllocsPerRun(10, func() { empty = empty.Clone() }); allocs > 250 || clone != 1 {
		t.Errorf("%v allocations for %d rows, and %v for an empty clone", allocs, len(keys), clone)
	}
}

func TestPrefetchChangesNothingInAnyForm(t *testing.T) {
	keys := make([]value.Key, 3000)
	for i := range keys {
		keys[i] = value.Key(i * i % 701)
	}
	c := Config{Eps: 0.05}
	for _, n := range []int{0, 3, 30, len(keys)} {
		merged := build(t, c, keys[:n])
		must.Do(merged.Merge(build(t, Config{Eps: 0.2}, keys[:n])))
		for _, s := range []*Sketch{build(t, c, keys[:n]), decode(t, encode(t, build(t, c, keys[:n]))), merged} {
			before := encode(t, s)
			s.Prefetch(keys, false)
			if s.Prefetch(keys, true); !bytes.Equal(encode(t, s), before) {
				t.Errorf("a sketch of %d rows changed", n)
			}
		}
	}
}
