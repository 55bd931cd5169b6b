package format

import (
	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

var (
	freqMoments = []call{
		{"sketch_distinct_bounds"}, {"sketch_moment_bounds", 1}, {"sketch_moment_bounds", 2}, {"sketch_moment_bounds", 3, 0.999},
	}
	freqSigned = append([]call{
		{"sketch_moment_bounds", -1}, {"sketch_moment_bounds", 0.5}, {"sketch_moment_bounds", 1.5}, {"sketch_histogram"},
		{"sketch_mean_frequency_bounds", 0}, {"sketch_mean_frequency_bounds", 0.5}, {"sketch_mean_frequency_bounds", 2.5},
		{"sketch_overlap", self}, {"sketch_distance_bounds", self, 1}, {"sketch_distance_bounds", self, 2},
	}, freqMoments...)
	freqReads = append([]call{{"sketch_entropy_bounds"}, {"sketch_join_size_bounds", self}}, freqSigned...)

	smallFreq        = []any{0.2, "min_p=0, seed=7"}
	smallFreqDeletes = []any{0.2, "min_p=0, deletes=true"}
)

func skewed(i int) []any { return []any{i, 1 + 3000/(i+1)} }

// secondMomentSketch is the state of fk(x, 2), which only a Go program can store.
func secondMomentSketch(failer) []byte {
	s := must.Get(freq.NewMoment(2, freq.Config{}))
	for i := range 6000 {
		must.Do(s.AddWeighted(value.Key(i), int64(1+3000/(i+1))))
	}
	return must.Get(s.MarshalBinary())
}

var _ = register(
	form{Name: "freq_squares", Make: secondMomentSketch, Reads: []call{{"sketch_moment_bounds", 2}}},
	form{Name: "freq_exact", Builder: "freq_sketch", Coarser: []any{nil, "delta=0.1"}, Rows: 100, Canonical: true,
		Row: func(i int) []any { return []any{i % (1 + i%30)} }, Reads: freqReads},
	form{Name: "freq_tower", Builder: "freq_sketch_weighted", Params: smallFreq, Coarser: []any{0.5, "min_p=0, seed=7"},
		Rows: 8000, Canonical: true, Row: skewed, Reads: freqReads},
	form{Name: "freq_unique", Builder: "freq_sketch", Params: smallFreq, Rows: 3000, Canonical: true,
		Row: integers(2990), Reads: freqReads},
	form{Name: "freq_wide", Builder: "freq_sketch_weighted", Params: smallFreq, Rows: 2000, Canonical: true,
		Row: func(i int) []any { return []any{i, int64(1) << (i % 50)} }, Reads: freqReads},
	form{Name: "freq_sampled", Builder: "freq_sketch_weighted", Params: []any{0.5, "min_p=0, rate=0.25"}, Rows: 2000,
		Canonical: true, Row: skewed, Reads: append([]call{{"sketch_entropy_bounds"}}, freqMoments...)},
	form{Name: "freq_deletes", Builder: "freq_sketch_weighted", Params: smallFreqDeletes,
		Coarser: []any{0.5, "min_p=0, deletes=true"}, Rows: 6000, Canonical: true,
		Row: func(i int) []any { return []any{i, (i%2*2 - 1) * (1 + 3000/(i+1))} }, Reads: freqSigned},
	// All but 20 of the values are deleted, so the tower goes back into the sample.
	form{Name: "freq_recovered", Builder: "freq_sketch_weighted", Params: smallFreqDeletes, Rows: 19980, Canonical: true,
		Row: func(i int) []any { return []any{i % 10000, 3 - i/10000*6} }, Reads: freqReads},
)
