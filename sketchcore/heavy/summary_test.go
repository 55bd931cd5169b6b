package heavy

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// misraGries summarises rows by the textbook algorithm.
func misraGries(keys []value.Key, capacity int) tally.Summary {
	summary, counters := tally.Summary{Capacity: capacity, Rows: int64(len(keys))}, map[value.Key]int64{}
	for _, k := range keys {
		if counters[k]++; len(counters) <= capacity {
			continue
		}
		summary.MaxError++
		for k := range counters {
			if counters[k]--; counters[k] == 0 {
				delete(counters, k)
			}
		}
	}
	for k, n := range counters {
		summary.Counters = append(summary.Counters, tally.Bounded{Value: value.Int(int64(k)), Lower: n, Upper: n + summary.MaxError})
	}
	return summary
}

func TestSummariesKeepTheirBoundsAndGoOn(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	for trial := range 200 {
		keys, more := randomRows(rng, 1+rng.IntN(2000)), randomRows(rng, rng.IntN(2000))
		summary := misraGries(keys, 1+rng.IntN(60))
		if trial == 0 {
			keys = []value.Key{1, 2, 3, 4}
			summary = misraGries(keys, 3) // no counter is left
		}
		s, err := FromSummary(summary)
		must.Do(err)
		for _, c := range summary.Counters {
			if b, _ := s.Count(c.Value.Key, 0.95); b.Lower != float64(c.Lower) || b.Upper != float64(c.Upper) {
				t.Fatalf("%+v became %+v", c, b)
			}
		}
		checkBounds(t, s, frequencies(keys))
		merged := build(t, Config{Eps: 0.05}, more)
		must.Do(merged.Merge(s))
		must.Do(s.AddBatch(more, ints(more)))
		checkBounds(t, s, frequencies(append(keys, more...)))
		checkBounds(t, merged, frequencies(append(keys, more...)))
	}
}

func TestImpossibleSummaries(t *testing.T) {
	one := func(lower, upper int64) tally.Bounded {
		return tally.Bounded{Value: value.Int(1), Lower: lower, Upper: upper}
	}
	for text, summary := range map[string]tally.Summary{
		"a total of -1":      {Rows: -1},
		"the bounds 0 and 1": {Rows: 9, MaxError: 1, Counters: []tally.Bounded{one(0, 1)}},
		"the bounds 1 and 3": {Rows: 9, MaxError: 1, Counters: []tally.Bounded{one(1, 3)}},
		"pass its total":     {Rows: 1, Counters: []tally.Bounded{one(2, 2)}},
		"twice":              {Rows: 2, Counters: []tally.Bounded{one(1, 1), one(1, 1)}},
		"don't add up":       {Rows: 2},
		"need more than":     {Rows: 9, MaxError: 5},
	} {
		_, err := FromSummary(summary)
		wantError(t, err, text)
	}
}

func TestSummaryComesBack(t *testing.T) {
	for _, rows := range []int{0, 50, 20_000} {
		s := build(t, Config{Eps: 0.02}, skewed(rand.New(rand.NewPCG(1, 1)), rows, 1e5))
		first := must.Get(s.Summary())
		if again := must.Get(must.Get(FromSummary(first)).Summary()); !reflect.DeepEqual(first, again) {
			t.Errorf("%d rows: %+v came back as %+v", rows, first, again)
		}
	}
	_, err := must.Get(New(Config{Rate: 0.5})).Summary()
	wantError(t, err, "not certain")
}
