package format

import "fmt"

var graphReads = []call{{"sketch_components"}, {"sketch_is_bipartite"}, {"sketch_triangles_bounds"}}

var _ = register(
	form{Name: "graph_bipartite", Builder: "graph_sketch", Rows: 30, Canonical: true, Reads: graphReads,
		Row: func(i int) []any { return []any{-(i % 12), fmt.Sprint("n", i%9)} }},
	form{Name: "graph_exact", Builder: "graph_sketch", Rows: 40, Canonical: true,
		Reads: append([]call{{"sketch_triangles"}}, graphReads...),
		Row:   func(i int) []any { return []any{i % 10, i%10/5*5 + i/10} }},
	form{Name: "graph_sampled", Builder: "graph_sketch", Rows: 1500, Canonical: true,
		Params: []any{0.7, "seed=3, delta=0.1"}, Coarser: []any{0.9, "seed=3, delta=0.1"},
		Reads: append([]call{{"sketch_triangles"}}, graphReads...),
		Row:   func(i int) []any { return []any{i % 50, i / 50} }},
)
