package format

var countReads = []call{{"sketch_count_bounds", 0}, {"sketch_count_bounds", 7, 0.999}, {"sketch_count", "none"}}

var _ = register(
	form{Name: "count_list", Builder: "count_sketch_weighted", Coarser: []any{0.1}, Rows: 300, Canonical: true,
		Row: func(i int) []any { return []any{i%100 - 50, i%7 - 3} }, Reads: countReads},
	form{Name: "count_grid", Builder: "count_sketch", Params: []any{0.02, "seed=7"}, Coarser: []any{0.1, "seed=7"},
		Rows: 2000, Canonical: true, Row: func(i int) []any { return []any{i % (1 + i*i%900)} }, Reads: countReads},
	form{Name: "count_signed", Builder: "count_sketch_weighted", Params: []any{0.1}, Rows: 1000, Canonical: true,
		Row: func(i int) []any { return []any{i % 700, (i%2*2 - 1) * 1000 / (i + 1)} }, Reads: countReads},
	// All but 20 of the values are deleted, so the grid is stored as a list.
	form{Name: "count_recovered", Builder: "count_sketch_weighted", Params: []any{0.1}, Rows: 980, Canonical: true,
		Row: func(i int) []any { return []any{499 - i%500, 3 - i/500*6} }, Reads: countReads},
	form{Name: "count_sampled", Builder: "count_sketch", Params: []any{0.1, "rate=0.25"}, Rows: 1000, Canonical: true,
		Row: integers(300), Reads: countReads},
)
