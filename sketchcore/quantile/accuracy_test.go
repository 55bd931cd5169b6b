package quantile

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/tally"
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
			b, r := must.Get(s.Quantile(q, 0.95)), must.Get(s.Rank(want, 0.95))
			errs = append(errs, math.Abs(r.Estimate-want/n))
			missed += float64(tally.Bit(math.Abs(b.Estimate-want) > c.Eps*n || math.Abs(r.Estimate-want/n) > c.Eps))
			covered += float64(tally.Bit(b.Lower <= want && want <= b.Upper))
			rankCovered += float64(tally.Bit(r.Lower <= want/n && want/n <= r.Upper))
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
			if all = append(all, build(c, part...)); len(all)%4 > 0 { // most have been stored
				all[len(all)-1] = must.Get(Decode(stored(all[len(all)-1])))
			}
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

// withFractions moves each value a little, so that it takes the most bytes to store.
func withFractions(xs []float64) []float64 {
	for i, x := range xs {
		xs[i] += float64(uint64(x)*golden>>11) * 0x1p-55
	}
	return xs
}

func studies(n int, fractions bool) []study {
	up, down, mixed := ascending(n), ascending(n), shuffled(n)
	if fractions {
		up, down, mixed = withFractions(up), withFractions(down), withFractions(mixed)
	}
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
		{"40 parts", n, inParts(mixed, 40, false)},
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
		for _, st := range studies(200_000, false) {
			t.Run(fmt.Sprintf("%s/delta=%v", st.name, c.Delta), func(t *testing.T) { st.run(t, c, 50) })
		}
	}
}

// tailErrors returns, for each q, the median over some seeds of the error in rank, as a
// share of the distance from the nearer end. It also gives the intervals' coverage, and
// the largest stored size.
func (st study) tailErrors(qs []float64, seeds int) (medians []float64, covered float64, size int) {
	errs, n := make([][]float64, len(qs)), float64(st.n)
	for seed := range uint64(seeds) {
		data := stored(st.build(Config{Seed: seed}))
		s := must.Get(Decode(data))
		size = max(size, len(data))
		for i, q := range qs {
			want, b := wholeRank(q, n), must.Get(s.Quantile(q, 0.95))
			errs[i] = append(errs[i], math.Abs(math.Round(b.Estimate)-want)/min(want, n+1-want))
			covered += float64(tally.Bit(math.Round(b.Lower) <= want && want <= math.Round(b.Upper)))
		}
	}
	for _, e := range errs {
		slices.Sort(e)
		medians = append(medians, e[seeds/2])
	}
	return medians, covered / float64(seeds*len(qs)), size
}

func TestTailsHold(t *testing.T) {
	qs := []float64{0.0001, 0.001, 0.01, 0.99, 0.999, 0.9999}
	for _, st := range studies(1_000_000, true) {
		t.Run(st.name, func(t *testing.T) {
			medians, covered, size := st.tailErrors(qs, 5)
			report := t.Logf
			if slices.Max(medians) > 0.015 || covered < 0.9 || size > 24_000 {
				report = t.Errorf
			}
			report("median errors %.4f, covered %.3f, %d bytes", medians, covered, size)
		})
	}
}

// A sketch that is told its q is as right there as any other.
func TestTailsHoldWhenNamed(t *testing.T) {
	for _, st := range studies(500_000, false)[:3] {
		for _, q := range []float64{0.001, 0.5, 0.99, 0.9999} {
			var errs []float64
			for seed := range uint64(9) {
				s, n := st.build(Config{Seed: seed, LowTail: q, HighTail: 1 - q}), float64(st.n)
				errs = append(errs, math.Abs(must.Get(s.AppendQuantiles(nil, q))[0]-wholeRank(q, n))/(n*min(q, 1-q, 0.25)))
			}
			if slices.Sort(errs); errs[4] > 0.015 {
				t.Errorf("%s, q=%v: errors %.4f", st.name, q, errs)
			}
		}
	}
}

// A trigger decodes, adds to and stores a sketch for each few rows.
func TestStoringOftenLosesLittle(t *testing.T) {
	xs := withFractions(shuffled(200_000))
	data := stored(build(Config{}, xs[:100_000]...))
	for rows := range slices.Chunk(xs[100_000:], 50) {
		s := must.Get(Decode(data))
		s.AddBatch(rows)
		data = stored(s)
	}
	s := must.Get(Decode(data))
	for _, q := range []float64{0.01, 0.5, 0.99} {
		b, want := must.Get(s.Quantile(q, 0.999)), q*200_000
		if width := b.Upper - b.Lower; b.Lower > want+1 || b.Upper < want-1 || width > 0.25*200_000*min(q, 1-q, 0.1) || len(data) > 24_000 {
			t.Errorf("quantile %v is %v, in %d bytes", q, b, len(data))
		}
	}
}

// These orders and weights work against the cells, the sampler or the stored size.
func TestHardInputs(t *testing.T) {
	const n = 300_000
	mixed := withFractions(shuffled(n))
	for name, row := range map[string]func(i int) (x, w float64){
		"closing in":      func(i int) (x, w float64) { return float64((n - i) * (i%2*2 - 1)), 1 },
		"into one gap":    func(i int) (x, w float64) { return mixed[i] * [...]float64{1, 1e-9}[tally.Bit(i > n/10)], 1 },
		"drifting":        func(i int) (x, w float64) { return float64(i) + mixed[i]/20, 1 },
		"in step":         func(i int) (x, w float64) { return float64(i%64) + float64(i)/n, 1 },
		"every exponent":  func(i int) (x, w float64) { return math.Exp((mixed[i]/n-0.5)*1400) * float64(i%2*2-1), 1 },
		"half one value":  func(i int) (x, w float64) { return mixed[i] * float64(i%2), 1 },
		"1e18 rows":       func(i int) (x, w float64) { return math.Exp(mixed[i] / 1000), float64(1e12 + i) },
		"growing weights": func(i int) (x, w float64) { return mixed[i], math.Exp(float64(i-n) / 10_000) },
		"tiny tails":      func(i int) (x, w float64) { return mixed[i], math.Exp(-math.Abs(mixed[i]-n/2) / 5000) },
	} {
		s, rows := build(Config{}), make([]item, n)
		for i := range rows {
			x, w := row(i)
			if rows[i] = (item{value: keyOf(x), weight: w}); w == 1 {
				s.Add(x)
			} else {
				must.Do(s.AddFractional(x, w))
			}
		}
		data, exact := stored(s), view{summary: summary{items: new(workspace).sortWeighted(rows)}}
		if exact.index(); len(data) > 24_000 {
			t.Errorf("%s: %d bytes", name, len(data))
		}
		s = must.Get(Decode(data))
		for _, q := range []float64{0.0001, 0.001, 0.01, 0.3, 0.5, 0.7, 0.99, 0.999, 0.9999} {
			b, rank := must.Get(s.Quantile(q, 0.9999)), q*exact.weight
			i, want := countUpTo(exact.items, keyOf(b.Estimate)), numberOf(exact.items[exact.at(rank)].value)
			miss := max(exact.weightOfFirst(i-1)-rank, rank-exact.weightOfFirst(i)) / exact.weight
			if miss > min(0.01, 0.04*min(q, 1-q)) || want < b.Lower || want > b.Upper {
				t.Errorf("%s: quantile %v is %v, want %v; it is %.2g off in rank", name, q, b, want, miss)
			}
		}
	}
}
