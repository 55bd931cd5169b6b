package quantile

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore"
)

func build(c Config, xs ...float64) *Sketch {
	s := must.Get(New(c))
	s.AddBatch(xs)
	return s
}

func stored(s *Sketch) []byte { return must.Get(s.MarshalBinary()) }

// ascending returns 1 to n, so that a value is its own rank.
func ascending(n int) []float64 {
	xs := make([]float64, n)
	for i := range xs {
		xs[i] = float64(i + 1)
	}
	return xs
}

func shuffled(n int) []float64 {
	xs := ascending(n)
	rand.New(rand.NewPCG(1, 2)).Shuffle(n, func(i, j int) { xs[i], xs[j] = xs[j], xs[i] })
	return xs
}

func TestExactWhileFewAreDistinct(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, c := range []struct{ rows, distinct int }{{1, 1}, {7, 3}, {100, 800}, {129, 800}, {878, 878}, {50_000, 878}} {
		xs := make([]float64, c.rows)
		for i := range xs {
			xs[i] = float64(rng.IntN(c.distinct)-400) / 4
		}
		s := build(Config{}, xs[:c.rows/3]...)
		must.Do(s.Merge(must.Get(Decode(stored(build(Config{}, xs[c.rows/3:]...))))))
		slices.Sort(xs)
		for percent := range 101 {
			want := xs[max((percent*c.rows+99)/100, 1)-1]
			if got := must.Get(s.Quantile(float64(percent)/100, 0.95)); got != sketchcore.Exactly(want) || !s.Exact() {
				t.Fatalf("%+v: percentile %d is %v, want %v", c, percent, got, want)
			}
			n, _ := slices.BinarySearch(xs, want+0.1)
			if got := must.Get(s.Rank(want, 0.95)); got != sketchcore.Exactly(float64(n)/float64(c.rows)) {
				t.Fatalf("%+v: the rank of %v is %v, want %d rows", c, want, got, n)
			}
		}
	}
}

func TestSpecialValues(t *testing.T) {
	inf, otherNaN := math.Inf(1), math.Float64frombits(0xfff0000000000001)
	for _, n := range []int{10, 5000, 400_000} {
		s := build(Config{})
		for _, x := range shuffled(n) {
			s.AddBatch([]float64{math.NaN(), inf, x, -inf, otherNaN})
		}
		s = must.Get(Decode(stored(s)))
		at := func(q float64) float64 { return must.Get(s.Quantile(q, 0.95)).Estimate }
		if at(0) != -inf || at(0.1) != -inf || at(0.3) < 1 || at(0.3) > float64(n) || at(0.5) != inf ||
			!math.IsNaN(at(0.7)) || !math.IsNaN(at(1)) {
			t.Errorf("n=%d: got %v", n, []float64{at(0), at(0.1), at(0.3), at(0.5), at(0.7), at(1)})
		}
		if r := must.Get(s.Rank(inf, 0.95)); math.Abs(r.Estimate-0.6) > 0.01 || must.Get(s.Rank(otherNaN, 0.95)).Lower != 1 {
			t.Errorf("n=%d: the rank of infinity is %v", n, r)
		}
	}
	if r := must.Get(build(Config{}, 0, 1).Rank(math.Copysign(0, -1), 0.95)); r.Estimate != 0.5 {
		t.Errorf("the rank of -0 among 0 and 1 is %v", r)
	}
}

// Whatever the mix of calls, no weight is lost, the ends are exact, results are
// of the input and in order, and the stored form says the same.
func TestRandomHistories(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for trial := range 300 {
		seen, rows := map[float64]bool{}, int64(0)
		lo, hi := math.Inf(1), math.Inf(-1)
		next := func(w int64) float64 {
			x := rng.NormFloat64()
			seen[x], rows, lo, hi = true, rows+w, min(lo, x), max(hi, x)
			return x
		}
		var s *Sketch
		for range 1 + rng.IntN(6) {
			part := build(Config{Eps: []float64{0.5, 0.03, 0.01}[rng.IntN(3)]})
			for range 1 << rng.IntN(13) {
				if w := 1 + rng.Int64N(1<<rng.IntN(1+trial%48)); trial%2 == 0 {
					part.Add(next(1))
				} else {
					must.Do(part.AddWeighted(next(w), w))
				}
			}
			if before := stored(part); s == nil {
				s = part
			} else if must.Do(s.Merge(part)); !bytes.Equal(before, stored(part)) {
				t.Fatalf("trial %d: Merge changed its argument", trial)
			}
			s.Clone().AddBatch(ascending(300))
		}
		copied := must.Get(Decode(stored(s)))
		if s.Rows() != rows || copied.Rows() != rows || !bytes.Equal(stored(copied), stored(s)) {
			t.Fatalf("trial %d: %d rows, %d once stored, want %d", trial, s.Rows(), copied.Rows(), rows)
		}
		previous := lo
		for i := range 21 {
			b := must.Get(s.Quantile(float64(i)/20, 0.95))
			if !seen[b.Estimate] || !seen[b.Lower] || !seen[b.Upper] || b.Lower > b.Estimate || b.Upper < b.Estimate ||
				b.Estimate < previous || i == 0 && b.Upper != lo || i == 20 && b.Lower != hi ||
				b != must.Get(copied.Quantile(float64(i)/20, 0.95)) {
				t.Fatalf("trial %d: quantile %d/20 is %v after %v, in [%v, %v]", trial, i, b, previous, lo, hi)
			}
			previous = b.Estimate
		}
	}
}

