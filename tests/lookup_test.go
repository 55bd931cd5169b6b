package tests

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
)

// Each item of a list must find itself, and any other text what DuckDB's = finds.
func TestSketchCountReadsTextAsEqualsDoes(t *testing.T) {
	quote := func(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }
	cases := []struct {
		sqlType       string
		values, texts []string
	}{
		{"BOOLEAN", []string{"true", "false"},
			[]string{"T", "yes", "1", "No"}},
		{"BIGINT", []string{"16", "-1000", "0"},
			[]string{" 16 ", "0x10", "-1e3", "-1_000", "+16.0", "016", "17"}},
		{"HUGEINT", []string{"170141183460469231731687303715884105727", "5"},
			[]string{"+170141183460469231731687303715884105727", "170141183460469231731687303715884105726"}},
		{"DOUBLE", []string{"0.1", "1e300", "0.30000000000000004", "inf", "nan", "9007199254740992"},
			[]string{"0.10", "1E+300", "3.0000000000000004e-1", "Infinity", "NaN", "9007199254740993", "0.3"}},
		{"FLOAT", []string{"0.1", "1e30", "16777216", "-inf"},
			[]string{"0.10", "0.100000001", "1e30", "16777216", "0.2"}},
		{"DECIMAL(38, 20)", []string{"1.5", "16777216", "0.12345678901234567891"},
			[]string{"1.50", "15e-1", "16777217", ".12345678901234567891", "0.12345678901234567892"}},
		{"DATE", []string{"2026-01-05", "0044-03-15 (BC)", "infinity", "1970-01-01"},
			[]string{"2026-1-5", "2026/01/05", "2026-01-05 13:00:00", "2026-01-06", "Infinity", "epoch"}},
		{"TIMESTAMP", []string{"2026-01-05 00:00:00", "2026-01-05 01:02:00", "1969-12-31 23:59:59.123456", "-infinity"},
			[]string{"2026-01-05", "2026-01-05T01:02:00Z", "2026-01-05 01:02", "1969-12-31 23:59:59.1234567", "2026-01-04 24:00:00", "2026-01-05 01:02:01"}},
		{"TIMESTAMP_NS", []string{"2026-01-05 01:02:03.123456789"},
			[]string{"2026-01-05T01:02:03.123456789", "2026-01-05 01:02:03.123456"}},
		{"TIMESTAMPTZ", []string{"2026-01-05 01:00:00+00"},
			[]string{"2026-01-05 06:30:00+05:30", "2026-01-04T17:00:00-08", "2026-01-05 01:00:00+01"}},
		{"TIME", []string{"01:02:00", "24:00:00", "13:00:00.25"},
			[]string{"1:02", "13:00:00.250", "2026-01-05 01:02:00", "13:00:00"}},
		{"TIMETZ", []string{"01:02:03+05:30", "01:02:03+00"},
			[]string{"01:02:03+0530", "01:02:03+01"}},
		{"INTERVAL", []string{"1 year 2 days 00:00:03", "90 minutes", "-90 minutes", "100 hours"},
			[]string{"12 months 48 hours 3s", "1.5 hours", "90 minutes ago", "4 days 04:00:00", "1 day"}},
		{"UUID", []string{"a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"},
			[]string{"{A0EEBC999C0B4EF8BB6D6BB9BD380A11}", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a12"}},
		{"BLOB", []string{`a\x00`, `\xC0\xFF`},
			[]string{`a\x00`, `\xc0\xff`, "a"}},
		{"BIT", []string{"0101"},
			[]string{"0101", "101"}},
		{"INTEGER[]", []string{"[1, 2]", "[]"},
			[]string{"[1,2]", "[ ]", "[12]"}},
		{"VARCHAR[]", []string{"[a b, c]", "['x,y']"},
			[]string{`['a b',"c"]`, "[ab, c]", "[x,y]"}},
		{"STRUCT(a INTEGER, b DATE)", []string{"{a: 1, b: 2026-01-05}"},
			[]string{"{a:1, b:'2026-01-05'}", "{a: 2, b: 2026-01-05}"}},
	}
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		if db.Engine != "duckdb" {
			t.Skip("heavy_lookup.test has SQLite's few types")
		}
		for _, c := range cases {
			db.Run("CREATE OR REPLACE TABLE t (x " + c.sqlType + ")")
			for i, v := range c.values {
				db.Run(fmt.Sprintf("INSERT INTO t SELECT %s FROM range(%d)", quote(v), i+1))
			}
			check := func(text string, want int64) {
				if got := engines.Get[int64](db, "SELECT sketch_count(heavy_sketch(x), "+quote(text)+") FROM t"); got != want {
					t.Errorf("%s: %q has a count of %d, want %d", c.sqlType, text, got, want)
				}
			}
			for _, it := range engines.Get[aggregates.Items](db, "SELECT top_items(x, 9) FROM t") {
				check(it.Item, it.Count)
			}
			for _, text := range c.texts {
				check(text, engines.Get[int64](db, "SELECT count(*) FROM t WHERE x = "+quote(text)))
			}
		}
	})
}
