package point

import (
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/internal/must"
)

func BenchmarkAdd(b *testing.B) {
	xs, ys := columns(bruteforce.InDisc(newRand(b), xy{}, 80, 1_000_000))
	for name, run := range map[string]func(){
		"centers":   func() { must.Do(must.Get(NewCenters(Config{K: 10})).AddBatch(xs, ys)) },
		"haversine": func() { must.Do(must.Get(NewCenters(Config{K: 10, Metric: Haversine})).AddBatch(xs, ys)) },
		"circle":    func() { must.Do(must.Get(NewCircle(0)).AddBatch(xs, ys)) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(xs)), "ns/row")
		})
	}
}

func BenchmarkDecodeAndRead(b *testing.B) {
	data := must.Get(sketchOf(Config{K: 10})(bruteforce.InDisc(newRand(b), xy{}, 80, 100_000)).MarshalBinary())
	for b.Loop() {
		must.Get(must.Get(Decode(data)).Cover())
	}
	b.ReportMetric(float64(len(data)), "bytes")
}
