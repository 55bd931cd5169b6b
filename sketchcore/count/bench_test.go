package count

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/zipf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func BenchmarkAddBatch(b *testing.B) {
	rng, keys := rand.New(rand.NewPCG(1, 1)), make([]value.Key, 1<<18)
	for i := range keys {
		keys[i] = value.Key(math.Pow(3e7, rng.Float64()))
	}
	s := build(b, Config{})
	for b.Loop() {
		must.Do(s.AddBatch(keys))
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(keys)), "ns/row")
}

func BenchmarkDecodeAndCount(b *testing.B) {
	for name, values := range map[string]int{"full": 1_000_000, "just_past_exact": 1025} {
		b.Run(name, func(b *testing.B) {
			data := encode(b, build(b, Config{}, zipf.Counts(1, values, float64(values))...))
			for b.Loop() {
				_, err := decode(b, data).Count(1, 0.95)
				must.Do(err)
			}
			b.ReportMetric(float64(len(data)), "stored-bytes")
		})
	}
}
