package format

import "fmt"

var distinctReads = []call{{"sketch_distinct"}, {"sketch_distinct_bounds"}, {"sketch_distinct_bounds", 0.999}}

var _ = register(
	form{Name: "distinct_list", Builder: "distinct_sketch", Rows: 25, Row: integers(10),
		Coarser: []any{0.2}, Canonical: true, Reads: distinctReads},
	form{Name: "distinct_table", Builder: "distinct_sketch", Params: []any{nil, "seed=7"}, Rows: 400,
		Row:     func(i int) []any { return []any{fmt.Sprint("user ", i%150)} },
		Coarser: []any{0.2, "seed=7"}, Canonical: true, Reads: distinctReads},
	form{Name: "distinct_sparse_matrix", Builder: "distinct_sketch", Rows: 1200, Row: integers(600),
		Coarser: []any{0.05}, Canonical: true, Reads: distinctReads},
	// Full, dense, raw and sparse levels.
	form{Name: "distinct_full_matrix", Builder: "distinct_sketch_weighted", Params: []any{0.05}, Rows: 30_000,
		Row:     func(i int) []any { return []any{i, 1 + i%3} },
		Coarser: []any{0.2}, Canonical: true, Reads: distinctReads},
)
