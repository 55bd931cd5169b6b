package main

import "fmt"

func setSpeed(r *report) {
	db := open("duckdb", map[string]string{
		"t": zipfRows(duckDBRows/3, "n, s, CAST(hash(i, 1) % 200 AS INTEGER) AS country"),
		// 2,000 full sketches of each sort, in ten copies.
		"daily": `SELECT s, h, th, sketch_export(h) AS their_hll, sketch_export(th) AS their_theta FROM range(10), (
			SELECT set_sketch(x) AS s, hll_sketch(x) AS h, theta_sketch(x) AS th
			FROM (SELECT range // 20000 AS day, hash(range) % 100000 AS x FROM range(4000000)) GROUP BY day)`,
	})
	defer db.Close()
	r.start("sets", "Set sketches and DataSketches' in DuckDB, 2 threads, 10M Zipf rows", speedHeader)
	for _, column := range []struct{ name, label string }{{"n", ", BIGINT"}, {"s", ", VARCHAR"}} {
		for _, by := range []struct{ key, label string }{{"()", ""}, {"country", ", 200 groups"}} {
			peer := db.grouped("approx_count_distinct(%s)", column.name, by.key, "", "")
			for _, builder := range []string{"set_sketch", "hll_sketch", "theta_sketch"} {
				r.speed(db.grouped(builder+"(%s)", column.name, by.key, column.label+by.label, ".sketch_distinct()"), peer, 0)
			}
		}
	}
	r.speed(db.query("a funnel of three steps, from the rows", `SELECT sketch_distinct(sketch_intersect_all(s))
			FROM (SELECT set_sketch(n) AS s FROM t GROUP BY country % 3)`),
		db.query("`INTERSECT`", `SELECT count(*) FROM (SELECT n FROM t WHERE country % 3 = 0
			INTERSECT SELECT n FROM t WHERE country % 3 = 1 INTERSECT SELECT n FROM t WHERE country % 3 = 2)`), 0)

	over := func(call string) contender {
		return db.query("`"+call+"` of 2,000 blobs", fmt.Sprintf("SELECT sketch_distinct(%s) FROM daily", call))
	}
	for _, call := range []string{
		"sketch_intersect_all(s)", "sketch_merge(h)", "sketch_merge(th)", "sketch_intersect_all(th)",
		"sketch_merge(sketch_import(their_hll))", "sketch_merge(sketch_import(their_theta))",
	} {
		r.speed(over(call), over("sketch_merge(s)"), 0)
	}
}
