package distinct

import (
	"math"
	"testing"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func perRow(b *testing.B, rows int) {
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(rows), "ns/row")
}

func BenchmarkAdd(b *testing.B) {
	s := build(b, Config{}, 0, 0)
	for i := range b.N {
		s.Add(value.Key(i))
	}
}

func BenchmarkAddBatch(b *testing.B) {
	for _, c := range []struct {
		name     string
		distinct int
	}{{"10", 10}, {"300", 300}, {"10k", 10_000}, {"1M", 1 << 20}} {
		b.Run(c.name, func(b *testing.B) {
			s, keys := build(b, Config{}, 0, c.distinct), make([]value.Key, 1<<16)
			for i := range keys {
				keys[i] = value.Key(value.NewHasher(1).Hash(value.Key(i)) % uint64(c.distinct))
			}
			for i := 0; b.Loop(); i++ {
				s.AddBatch(keys[i%32*2048:][:2048])
			}
			perRow(b, 2048)
		})
	}
}

func BenchmarkThousandGroups(b *testing.B) {
	const groups, batch = 1000, 10
	sketches, keys := make([]*Sketch, groups), span(0, groups*batch)
	for g := range sketches {
		sketches[g] = build(b, Config{}, 0, 5000)
	}
	for b.Loop() {
		for i := range keys {
			keys[i] += groups * batch
		}
		for g, s := range sketches {
			s.AddBatch(keys[g*batch:][:batch])
		}
	}
	perRow(b, len(keys))
}

// BenchmarkSmallGroup is the life of a group of 30 rows on two threads.
func BenchmarkSmallGroup(b *testing.B) {
	empty, keys := build(b, Config{}, 0, 0), span(0, 30)
	b.ReportAllocs()
	for b.Loop() {
		s, o := empty.Clone(), empty.Clone()
		s.AddBatch(keys[:15])
		o.AddBatch(keys[15:])
		merge(b, s, o)
		read(b, s, 0.95)
	}
	perRow(b, len(keys))
}

func BenchmarkDecodeAndMerge(b *testing.B) {
	// Several blobs, or the branch predictor learns the one by heart.
	var blobs [32][]byte
	for i := range blobs {
		blobs[i] = encode(b, build(b, Config{}, i<<20, 1<<20))
	}
	s := build(b, Config{}, 0, 0)
	for i := 0; b.Loop(); i++ {
		merge(b, s, decode(b, blobs[i%len(blobs)]))
	}
}

func BenchmarkEncode(b *testing.B) {
	s := build(b, Config{}, 0, 1<<20)
	for b.Loop() {
		encode(b, s)
	}
}

func BenchmarkDistinct(b *testing.B) {
	s := build(b, Config{}, 0, 1<<20)
	for b.Loop() {
		read(b, s, 0.95)
	}
}

// BenchmarkStoredSize reports stored bits times relative variance, at a million
// values merged from ten stored parts. The variance of 2,000 seeds is itself
// uncertain by 3%.
func BenchmarkStoredSize(b *testing.B) {
	const n, parts, seeds = 1_000_000, 10, 2000
	// Each row comes twice, so that the cap at the row count hides no error.
	keys := span(0, n)
	for b.Loop() {
		var bytes, variance float64
		for seed := range uint64(seeds) {
			s := build(b, Config{Seed: seed}, 0, 0)
			for i := range parts {
				part := build(b, Config{Seed: seed}, 0, 0)
				part.AddBatch(keys[i*n/parts:][:n/parts])
				merge(b, s, decode(b, encode(b, part)))
			}
			merge(b, s, s)
			e := read(b, s, 0.95).Estimate/n - 1
			variance += e * e / seeds
			bytes += float64(len(encode(b, s))) / seeds
		}
		b.ReportMetric(bytes, "bytes")
		b.ReportMetric(100*math.Sqrt(variance), "%rmse")
		b.ReportMetric(8*bytes*variance, "bits×variance")
		if 8*bytes*variance > 2.45 {
			b.Errorf("bits × variance is %.2f, want at most 2.45", 8*bytes*variance)
		}
	}
	b.ReportMetric(float64(len(encode(b, build(b, Config{}, 0, 10)))), "bytes/10-integers")
}
