package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
	"github.com/sqlsketch/sqlsketch/tests/internal/realdata"
)

func get[T any](db *database, query string) (v T) {
	db.prepare(query)
	must.Do(db.QueryRow(query).Scan(&v))
	return v
}

func storedSketches(r *report) {
	db := open("duckdb", map[string]string{
		// Each sketch has its own million values, and is merged from ten parts.
		"millions": `SELECT sketch_merge(s) AS s FROM (SELECT range // 1000000 AS g, distinct_sketch(range) AS s
			FROM range(1000000000) GROUP BY g, range // 100000) GROUP BY g`,
		"fifty": zipfRows(50_000_000, "n"),
		"t":     zipfRows(duckDBRows, "n"),
	})
	defer db.Close()

	r.start("merge", "Merging in DuckDB", speedHeader)
	r.speed(db.query("`sketch_merge` of 1,000 blobs", "SELECT sketch_distinct(sketch_merge(s)) FROM millions"),
		db.query("`approx_distinct` of 50M rows", "SELECT approx_distinct(n) FROM fifty"), 1)

	r.start("stored", "Sizes, errors and reading times", figureHeader)
	figure := func(query string) func() (float64, string) {
		return func() (float64, string) { return get[float64](db, query), "" }
	}
	// An estimate is never above the row count, which would halve the errors on
	// unique rows. So these two have each value more than once.
	r.atMost("`distinct_sketch` of 1M values, merged: stored bits × relative variance, 1,000 sketches", 2.45,
		figure("SELECT 8 * avg(octet_length(s)) * avg((sketch_distinct(sketch_union(s, s)) / 1e6 - 1) ^ 2) FROM millions"))
	r.atMost("RMSE of `approx_distinct` over that of `approx_count_distinct`, 300 sets of 1M values", 0.5, func() (float64, string) {
		var ours, peer float64
		must.Do(db.QueryRow(`SELECT sqrt(avg((a / 1e6 - 1) ^ 2)), sqrt(avg((b / 1e6 - 1) ^ 2)) FROM (SELECT approx_distinct(range // 2) AS a,
			approx_count_distinct(range // 2) AS b FROM range(600000000) GROUP BY range // 2000000)`).Scan(&ours, &peer))
		return ours / peer, fmt.Sprintf("%.2f%% and %.2f%%", 100*ours, 100*peer)
	})
	r.atMost("`freq_sketch` of 10M distinct values: KB stored", 160,
		figure("SELECT octet_length(freq_sketch(range)) / 1e3 FROM range(10000000)"))
	r.atMost("`freq_sketch` of 10M distinct values: KB live, at most", 1000, func() (float64, string) {
		s, peak := must.Get(freq.New(freq.Config{})), 0
		for i := range int64(10_000_000) {
			must.Do(s.Add(value.IntKey(i)))
			peak = max(peak, s.Size())
		}
		return float64(peak) / 1e3, ""
	})
	r.atMost("the largest of the five sketches of 10 integers: bytes", 150, figure(`SELECT greatest(
		octet_length(distinct_sketch(x)), octet_length(freq_sketch(x)), octet_length(heavy_sketch(x)),
		octet_length(count_sketch(x)), octet_length(quantile_sketch(x))) FROM (SELECT (hash(range) // 2)::BIGINT AS x FROM range(10))`))

	inputs := map[string]string{
		"graph_sketch": fmt.Sprintf("(u, v) FROM read_csv('%s')", realdata.Citations.Path()),
		"point_sketch": fmt.Sprintf("(lat, lon, 20) FROM read_csv('%s')", realdata.Cities.Path()),
	}
	for _, c := range []struct {
		builder, reader string
		argument        []value.Value
	}{
		{"distinct_sketch", "sketch_distinct", nil},
		{"freq_sketch", "sketch_entropy", nil},
		{"freq_sketch", "sketch_moment", []value.Value{value.Float(-1)}},
		{"freq_sketch", "sketch_moment", []value.Value{value.Float(0.5)}},
		{"freq_sketch", "sketch_moment", []value.Value{value.Float(3)}},
		{"heavy_sketch", "sketch_top", []value.Value{value.Int(10)}},
		{"count_sketch", "sketch_count", []value.Value{value.Int(1)}},
		{"quantile_sketch", "sketch_quantile", []value.Value{value.Float(0.5)}},
		{"graph_sketch", "sketch_components", nil},
		{"graph_sketch", "sketch_triangles", nil},
		{"point_sketch", "sketch_centers", nil},
	} {
		if _, err := os.Stat(realdata.Citations.Path()); err != nil && inputs[c.builder] != "" {
			continue // graphSpeed has said so
		}
		name := c.reader + "(" + c.builder
		for _, v := range c.argument {
			name += ", " + v.String()
		}
		r.atMost("decoding and reading, `"+name+")`: ms", 2, func() (float64, string) {
			sketch := get[[]byte](db, "SELECT "+c.builder+cmp.Or(inputs[c.builder], "(n) FROM t"))
			return readingTime(c.reader, append([]value.Value{{Kind: value.KindBlob, Bytes: sketch}}, c.argument...)), ""
		})
	}
}

// readingTime relies on race to collect garbage between runs, which empties the
// cache of decoded sketches.
func readingTime(reader string, args []value.Value) float64 {
	functions := aggregates.Catalogue().Functions
	f := functions[slices.IndexFunc(functions, func(f *udf.Function) bool { return f.Name == reader })]
	time.Sleep(100 * time.Millisecond) // DuckDB's threads spin for a while after a query
	ms, _ := race(contender{run: func() string { return fmt.Sprint(must.Get(f.Call(args)) != nil) }})
	return median(ms[0])
}
