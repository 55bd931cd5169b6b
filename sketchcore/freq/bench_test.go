package freq

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/zipf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// zipfRows has 30M rows of about 5M distinct values.
var zipfRows = sync.OnceValue(func() []value.Key {
	rng := rand.New(rand.NewPCG(1, 1))
	keys := make([]value.Key, 30_000_000)
	for i := range keys {
		keys[i] = value.Key(math.Exp(rng.Float64() * math.Log(2e7)))
	}
	return keys
})

// BenchmarkQuery does what two threads of a host do, on one: it fills two states
// in batches of 2,048, merges them, and reads the result.
func BenchmarkQuery(b *testing.B) {
	moment := func(p float64) func(*Sketch) { return func(s *Sketch) { must.Get(s.Moment(p, 0.95)) } }
	for _, q := range []struct {
		name  string
		empty *Sketch
		read  func(*Sketch)
	}{
		{"entropy", must.Get(NewEntropy(Config{})), func(s *Sketch) { must.Get(s.Entropy(0.95)) }},
		{"F2", must.Get(NewMoment(2, Config{})), moment(2)},
		{"F3", must.Get(NewMoment(3, Config{})), moment(3)},
		{"F-1", must.Get(NewMoment(-1, Config{Eps: 0.05})), moment(-1)},
		{"stored", must.Get(New(Config{})), func(s *Sketch) { stored(s) }},
		{"deletes", must.Get(New(Config{Deletes: true})), func(s *Sketch) { stored(s) }},
	} {
		b.Run(q.name, func(b *testing.B) {
			keys := zipfRows()
			for b.Loop() {
				states := [2]*Sketch{q.empty.Clone(), q.empty.Clone()}
				for i, half := range [2][]value.Key{keys[:len(keys)/2], keys[len(keys)/2:]} {
					for batch := range slices.Chunk(half, 2048) {
						must.Do(states[i].AddBatch(batch))
					}
				}
				must.Do(states[0].Merge(states[1]))
				q.read(states[0])
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(keys)), "ns/row")
		})
	}
}

func BenchmarkSmallGroups(b *testing.B) {
	empty, keys := must.Get(NewEntropy(Config{})), zipfRows()
	for name, rows := range map[string]int{"3 rows": 3, "300 rows": 300} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for at := 0; b.Loop(); at = (at + rows) % (len(keys) - rows) {
				s := empty.Clone()
				for batch := range slices.Chunk(keys[at:at+rows], 8) {
					must.Do(s.AddBatch(batch))
				}
				must.Get(s.Entropy(0.95))
			}
		})
	}
}

// BenchmarkRead decodes and reads default sketches of 10M distinct values.
func BenchmarkRead(b *testing.B) {
	live := build(b, Config{}, zipf.Counts(1, 10_000_000, 1e7))
	data, other := stored(live), stored(build(b, Config{}, zipf.Counts(0.9, 10_000_000, 1e7)))
	for _, r := range []struct {
		name string
		read func(*Sketch)
	}{
		{"decode", func(*Sketch) {}},
		{"encode", func(s *Sketch) { stored(s) }},
		{"entropy", func(s *Sketch) { must.Get(s.Entropy(0.95)) }},
		{"F-1", func(s *Sketch) { must.Get(s.Moment(-1, 0.95)) }},
		{"F0.5", func(s *Sketch) { must.Get(s.Moment(0.5, 0.95)) }},
		{"F2", func(s *Sketch) { must.Get(s.Moment(2, 0.95)) }},
		{"F2.5", func(s *Sketch) { must.Get(s.Moment(2.5, 0.95)) }},
		{"mean2.5", func(s *Sketch) { must.Get(s.MeanFrequency(2.5, 0.95)) }},
		{"overlap", func(s *Sketch) { must.Get(s.Overlap(must.Get(Decode(other)))) }},
		{"join", func(s *Sketch) { must.Get(s.JoinSize(must.Get(Decode(other)), 0.95)) }},
		{"distance", func(s *Sketch) { must.Get(s.Distance(must.Get(Decode(other)), 1, 0.95)) }},
	} {
		b.Run(r.name, func(b *testing.B) {
			for b.Loop() {
				r.read(must.Get(Decode(data)))
			}
			b.ReportMetric(float64(len(data)), "stored-B")
			b.ReportMetric(float64(live.Size()), "live-B")
		})
	}
}
