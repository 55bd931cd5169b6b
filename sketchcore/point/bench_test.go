package point

import (
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
)

func BenchmarkAdd(b *testing.B) {
	xs, ys := columns(bruteforce.InDisc(newRand(b), xy{}, 80, 1_000_000))
	for name, run := range map[string]func(){
		"centers":   func() { check(must(NewCenters(Config{K: 10})).AddBatch(xs, ys)) },
		"haversine": func() { check(must(NewCenters(Config{K: 10, Metric: Haversine})).AddBatch(xs, ys)) },
		"circle":    func() { check(must(NewCircle(0)).AddBatch(xs, ys)) },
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
	data := must(sketchOf(Config{K: 10})(bruteforce.InDisc(newRand(b), xy{}, 80, 100_000)).MarshalBinary())
	for b.Loop() {
		must(must(Decode(data)).Cover())
	}
	b.ReportMetric(float64(len(data)), "bytes")
}
