package quantile

import "testing"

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

// BenchmarkAddBatch builds and reads a whole sketch: the longer the stream, the
// more of it the sampler skips.
func BenchmarkAddBatch(b *testing.B) {
	mixed, few := shuffled(1<<20), shuffled(1<<20)
	for i, x := range few {
		few[i] = float64(int(x) % 300)
	}
	for _, c := range []struct {
		name string
		xs   []float64
		rows int
	}{
		{"30", mixed, 30}, {"1k", mixed, 1 << 10}, {"32k", mixed, 1 << 15}, {"1M", mixed, 1 << 20}, {"16M", mixed, 1 << 24},
		{"1M sorted", ascending(1 << 20), 1 << 20}, {"1M of 300 values", few, 1 << 20},
	} {
		b.Run(c.name, func(b *testing.B) {
			empty, batch, at := build(Config{}), min(c.rows, 2048), 0
			for b.Loop() {
				s := empty.Clone()
				for range c.rows / batch {
					if at+batch > len(c.xs) {
						at = 0
					}
					s.AddBatch(c.xs[at : at+batch])
					at += batch
				}
				must(s.Quantile(0.5, 0.95))
			}
			perRow(b, c.rows)
		})
	}
}

func BenchmarkDecodeAndRead(b *testing.B) {
	data := stored(build(Config{}, shuffled(1_000_000)...))
	for b.Loop() {
		must(must(Decode(data)).Quantile(0.5, 0.95))
	}
	b.ReportMetric(float64(len(data)), "bytes")
}

func BenchmarkDecodeAndMerge(b *testing.B) {
	s, data := build(Config{}), stored(build(Config{}, shuffled(1_000_000)...))
	for b.Loop() {
		check(b, s.Merge(must(Decode(data))))
	}
}
