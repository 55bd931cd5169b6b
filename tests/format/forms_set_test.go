package format

import "github.com/sqlsketch/sqlsketch/internal/must"

var setReads = []call{
	{"sketch_distinct_bounds"}, {"sketch_distinct_bounds", 0.999}, {"sketch_overlap_bounds", self},
}

var _ = register(
	form{Name: "set_exact", Builder: "set_sketch", Coarser: []any{0.5}, Rows: 150, Row: integers(100), Canonical: true, Reads: setReads},
	form{Name: "set_sampled", Builder: "set_sketch_weighted", Params: []any{0.2, "seed=7"}, Coarser: []any{0.3, "seed=7"},
		Rows: 3000, Row: func(i int) []any { return []any{i % 2000, 1 + i%3} }, Canonical: true, Reads: setReads},
	// The second set is sampled more thinly, so it leaves some of the first's hashes undecided.
	form{Name: "set_undecided", Reads: setReads, Make: func(t failer) []byte {
		first := form{Builder: "set_sketch", Params: []any{0.2}, Rows: 1000, Row: integers(1000)}
		second := form{Builder: "set_sketch", Params: []any{0.2}, Rows: 3000, Row: func(i int) []any { return []any{2 * i} }}
		return must.Get(scalar("sketch_intersect", first.sketch(t), second.sketch(t))).([]byte)
	}},
)