func TestBatchesDoNotMatter(t *testing.T) {
	xs := shuffled(500_000)
	single, mixed := build(Config{}), build(Config{})
	for _, x := range xs {
		single.Add(x)
	}
	for rest, n := xs, 1; len(rest) > 0; n = n*7%1001 + 1 {
		n = min(n, len(rest))
		mixed.AddBatch(rest[:n])
		rest = rest[n:]
	}
	if want := stored(build(Config{}, xs...)); !bytes.Equal(stored(single), want) || !bytes.Equal(stored(mixed), want) {
		t.Error("the same rows in other batches give other bytes")
	}
}

func TestWeights(t *testing.T) {
	s := build(Config{}, 1, 3)
	must.Do(errors.Join(s.AddWeighted(2, 1<<40), s.AddWeighted(9, 0)))
	if b := must.Get(s.Quantile(0.5, 0.95)); b != sketchcore.Exactly(2) || s.Rows() != 1<<40+2 {
		t.Errorf("got %v of %d rows", b, s.Rows())
	}
	if err := s.AddWeighted(1, -1); !errors.Is(err, sketchcore.ErrNegativeWeight) {
		t.Errorf("negative weight: %v", err)
	}
	s.AddBatch(ascending(5000))
	must.Do(s.AddWeighted(7, math.MaxInt64-s.Rows()))
	before := stored(s)
	if got := must.Get(must.Get(Decode(before)).Quantile(0.5, 0.95)); got != sketchcore.Exactly(7) {
		t.Errorf("the median of 2^63 - 1 rows is %v", got)
	}
	overflows := []error{s.AddWeighted(4, 1), s.Merge(build(Config{Eps: 0.5}, 1))}
	if !bytes.Equal(before, stored(s)) {
		t.Error("a failed call changed the sketch")
	}
	s.AddBatch(ascending(1000))
	_, readErr := s.Quantile(0.5, 0.95)
	_, encodeErr := s.MarshalBinary()
	for i, err := range append(overflows, readErr, encodeErr) {
		if !errors.Is(err, sketchcore.ErrOverflow) {
			t.Errorf("call %d: got %v, want an overflow", i, err)
		}
	}
}

func TestErrors(t *testing.T) {
	second := func(_ any, err error) error { return err }
	s := build(Config{}, 1)
	for want, err := range map[string]error{
		"eps must be between 0 and 1, got NaN":   second(New(Config{Eps: math.NaN()})),
		"delta must be between 0 and 1, got -1":  second(New(Config{Delta: -1})),
		"the smallest eps that fits is 5.3e-07":  second(New(Config{Eps: 1e-300})),
		"q must be between 0 and 1, got 1.5":     second(s.Quantile(1.5, 0.95)),
		"confidence must be between 0 and 1, go": second(s.Rank(1, 0)),
		"no rows":                                second(build(Config{}).Quantile(0.5, 0.95)),
		"seed=0 and seed=7":                      s.Merge(build(Config{Seed: 7})),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestMemoryIsBounded(t *testing.T) {
	for _, c := range []struct {
		config Config
		most   int
	}{{Config{}, 256 << 10}, {Config{LowTail: 0.5, HighTail: 0.5}, 128 << 10}, {Config{Relative: true}, 64 << 10}} {
		s, xs, most := build(c.config), shuffled(100_000), 0
		for range 100 {
			s.AddBatch(xs)
			most = max(most, s.Size())
		}
		if most > c.most {
			t.Errorf("%+v: up to %d bytes", c.config, most)
		}
	}
}
