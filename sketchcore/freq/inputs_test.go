package freq

import (
	"math"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/zipf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// input gives value i the frequency counts[i].
type input struct {
	name   string
	counts []int64
}

func repeat(n int, f int64) []int64 { return slices.Repeat([]int64{f}, n) }

// hardInputs returns flat and skewed streams of about n values, and some that
// are built to defeat one estimator each.
func hardInputs(n int) []input {
	ones, size := repeat(n, 1), float64(n)
	return []input{
		{"unique", ones},
		{"flat", repeat(n/4, 100)},
		{"zipf 0.7", zipf.Counts(0.7, n, size/50)},
		{"zipf 1.0", zipf.Counts(1, n, size)},
		{"zipf 1.5", zipf.Counts(1.5, n/4, 1e8)},
		{"one giant", slices.Concat(ones, repeat(1, 1e8))},
		{"thirty giants", slices.Concat(ones, repeat(30, 1e6))},
		{"mid band", slices.Concat(ones, repeat(10_000, 200))},
		{"needle", slices.Concat(ones, repeat(1, int64(1.4*math.Sqrt(size))))},
		{"hidden singletons", slices.Concat(repeat(n/4, 250), repeat(n/1000, 1))},
	}
}

func fill(t testing.TB, s *Sketch, counts []int64) *Sketch {
	t.Helper()
	for i, f := range counts {
		if err := s.AddWeighted(value.Key(i), f); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func build(t testing.TB, c Config, counts []int64) *Sketch {
	t.Helper()
	return fill(t, must.Get(New(c)), counts)
}

func stored(s *Sketch) []byte { return must.Get(s.MarshalBinary()) }

func sum(counts []int64, g func(f float64) float64) (total float64) {
	var last int64
	var term float64
	for _, f := range counts {
		if f != 0 {
			if f != last {
				last, term = f, g(math.Abs(float64(f)))
			}
			total += term
		}
	}
	return total
}

func trueMoment(counts []int64, p float64) float64 {
	return sum(counts, func(f float64) float64 { return math.Pow(f, p) })
}

func trueEntropy(counts []int64) float64 {
	rows := trueMoment(counts, 1)
	return sum(counts, func(f float64) float64 { return f / rows * math.Log1p((rows-f)/f) / math.Ln2 })
}

func trueMean(counts []int64, p float64) float64 {
	if p == 0 {
		return math.Exp(sum(counts, math.Log) / trueMoment(counts, 0))
	}
	return math.Pow(trueMoment(counts, p)/trueMoment(counts, 0), 1/p)
}

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }
