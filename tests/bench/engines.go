package main

import (
	"fmt"
	"math"
	"strings"
)

const duckDBRows, sqliteRows = 30_000_000, 5_000_000

// zipfRank is a rank drawn with a chance in proportion to 1/rank, given a
// uniform u. With 2/3 as many ranks as rows, about a sixth of the rows differ.
func zipfRank(u string, rows int) string {
	return fmt.Sprintf("CAST(exp(%s * %v) AS BIGINT)", u, math.Log(float64(rows)*2/3))
}

// zipfRows scatters the ranks over 40 bits. As text they are 6 to 13 bytes.
func zipfRows(rows int, columns string) string {
	return fmt.Sprintf("SELECT %s FROM (SELECT range AS i, %s AS r, r * 2654435761 %% 1099511627776 AS n, "+
		"'user_' || r AS s FROM range(%d))", columns, zipfRank("hash(range) / 2.0 ^ 64", rows), rows)
}

// exactSum is the query for the sum of a function of the frequencies f.
func exactSum(term, column string) string {
	return fmt.Sprintf("SELECT sum(%s) FROM (SELECT count(*) AS f FROM t GROUP BY %s)", term, column)
}

func (db *database) aggregate(call, column, rest string) contender {
	return db.query("`"+fmt.Sprintf(call, "x")+"`", fmt.Sprintf("SELECT %s%s FROM t", fmt.Sprintf(call, column), rest))
}

func (db *database) grouped(call, column, key, label, rest string) contender {
	return db.query("`"+fmt.Sprintf(call, "x")+"`"+label,
		fmt.Sprintf("SELECT sum(a) FROM (SELECT (%s)%s AS a FROM t GROUP BY %s)", fmt.Sprintf(call, column), rest, key))
}

func duckDBTables() map[string]string {
	return map[string]string{"t": zipfRows(duckDBRows,
		"n, s, CAST(hash(i, 1) % 1000 AS INTEGER) AS thousand, CAST(hash(i, 2) % 1000000 AS INTEGER) AS million")}
}

func duckDBSpeed(r *report, how string, db *database) {
	defer db.Close()
	for _, c := range []struct {
		column, sqlType string
		moments, top    float64
	}{{"n", "BIGINT", 16, 3}, {"s", "VARCHAR", 10, 1.5}} {
		r.start("DuckDB "+how+" "+c.sqlType, "DuckDB, "+how+", 2 threads, 30M Zipf rows, "+c.sqlType, speedHeader)
		call := func(call string) contender { return db.aggregate(call, c.column, "") }
		exact := func(term string) contender { return db.query("`GROUP BY`", exactSum(term, c.column)) }
		if db.python == nil { // the library has only the real functions
			r.speed(call("do_nothing(%s)"), call("approx_count_distinct(%s)"), 0)
			r.speed(call("do_nothing(%s)"), call("entropy(%s)"), 0)
			r.speed(call("do_nothing(%s, -1, 0.05)"), exact("1 / f"), 0)
		}
		r.speed(call("approx_distinct(%s)"), call("count(DISTINCT %s)"), 0)
		r.speed(call("approx_distinct(%s)"), call("approx_count_distinct(%s)"), 1.1)
		for _, g := range []struct {
			key, label string
			target     float64
		}{{"thousand", ", 1,000 groups", 0.6}, {"million", ", 1M groups", 2}} {
			peer := db.grouped("approx_count_distinct(%s)", c.column, g.key, "", "")
			r.speed(db.grouped("count(%s)", c.column, g.key, g.label, ""), peer, 0)
			r.speed(db.grouped("approx_distinct(%s)", c.column, g.key, g.label, ""), peer, g.target)
		}
		r.speed(call("entropy_est(%s)"), call("entropy(%s)"), c.moments)
		r.speed(call("fk(%s, 2)"), exact("1.0::DOUBLE * f * f"), c.moments)
		r.speed(call("negmoment(%s, -1, 0.05)"), exact("1 / f"), 8)
		r.speed(db.aggregate("top_items(%s, 10)", c.column, "[10].item"),
			db.aggregate("approx_top_k(%s, 10)", c.column, "[10]"), c.top)
		const checksum = ".concat().hash() % 1000" // of each group's first item
		r.speed(db.grouped("top_items(%s, 10)", c.column, "thousand", ", 1,000 groups", "[1].item"+checksum),
			db.grouped("approx_top_k(%s, 10)", c.column, "thousand", "", "[1]"+checksum), 0)
		if c.column == "n" {
			r.speed(call("quantile_est(%s, 0.5)"), call("approx_quantile(%s, 0.5)"), 5)
		}
		db.scaling(r, call("approx_count_distinct(%s)"), 0)
		db.scaling(r, db.query("`freq_sketch(x)`", fmt.Sprintf("SELECT octet_length(freq_sketch(%s)) FROM t", c.column)), 1.7)

		few := fmt.Sprintf("few_%s", c.column)
		db.tables[few] = fmt.Sprintf("SELECT %s AS x, million // 10 AS g FROM t LIMIT 1000000", c.column)
		small := "SELECT sum(a) FROM (SELECT %s(x) AS a FROM " + few + " GROUP BY g)"
		r.speed(db.query("`entropy_est(x)`, 100,000 groups of 10", fmt.Sprintf(small, "entropy_est")),
			db.query("`entropy(x)`", fmt.Sprintf(small, "entropy")), 1)
	}
}

// scaling compares a query on two threads with itself on one.
func (db *database) scaling(r *report, two contender, target float64) {
	one := two
	one.name = "itself on 1 thread"
	one.before, two.before = func() { db.rows("SET threads = 1") }, func() { db.rows("SET threads = 2") }
	r.speed(two, one, target)
	two.before()
}

func sqliteSpeed(r *report) {
	rng := newZipf(sqliteRows)
	for _, c := range []struct {
		name, sqlType string
		value         func(rank int64) any
	}{
		{"integers", "INTEGER", func(rank int64) any { return rank * 2654435761 % (1 << 40) }},
		{"short text", "TEXT", func(rank int64) any { return fmt.Sprint("user_", rank) }},
		{"long text", "TEXT", func(rank int64) any { return fmt.Sprint("/products/item-", rank) }},
	} {
		r.start("SQLite "+c.name, "SQLite, 5M Zipf rows, "+c.name, speedHeader)
		db := open("sqlite", nil)
		fill := db.fillOnce("t", "x "+c.sqlType, sqliteRows, func() []any { return []any{c.value(rng())} })
		for _, f := range []struct{ call, part, exact string }{
			{"approx_distinct(%s)", "", "SELECT count(DISTINCT x) FROM t"},
			{"entropy_est(%s)", "", exactSum(fmt.Sprintf("f * log2(%d.0 / f) / %[1]d", sqliteRows), "x")},
			{"fk(%s, 2)", "", exactSum("1.0 * f * f", "x")},
			{"negmoment(%s, -1, 0.05)", "", exactSum("1.0 / f", "x")},
			{"heavy_hitters(%s, 0.01)", " ->> '$[0].count'",
				fmt.Sprintf("SELECT count(*) FROM t GROUP BY x HAVING count(*) >= %d ORDER BY 1 DESC", sqliteRows/100)},
		} {
			ours := fill(db.aggregate(f.call, "x", f.part))
			_, arguments, _ := strings.Cut(f.call, "(")
			r.speed(ours, db.aggregate("do_nothing("+arguments, "x", ""), 1/1.15)
			r.speed(ours, db.aggregate("count(%s)", "x", ""), 0)
			r.speed(ours, db.query("exact", f.exact), 8)
		}
		db.Close()
	}
}
