package graph

import (
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/internal/must"
)

func BenchmarkAdd(b *testing.B) {
	us, vs := columns(bruteforce.RandomGraph(newRand(b), 30_000, 1_000_000))
	for name, run := range map[string]func(){
		"forest":    func() { must.Do(new(Forest).AddBatch(us, vs)) },
		"triangles": func() { must.Get(NewTriangles(Config{})).AddBatch(us, vs) },
		"spanner":   func() { must.Do(must.Get(NewSpanner(3)).AddBatch(us, vs, keySource(us), keySource(vs))) },
		"matching":  func() { must.Do(new(Matching).AddBatch(us, vs, keySource(us), keySource(vs), nil)) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(us)), "ns/row")
		})
	}
}

func BenchmarkDecodeAndRead(b *testing.B) {
	data := must.Get(sketchOf(Config{})(cliques(100, 40)).MarshalBinary())
	for b.Loop() {
		must.Get(must.Get(Decode(data)).Triangles())
	}
	b.ReportMetric(float64(len(data)), "bytes")
}
