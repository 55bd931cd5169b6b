package tests

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
)

// checkColumn compares with DuckDB's own equality and its own cast to VARCHAR.
func checkColumn(t *testing.T, db *engines.DB, column, from string) {
	t.Helper()
	rows, err := db.Try(fmt.Sprintf(`SELECT approx_distinct(x), count(DISTINCT x),
		list_sort([e.item FOR e IN top_items(x, 1000)]), list_sort(list(DISTINCT x::VARCHAR) FILTER (x IS NOT NULL))
		FROM (SELECT %s AS x FROM %s)`, column, from))
	if err != nil {
		t.Errorf("%s: %v", column, err)
	} else if r := rows[0]; r[0] != r[1] || fmt.Sprintf("%q", r[2]) != fmt.Sprintf("%q", r[3]) {
		t.Errorf("%s: %v distinct, want %v; items\n%.600q, want\n%.600q", column, r[0], r[1], r[2], r[3])
	}
}

func TestEveryDuckDBType(t *testing.T) {
	db := engines.Open(t, "duckdb")
	db.Run("SET TimeZone = 'UTC'; CREATE TABLE every AS FROM test_all_types()")
	for _, column := range db.Rows("SELECT column_name, column_type FROM (DESCRIBE every)") {
		name := fmt.Sprintf("%q", column[0])
		switch sqlType := column[1].(string); {
		case strings.Contains(sqlType, "VARIANT"): // refused, as tests/sql/values.test shows
		case strings.Contains(sqlType, "GEOMETRY"): // printed as hex
			if !engines.Get[bool](db, fmt.Sprintf("SELECT approx_distinct(%s) = count(DISTINCT %[1]s) FROM every", name)) {
				t.Errorf("%s: wrong count", name)
			}
		default:
			checkColumn(t, db, name, "every")
		}
	}
	for _, values := range []string{
		`0.1::DOUBLE, 1e15, 1e16, 1e-4, 1e-5, 100, -2.5e300`, `0.1::FLOAT, 1e10, 'inf', 'nan'`, `0.05::DECIMAL(9, 3), -0.5, 12`,
		`0.05::DECIMAL(3, 3), -0.5`,
		`INTERVAL '1 year 2 months 1 day 3 seconds', INTERVAL '-1 day', INTERVAL '0 days', INTERVAL '-90 minutes', INTERVAL '1.5 seconds'`,
		`TIMETZ '01:02:03+05:30', '01:02:03.5-08', '01:02:03+00', '01:02:03+00:00:30'`,
		`TIMESTAMP_NS '1969-12-31 23:59:59.000000001', '2020-01-01 00:00:00.12'`, `DATE '0001-01-01', '0044-03-15 (BC)', '-infinity'`,
		`['a b', ' a', '', 'null', 'it''s', 'a\b', 'a,b', 'a\,', NULL]`, `[TIMESTAMP '2020-01-01']`, `{'a b': 'c:d', 'it''s': [1]}`,
		`(1, 'x')`, `MAP {'k=': [1], 'j': NULL}`, `'\x00a''"\x5C'::BLOB`, `['\x00'::BLOB]`, `'0101'::BIT, '00101', '101010101'`,
		`'-123456789012345678901234567890123456789012345'::BIGNUM, '0', '-1', '256'`, `'{"a": 1}'::JSON`,
	} {
		checkColumn(t, db, "unnest(["+values+"])", "range(1)")
	}
}

func TestNestingLimit(t *testing.T) {
	db := engines.Open(t, "duckdb")
	nested := func(depth int) string {
		return "SELECT approx_distinct(NULL::INTEGER" + strings.Repeat("[]", depth) + ")"
	}
	db.Run(nested(64))
	if _, err := db.Try(nested(65)); err == nil || !strings.Contains(err.Error(), "nested more than 64 levels") {
		t.Errorf("got %v", err)
	}
}

func TestSQLiteInUTF16(t *testing.T) {
	const query = `SELECT heavy_sketch(column1, NULL, 'rate=1, delta=0.05') FROM (VALUES ('a'), ('é'), ('😀 is outside the BMP'), (''))`
	want := engines.Get[[]byte](engines.Open(t, "sqlite"), query)
	for _, encoding := range []string{"UTF-16le", "UTF-16be"} {
		db := engines.Open(t, "sqlite")
		db.Run("PRAGMA encoding = '" + encoding + "'; CREATE TABLE t (x)")
		if got := engines.Get[[]byte](db, query); !bytes.Equal(got, want) {
			t.Errorf("%s gives another blob", encoding)
		}
	}
}

// Each engine shows the items that only the other could have made.
func TestItemsCrossEngines(t *testing.T) {
	lite, duck := engines.Open(t, "sqlite"), engines.Open(t, "duckdb")
	for _, c := range []struct {
		from, to    *engines.DB
		value, want string
	}{
		{duck, lite, "DATE '2020-02-29'", "2020-02-29"}, {duck, lite, "1.50", "1.50"}, {duck, lite, "'nan'::DOUBLE", "nan"},
		{duck, lite, "true", "true"}, {duck, lite, `'\xFF'::BLOB`, "FF"},
		{lite, duck, "CAST(x'61FF' AS TEXT)", "a\uFFFD"}, {lite, duck, "x'FF'", `\xFF`}, {lite, duck, "1e999", "inf"},
	} {
		sketch := engines.Get[aggregates.Sketch](c.from, "SELECT heavy_sketch("+c.value+")")
		if got := engines.Get[aggregates.Items](c.to, "SELECT sketch_top(?, 1)", sketch); got[0].Item != c.want {
			t.Errorf("%s in %s: got %q, want %q", c.value, c.to.Engine, got[0].Item, c.want)
		}
	}
}
