package quantile

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore"
)

func lognormal(seed uint64, n int, mu float64) []float64 {
	rng, xs := rand.New(rand.NewPCG(seed, 1)), make([]float64, n)
	for i := range xs {
		xs[i] = math.Exp(mu + rng.NormFloat64())
	}
	return xs
}

func mean(xs []float64) (sum float64) {
	for _, x := range xs {
		sum += x / float64(len(xs))
	}
	return sum
}

func TestMean(t *testing.T) {
	xs := lognormal(1, 100_000, 3)
	sorted := slices.Sorted(slices.Values(xs))
	for _, c := range []struct {
		config        Config
		from, to, eps float64
	}{{Config{}, 0, 1, 1e-12}, {Config{}, 0.1, 0.9, 0.01}, {Config{}, 0.99, 1, 0.02}, {Config{Relative: true}, 0, 1, 0.01}} {
		s := must.Get(Decode(stored(build(c.config, xs[:70_000]...))))
		must.Do(s.Merge(build(c.config, xs[70_000:]...)))
		got, want := must.Get(s.Mean(c.from, c.to)), mean(sorted[int(c.from*1e5):int(c.to*1e5)])
		if math.Abs(got/want-1) > c.eps {
			t.Errorf("%+v: got %v, want %v", c, got, want)
		}
	}
	huge := ascending(5000)
	for i := range huge {
		huge[i] *= 1e304
	}
	if got := must.Get(build(Config{}, huge...).Mean(0, 1)); math.Abs(got/2500.5e304-1) > 0.01 {
		t.Errorf("the mean of rows whose sum overflows is %v", got)
	}
	if got := must.Get(build(Config{}, 1, 2, math.Inf(1), math.NaN()).Mean(0, 0.5)); got != 1.5 {
		t.Errorf("the mean without the infinite rows is %v", got)
	}
}

func TestBinsCoverTheRows(t *testing.T) {
	xs := lognormal(2, 50_000, 0)
	for _, c := range []Config{{}, {Relative: true}} {
		total := 0.0
		for i, bin := range must.Get(build(c, xs...).Bins(20)) {
			want := 0.0
			for _, x := range xs {
				if (x > bin.Lower || i == 0) && x <= bin.Upper {
					want++
				}
			}
			if total += bin.Rows; math.Abs(bin.Rows-want) > 500 {
				t.Errorf("%+v: %+v, want %v rows", c, bin, want)
			}
		}
		if total != 50_000 {
			t.Errorf("%+v: the bins have %v rows", c, total)
		}
	}
	got := must.Get(build(Config{}, -math.MaxFloat64, 0, math.MaxFloat64, math.Inf(1)).Bins(2))
	if !slices.Equal(got, []Bin{{-math.MaxFloat64, 0, 2}, {0, math.MaxFloat64, 1}}) {
		t.Errorf("the widest bins are %v", got)
	}
}

func exactDistance(a, b []float64) (distance float64) {
	a, b = slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b))
	for _, x := range slices.Concat(a, b) {
		i, _ := slices.BinarySearch(a, math.Nextafter(x, math.Inf(1)))
		j, _ := slices.BinarySearch(b, math.Nextafter(x, math.Inf(1)))
		distance = max(distance, math.Abs(float64(i)/float64(len(a))-float64(j)/float64(len(b))))
	}
	return distance
}

func TestDistance(t *testing.T) {
	forms := []Config{{}, {Eps: 0.005, Seed: 3}, {Relative: true}, {Eps: 0.002, Relative: true}}
	for _, shift := range []float64{0, 0.05, 1, 20} {
		a, b := lognormal(3, 40_000, 0), lognormal(4, 25_000, shift)
		want := exactDistance(a, b)
		for _, formA := range forms {
			for _, formB := range forms {
				d := must.Get(build(formA, a...).Distance(build(formB, b...), 0.95))
				if math.Abs(d.Estimate-want) > 0.01 || d.Lower > want || d.Upper < want || d.Upper-d.Lower > 0.05 {
					t.Errorf("%+v and %+v: got %v, want %v", formA, formB, d, want)
				}
			}
		}
		got := must.Get(build(Config{}, a[:500]...).Distance(build(Config{}, b[:300]...), 0.95))
		if want := exactDistance(a[:500], b[:300]); got != sketchcore.Exactly(want) {
			t.Errorf("between few rows: got %v, want %v", got, want)
		}
	}
}

func TestSummaryRoundTrip(t *testing.T) {
	for _, n := range []int{1, 100, 50_000} {
		s := build(Config{}, shuffled(n)...)
		summary := must.Get(s.Summary())
		copied := must.Get(Decode(stored(must.Get(FromSummary(Config{}, summary)))))
		for _, q := range []float64{0, 0.3, 0.999, 1} {
			got, want := must.Get(copied.Quantile(q, 0.95)), must.Get(s.Quantile(q, 0.95))
			if got.Estimate != want.Estimate || got.Lower > want.Lower || got.Upper < want.Upper || copied.Exact() != (n <= 100) {
				t.Errorf("%d rows: quantile %v is %v, and was %v", n, q, got, want)
			}
		}
	}
}
