package main

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sqlsketch/sqlsketch/aggregates"
)

// The tests of the internal packages are here too, so that DuckDB is linked once.

func invoke(ctx context.Context, input string, args ...string) (out, errors string, code int) {
	var stdout, stderr strings.Builder
	code = run(ctx, args, streams{strings.NewReader(input), &stdout, &stderr})
	return stdout.String(), stderr.String(), code
}

func succeed(t *testing.T, input string, args ...string) string {
	t.Helper()
	out, errors, code := invoke(t.Context(), input, args...)
	if code != 0 || errors != "" {
		t.Fatalf("%q: exit code %d: %s", args, code, errors)
	}
	return out
}

func fail(t *testing.T, wantCode int, want string, args ...string) {
	t.Helper()
	if _, errors, code := invoke(t.Context(), "", args...); code != wantCode || !strings.Contains(errors, want) {
		t.Errorf("%q: exit code %d and %q; want %d and %q", args, code, errors, wantCode, want)
	}
}

func equal[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("got\n%v\nwant\n%v", got, want)
	}
}

func write(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFormats(t *testing.T) {
	const script = `CREATE TABLE t (x TEXT); INSERT INTO t VALUES ('a;b'), ('a;b'), ('漢,"');
		SELECT approx_distinct(x) AS n FROM t;
		SELECT x, NULL AS missing, '' AS empty, count(*) AS n FROM t GROUP BY x ORDER BY x`
	for _, engine := range []string{"duckdb", "sqlite"} {
		equal(t, succeed(t, script, "-engine", engine), `n
─
2

x     missing  empty  n
────  ───────  ─────  ─
a;b      NULL         2
漢,"     NULL         1
`)
		equal(t, succeed(t, "", "-engine", engine, script, "-format", "csv"),
			"n\n2\n\nx,missing,empty,n\na;b,,\"\",2\n\"漢,\"\"\",,\"\",1\n")
		equal(t, succeed(t, script, "-engine", engine, "-format=json"), `[{"n":2}]
[{"x":"a;b","missing":null,"empty":"","n":2},
 {"x":"漢,\"","missing":null,"empty":"","n":1}]
`)
		equal(t, succeed(t, "SELECT 1 AS a WHERE false", "-engine", engine, "-format", "json"), "[]\n")
	}
}

func TestValues(t *testing.T) {
	for _, c := range []struct{ sql, table, json string }{
		{"{'z': 1, 'a': [1.5, NULL]}", "{'z': 1, 'a': [1.5, NULL]}", `{"z":1,"a":[1.5,null]}`},
		{"top_items('NaN', 1)", "[{'item': NaN, 'count': 1, 'lower': 1, 'upper': 1}]", `[{"item":"NaN","count":1,"lower":1,"upper":1}]`},
		{"['nan'::DOUBLE, '-inf']", "[nan, -inf]", `["NaN","-Infinity"]`},
		{"'nan'::DOUBLE", "NaN", `"NaN"`},
		{"0.1::FLOAT", "0.1", "0.1"},
		{"-0.5::DECIMAL(3, 3)", "-0.500", "-0.500"},
		{"170141183460469231731687303715884105727", "170141183460469231731687303715884105727", "170141183460469231731687303715884105727"},
		{"DATE '2024-02-29'", "2024-02-29", `"2024-02-29"`},
		{"'infinity'::DATE", "infinity", `"infinity"`},
		{`'\x00\xFF'::BLOB`, "x'00ff'", `"00ff"`},
		{`'{"z":12345678901234567891,"a":1}'::JSON`, `{"z":12345678901234567891,"a":1}`, `{"z":12345678901234567891,"a":1}`},
		{"chr(27) || '[2J' || chr(10) || chr(155) || chr(8238)", `\x1b[2J\n\u009b\u202e`, `"\u001B[2J\n\u009b\u202e"`},
	} {
		query := "SELECT " + c.sql + " AS v"
		equal(t, strings.TrimSpace(strings.Split(succeed(t, query), "\n")[2]), c.table)
		got := succeed(t, query, "-format", "json")
		if equal(t, got, `[{"v":`+c.json+"}]\n"); !json.Valid([]byte(got)) {
			t.Errorf("%s is not JSON", got)
		}
	}
}

func TestStatementsWithResults(t *testing.T) {
	const table = `CREATE TABLE t (s STRUCT("z"", (" STRUCT(y DECIMAL(2, 1), x DATE)[], a INT), k TEXT);`
	const record = `{"z\", (":[{"y":1.5,"x":"2024-02-29"}],"a":2}`
	equal(t, succeed(t, table+"INSERT INTO t VALUES (([(1.5, '2024-02-29')], 2), 'x') RETURNING s; PIVOT t ON k USING count(*)", "-format", "json"),
		`[{"s":`+record+"}]\n"+`[{"s":`+record+`,"x":1}]`+"\n")
	equal(t, succeed(t, "CREATE TABLE t (d DATE, b BOOLEAN); INSERT INTO t VALUES ('soon', 5); SELECT * FROM t",
		"-engine", "sqlite", "-format", "csv"), "d,b\nsoon,5\n")
	if lines := strings.Count(succeed(t, "FROM range(25000)"), "\n"); lines != 25002 {
		t.Errorf("a long table has %d lines", lines)
	}
}

func TestSavedScripts(t *testing.T) {
	const script = "-- a comment\nSELECT 'é\nb' AS v;\n"
	for _, saved := range []string{
		"\ufeff" + script, strings.ReplaceAll(script, "\n", "\r\n"), strings.ReplaceAll(script, "\n", "\r"), utf16Text(script),
	} {
		equal(t, succeed(t, saved, "-format", "json"), `[{"v":"é\nb"}]`+"\n")
	}
	equal(t, succeed(t, "", "-format", "csv", script), "v\n\"é\nb\"\n")
	fail(t, exitFailed, "line 2 of the SQL is not UTF-8", "SELECT\n'\xe9'")
}

func TestDatabaseFiles(t *testing.T) {
	for _, engine := range []string{"duckdb", "sqlite"} {
		for _, name := range []string{"plain.db", "it's 100% #1.db"} {
			path := filepath.Join(t.TempDir(), name)
			succeed(t, "CREATE TABLE t AS SELECT 7 AS x", "-engine", engine, "-db", path)
			if _, err := os.Stat(path); err != nil {
				t.Error(err)
			}
			equal(t, succeed(t, "SELECT x FROM t", "-db", path, "-format", "csv"), "x\n7\n")
			other := map[string]string{"duckdb": "sqlite", "sqlite": "duckdb"}[engine]
			fail(t, exitFailed, "is a "+engine+" database", "-engine", other, "-db", path, "SELECT 1")
		}
	}
}

func TestErrors(t *testing.T) {
	file := write(t, filepath.Join(t.TempDir(), "a.sql"), "SELECT 1")
	fail(t, exitUsage, "use duckdb or sqlite", "-engine", "oracle", "SELECT 1")
	fail(t, exitUsage, "use table, csv or json", "-format", "xml", "SELECT 1")
	fail(t, exitUsage, "not defined: -nope", "-nope")
	fail(t, exitUsage, "put the SQL in quotes", "SELECT", "1")
	fail(t, exitUsage, "is a file, not SQL", file)
	fail(t, exitFailed, "is not a DuckDB or SQLite database", "-db", file, "SELECT 1")
	for _, engine := range []string{"duckdb", "sqlite"} {
		out, errors, code := invoke(t.Context(), "SELECT 1 AS a;\n\nSELECT fk(1, -1);\nSELECT 2", "-engine", engine, "-format", "csv")
		if code != exitFailed || out != "a\n1\n" || !strings.Contains(errors, "statement 2, from line 3") || !strings.Contains(errors, "k must be") {
			t.Errorf("%s: exit code %d, output %q, errors %q", engine, code, out, errors)
		}
	}
	equal(t, succeed(t, "", "-version"), "sqlsketch "+aggregates.Version+"\n")
	equal(t, succeed(t, "", "-h"), queryHelp)
	equal(t, succeed(t, "", "profile", "--help"), profileHelp)
}

func TestInterrupt(t *testing.T) {
	const endless = "WITH RECURSIVE c(i) AS (SELECT 1 UNION ALL SELECT 1 - i FROM c) SELECT i FROM c"
	for _, engine := range []string{"duckdb", "sqlite"} {
		path := filepath.Join(t.TempDir(), "endless.db")
		succeed(t, "CREATE VIEW v AS "+endless, "-engine", engine, "-db", path)
		for _, args := range [][]string{{"-db", path, "SELECT fk(i, 2) FROM v"}, {"profile", path}} {
			ctx, cancel := context.WithTimeout(t.Context(), 400*time.Millisecond)
			out, errors, code := invoke(ctx, "", args...)
			cancel()
			if code != exitInterrupted || out != "" || errors != "sqlsketch: interrupted\n" {
				t.Errorf("%s %q: exit code %d, output %q, errors %q", engine, args, code, out, errors)
			}
		}
	}
}

func TestPipes(t *testing.T) {
	stdin := os.Stdin
	defer func() { os.Stdin = stdin }()
	pipe := func() {
		r, w, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { r.Close() })
		_, _ = w.WriteString(cleanCSV)
		w.Close()
		os.Stdin = r
	}
	pipe()
	equal(t, succeed(t, "", "-format", "csv", "SELECT approx_distinct(city) AS n FROM read_csv('/dev/stdin')"), "n\n3\n")
	pipe()
	equal(t, summary(profileOf(t, "-")), cleanSummary)
}
