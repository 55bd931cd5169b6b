package quantile

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"testing"
)

// A study builds sketches of the values 1 to n, each equally often, so that the
// true rank of x is x/n.
type study struct {
	name  string
	n     int
	build func(Config) *Sketch
}

func (st study) run(t *testing.T, c Config, seeds int) {
	var errs []float64
	var missed, covered, rankCovered, width float64
	n := float64(st.n)
	for c.Seed = range uint64(seeds) {
		s := st.build(c)
		for _, q := range []float64{0.013, 0.1, 0.37, 0.5, 0.77, 0.95} {
			want := math.Ceil(q * n)
			b, r := must(s.Quantile(q, 0.95)), must(s.Rank(want, 0.95))
			errs = append(errs, math.Abs(r.Estimate-want/n))
			missed += float64(count(math.Abs(b.Estimate-want) > c.Eps*n || math.Abs(r.Estimate-want/n) > c.Eps))
			covered += float64(count(b.Lower <= want && want <= b.Upper))
			rankCovered += float64(count(r.Lower <= want/n && want/n <= r.Upper))
			width += (r.Upper - r.Lower) / 2
		}
	}
	trials := float64(len(errs))
	slices.Sort(errs)
	needed := errs[len(errs)*95/100]
	missed, covered, width = missed/trials, min(covered, rankCovered)/trials, width/trials
	report := t.Logf
	if missed > c.Delta || covered < 0.94 || width > 2*needed {
		report = t.Errorf
	}
	report("95%% of errors within %.5f, interval ±%.5f (%.2f times), covered %.3f, missed eps %.4f",
		needed, width, width/needed, covered, missed)
}

func inParts(xs []float64, parts int, tree bool) func(Config) *Sketch {
	return func(c Config) *Sketch {
		var all []*Sketch
		for part := range slices.Chunk(xs, len(xs)/parts) {
			all = append(all, build(c, part...))
		}
		for len(all) > 1 {
			if err := all[0].Merge(all[1]); err != nil {
				panic(err)
			}
			if all[1] = all[0]; tree {
				all = append(all[2:], all[0])
			} else {
				all = all[1:]
			}
		}
		return all[0]
	}
}

func studies(n int) []study {
	up, down, mixed := ascending(n), ascending(n), shuffled(n)
	slices.Reverse(down)
	return []study{
		{"sorted", n, inParts(up, 1, false)},
		{"reversed", n, inParts(down, 1, false)},
		{"shuffled", n, inParts(mixed, 1, false)},
		{"short", n / 100, inParts(shuffled(n/100), 1, false)},
		{"4 parts", n, inParts(mixed, 4, true)},
		{"1000 parts", n, inParts(mixed, 1000, false)},
		{"1000 parts in a tree", n, inParts(mixed, 1000, true)},
		{"1000 sorted parts", n, inParts(up, 1000, false)},
		{"100 equal parts", n / 100, inParts(slices.Repeat(shuffled(n/100), 100), 100, false)},
		{"weights", n / 100, func(c Config) *Sketch {
			s := build(c)
			for _, x := range shuffled(n / 100) {
				if err := s.AddWeighted(x, 1_000_003); err != nil {
					panic(err)
				}
			}
			return s
		}},
	}
}

func TestEpsAndIntervalsHold(t *testing.T) {
	for _, c := range []Config{{Eps: 0.06, Delta: 0.05}, {Eps: 0.05, Delta: 0.001}} {
		for _, st := range studies(200_000) {
			t.Run(fmt.Sprintf("%s/delta=%v", st.name, c.Delta), func(t *testing.T) { st.run(t, c, 50) })
		}
	}
}

// Parts with the same seed and shape but other rows must toss other coins.
func TestCoinsFollowTheData(t *testing.T) {
	heads := 0
	for part := range slices.Chunk(shuffled(400_000), 400) {
		l := build(Config{Eps: 0.5}, part...).ladder
		if l.owed == 0 {
			t.Fatal("no level is halfway through a pair")
		}
		heads += int(l.coins >> bits.TrailingZeros64(l.owed) & 1)
	}
	if heads < 440 || heads > 560 {
		t.Errorf("%d of 1,000 parts tossed heads", heads)
	}
}
