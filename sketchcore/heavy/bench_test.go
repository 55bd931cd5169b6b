package heavy

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/zipf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// skewed returns n rows over about as many values as top, with P(x) near 1/x.
func skewed(rng *rand.Rand, n int, top float64) []value.Key {
	keys := make([]value.Key, n)
	for i := range keys {
		keys[i] = value.Key(zipf.Rank(rng.Float64(), top))
	}
	return keys
}

// ints is the Source of a batch of integers.
type ints []value.Key

func (s ints) Value(i int) value.Value { return value.Int(int64(s[i])) }

// words shows each key as short text.
type words struct {
	keys []value.Key
	buf  []byte
}

func (w *words) Value(i int) value.Value {
	w.buf = strconv.AppendUint(w.buf[:0], uint64(w.keys[i]), 10)
	return value.Value{Key: w.keys[i], Kind: value.KindText, Bytes: w.buf}
}

func BenchmarkAdd(b *testing.B) {
	const rows, chunk = 1 << 23, 2048
	rng := rand.New(rand.NewPCG(1, 1))
	unique := make([]value.Key, rows)
	for i := range unique {
		unique[i] = value.Key(i)
	}
	batchesWith := func(c Config) func(keys []value.Key) {
		s, src := must.Get(New(c)), &words{}
		return func(keys []value.Key) {
			s.Reset() // as between the groups of a query
			for i := 0; i < len(keys); i += chunk {
				src.keys = keys[i : i+chunk]
				_ = s.AddBatch(src.keys, src)
			}
		}
	}
	batches := batchesWith(Config{Items: 10})
	run := func(name string, keys []value.Key, add func([]value.Key)) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				add(keys)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(keys)), "ns/row")
		})
	}
	mixed := skewed(rng, rows, 3e7)
	run("zipf", mixed, batches)
	run("zipf_first_64k", mixed[:1<<16], batches)
	run("unique", unique, batches)
	run("norm_2_zipf", mixed, batchesWith(Config{Norm: 2}))
	run("norm_2_unique", unique, batchesWith(Config{Norm: 2}))
	run("1000_values", skewed(rng, rows, 1000), batches)
	run("5_values", skewed(rng, rows, 6), batches)
	run("zipf_one_at_a_time", mixed, func(keys []value.Key) {
		s := must.Get(New(Config{}))
		for _, k := range keys {
			_ = s.Add(value.Int(int64(k)))
		}
	})
}

func BenchmarkDecodeAndRead(b *testing.B) {
	data := encode(b, build(b, Config{}, skewed(rand.New(rand.NewPCG(1, 1)), 1<<20, 3e7)))
	for b.Loop() {
		if _, err := decode(b, data).Top(10); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(len(data)), "stored-bytes")
}
