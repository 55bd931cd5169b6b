package quantile

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

func perRow(b *testing.B, rows int) {
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(rows), "ns/row")
}

func BenchmarkAdd(b *testing.B) {
	xs := shuffled(1 << 20)
	for b.Loop() {
		s := build(Config{})
		for _, x := range xs {
			s.Add(x)
		}
	}
	perRow(b, len(xs))
}

// BenchmarkAddBatch builds a whole sketch of each form, and reads its median.
func BenchmarkAddBatch(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	latencies, few := make([]float64, 1<<20), make([]float64, 1<<20)
	for i := range few {
		latencies[i], few[i] = math.Exp(4+rng.NormFloat64()), float64(rng.IntN(300))
	}
	for _, form := range []struct {
		name string
		Config
	}{{"median", Config{LowTail: 0.5, HighTail: 0.5}}, {"all", Config{}}, {"relative", Config{Relative: true}}} {
		for _, c := range []struct {
			name string
			xs   []float64
			rows int
		}{
			{"30", latencies, 30}, {"1k", latencies, 1 << 10}, {"4k", latencies, 1 << 12}, {"32k", latencies, 1 << 15},
			{"1M", latencies, 1 << 20}, {"16M", latencies, 1 << 24},
			{"1M sorted", ascending(1 << 20), 1 << 20}, {"1M of 300 values", few, 1 << 20},
		} {
			b.Run(form.name+"/"+c.name, func(b *testing.B) {
				s, batch, at := build(form.Config), min(c.rows, 2048), 0
				for b.Loop() {
					s.Reset()
					for range c.rows / batch {
						if at+batch > len(c.xs) {
							at = 0
						}
						s.AddBatch(c.xs[at : at+batch])
						at += batch
					}
					must.Get(s.AppendQuantiles(nil, 0.5))
				}
				perRow(b, c.rows)
			})
		}
	}
}

func BenchmarkDecodeAndRead(b *testing.B) {
	data := stored(build(Config{}, shuffled(1_000_000)...))
	for b.Loop() {
		must.Get(must.Get(Decode(data)).Quantile(0.5, 0.95))
	}
	b.ReportMetric(float64(len(data)), "bytes")
}

func BenchmarkDecodeAndMerge(b *testing.B) {
	s, data := build(Config{}), stored(build(Config{}, shuffled(1_000_000)...))
	for b.Loop() {
		must.Do(s.Merge(must.Get(Decode(data))))
	}
}

func BenchmarkAddFractional(b *testing.B) {
	xs, weights := lognormal(1, 100_000, 4), lognormal(2, 100_000, 0)
	for b.Loop() {
		s := build(Config{LowTail: 0.5, HighTail: 0.5})
		for i, x := range xs {
			must.Do(s.AddFractional(x, weights[i]))
		}
	}
	perRow(b, len(xs))
}
