package main

import (
	"fmt"
	"time"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

// freqSpeed measures what deletions and a g of the user's cost, and keeping a stored sketch current.
func freqSpeed(r *report) {
	db := open("duckdb", map[string]string{"t": zipfRows(duckDBRows/3, "n, 1 - 2 * (i % 8 = 7)::BIGINT AS signed, 1 + i % 2 AS w")})
	defer db.Close()
	r.start("deletions", "Deletions and decreasing sums in DuckDB, 10M Zipf rows", speedHeader)
	call := func(call string) contender { return db.aggregate(call, "n", "") }
	const deletes = "NULL, 'deletes=true')"
	r.speed(call("octet_length(freq_sketch(%s, "+deletes+")"), call("octet_length(freq_sketch(%s))"), 1.0/5)
	r.speed(call("octet_length(freq_sketch_weighted(%s, signed, "+deletes+")"), call("octet_length(freq_sketch_weighted(%s, w))"), 1.0/5)
	r.speed(call("entropy_est(%s, "+deletes), call("entropy_est(%s)"), 1.0/5)
	r.speed(call("negmoment(%s, -1, "+deletes), call("negmoment(%s, -1)"), 1.0/5)
	r.speed(call("decreasing_sum(%s, 'exp(-f / 4)')"), db.query("`GROUP BY`", exactSum("exp(-f / 4)", "n")), 0)
	r.speed(call("decreasing_sum(%s, 'exp(-f / 4)', 0.05)"), db.query("`GROUP BY`", exactSum("exp(-f / 4)", "n")), 0)

	r.start("upsert", "Adding a row to a stored `freq_sketch` of 1M values, in SQLite", figureHeader)
	const union, add = "sketch_union(s, (SELECT freq_sketch(?1, NULL, ?3)))", "sketch_add(s, ?1)"
	for _, c := range []struct {
		name, change, options string
		sketches              int
		limit                 float64
	}{
		{"`sketch_union`", union, "", 1, 0.58},
		{"`sketch_add`", add, "", 1, 0.58},
		{"`sketch_add`, to 8 sketches in turn", add, "", 8, 0.58},
		{"`sketch_add`, with `deletes=true`", add, "deletes=true", 1, 0},
	} {
		r.atMost(c.name+": ms", c.limit, func() (float64, string) { return upsertTime(c.change, c.options, c.sketches), "" })
	}
}

// upsertTime returns the median milliseconds of a statement that changes one of so many sketches.
func upsertTime(change, options string, sketches int) float64 {
	db := open("sqlite", nil)
	defer db.Close()
	must.Get(db.Exec(`CREATE TABLE live AS WITH RECURSIVE t(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM t WHERE i < 1000000)
		SELECT freq_sketch_weighted(i, 1000000 / i, NULL, ?) AS s FROM t`, options))
	for i := 1; i < sketches; i++ {
		must.Get(db.Exec("INSERT INTO live SELECT sketch_add(s, ?) FROM live WHERE rowid = 1", -i))
	}
	update := must.Get(db.Prepare(fmt.Sprintf("UPDATE live SET s = %s WHERE rowid = ?2 AND ?3 IS NOT NULL", change)))
	defer update.Close()
	ms := make([]float64, 400)
	for i := range ms {
		start := time.Now()
		must.Get(update.Exec(7919*i, 1+i%sketches, options))
		ms[i] = time.Since(start).Seconds() * 1000
	}
	return median(ms)
}
