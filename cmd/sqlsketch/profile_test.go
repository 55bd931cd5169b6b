package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/profile"
)

func profileOf(t *testing.T, args ...string) *profile.Profile {
	t.Helper()
	var p profile.Profile
	if err := json.Unmarshal([]byte(succeed(t, "", append([]string{"profile", "-json"}, args...)...)), &p); err != nil {
		t.Fatal(err)
	}
	return &p
}

// summary has a line for each column: name, type, rows, NULLs, distinct count,
// top item, and the least, middle and greatest number.
func summary(p *profile.Profile) string {
	var lines []string
	for _, c := range p.Columns {
		line := fmt.Sprint(c.Name, " ", c.Type, " ", c.Rows, c.Nulls, c.Distinct.Estimate)
		if len(c.Top) > 0 {
			line += fmt.Sprintf(" %s×%d", c.Top[0].Item, c.Top[0].Count)
		}
		for i := 0; i < len(c.Quantiles); i += 3 {
			if q := c.Quantiles[i]; q.Text != nil {
				line += " " + q.Text.Estimate
			} else {
				line += " " + q.Estimate.String() + c.Unit
			}
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

func TestProfileText(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "it's [1].csv", "\"a \"\"b\"\"\x1b\",n,none\n\x1b[2J,1,\n\x1b[2J,1.0,\nx,n/a,\ny,,\n")
	equal(t, succeed(t, "", "profile", "it's [1].csv"), `it's [1].csv: 4 rows, 3 columns
[Brackets] are 95% bounds on an estimate. A figure without them is exact.

── a "b"\x1b (text) ────────────────────────────────────────────────────────────
  rows       4 · no NULLs
  distinct   3
  entropy    1.50 bits
  seen once  66.7% of the distinct values
  top        \x1b[2J ×2 · x ×1 · y ×1
  length     1 to 4 characters
  spectrum   2 values seen once · 1 value seen 2–3 times

── n (mixed) ───────────────────────────────────────────────────────────────────
  rows       4 · 1 NULL (25.0%)
  distinct   2
  entropy    0.92 bits
  seen once  50.0% of the distinct values
  top        1 ×2 · n/a ×1
  quantiles  min 1 · p1 1 · p25 1 · median 1 · p75 1 · p99 1 · max 1
  mean       1
  spectrum   1 value seen once · 1 value seen 2–3 times

── none (empty) ────────────────────────────────────────────────────────────────
  rows       4 · 4 NULLs (100%)

Note: column "n" has text among its numbers, such as "n/a", in 1 of 4 rows; the
      quantiles leave it out; if it means no value, pass -null 'n/a'.
`)
}

// Each interval holds 95% of the time, so a few misses over many columns are right.
func TestProfileBounds(t *testing.T) {
	const columns, singles, pairs, rows = 12, 30000, 20000, 30000 + 2*20000
	path := filepath.Join(t.TempDir(), "a.duckdb")
	var list []string
	for c := range columns {
		list = append(list, fmt.Sprintf("%d + i %% %d AS c%d", c*1_000_000, singles+pairs, c))
	}
	succeed(t, fmt.Sprintf("CREATE TABLE t AS SELECT %s FROM range(%d) r(i)", strings.Join(list, ", "), rows), "-db", path)
	misses := map[string]int{}
	for i, c := range profileOf(t, path).Columns {
		check := func(what string, b profile.Bounds, exact, widest float64) {
			if float64(b.Lower) > exact || float64(b.Upper) < exact {
				misses[what]++
			}
			if b.Lower > b.Estimate || b.Estimate > b.Upper || float64(b.Upper-b.Lower) > widest {
				t.Errorf("%s of %s is %+v; exactly %v", what, c.Name, b, exact)
			}
		}
		check("distinct", c.Distinct, singles+pairs, 2000)
		check("entropy", *c.Entropy, math.Log2(rows)-2.0*pairs/rows, 0.12)
		check("seen once", *c.SeenOnce, 0.6, 0.02)
		check("median", c.Quantiles[3].Bounds, float64(i*1_000_000+rows/4-1), 0.02*rows)
		if len(c.Spectrum) != 2 || math.Abs(c.Spectrum[1].Values/pairs-1) > 0.05 {
			t.Errorf("the spectrum of %s is %v", c.Name, c.Spectrum)
		}
	}
	for what, n := range misses {
		if n > 3 { // a chance of 0.2%
			t.Errorf("%d of %d intervals for %s miss", n, columns, what)
		}
	}
}

func TestProfileSeveralFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "in/a.csv", "k,v\nx,1.5\nx,2\n")
	write(t, "in/deep/b.csv", gzipped("V;k\n1,5;y\n"))
	write(t, "other.csv", "k,w\nx,1\n")
	write(t, "a.json", `{"k":"x"}`)
	const want = "k text 3 0 2 x×2\nv number 3 0 2 1.5×2 1.5 1.5 2"
	equal(t, summary(profileOf(t, "in/**/*.csv", "in/a.csv")), want)
	fail(t, exitFailed, `in/a.csv has a column "v", but other.csv doesn't`, "profile", "in/a.csv", "other.csv")
	fail(t, exitFailed, "is CSV, but a.json is JSON", "profile", "other.csv", "a.json")
	fail(t, exitFailed, "no file matches *.tsv", "profile", "*.tsv")
	fail(t, exitFailed, "nope.csv: no such file", "profile", "nope.csv")
	equal(t, summary(profileOf(t, "in")), want)
	fail(t, exitFailed, "are for CSV", "profile", "-header", "2", "a.json")
	fail(t, exitUsage, "no file", "profile")
	fail(t, exitUsage, "such as windows-1252", "profile", "-encoding", "klingon", "other.csv")

	succeed(t, `COPY (SELECT 'x' AS k, 2 AS v) TO 'a''1.parquet'; COPY (SELECT 'x' AS k, 'no' AS v) TO 'b.parquet';
		COPY (SELECT 1.5::DOUBLE AS v, unnest(['x', 'y']) AS k) TO 'a''2.parquet'`)
	equal(t, summary(profileOf(t, "a*.parquet")), strings.NewReplacer("text", "VARCHAR", "number", "DOUBLE").Replace(want))
	fail(t, exitFailed, `column "v" is INTEGER in a'1.parquet, but VARCHAR in b.parquet`, "profile", "*.parquet")
}

func TestProfileDatabases(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, `CREATE TABLE "it's" AS SELECT 0.5::DECIMAL(2, 1) AS "a""b", [1] AS l, DATE '2024-02-29' AS d, NULL::INT AS n;
		CREATE SCHEMA s; CREATE VIEW s.v AS SELECT 'nan'::DOUBLE AS x`, "-db", "a.duckdb")
	equal(t, summary(profileOf(t, "-table", "IT'S", "a.duckdb")),
		"a\"b DECIMAL(2,1) 1 0 1 0.5×1 0.5 0.5 0.5\nl INTEGER[] 1 0 1 [1]×1\nd DATE 1 0 1 2024-02-29×1 2024-02-29 2024-02-29 2024-02-29\nn INTEGER 1 1 0")
	if out := succeed(t, "", "profile", "-json", "-table", "s.v", "a.duckdb"); !json.Valid([]byte(out)) || !strings.Contains(out, `"estimate": "NaN"`) {
		t.Errorf("NaN gives %s", out)
	}
	fail(t, exitFailed, "pass -table with one of: it's, s.v", "profile", "a.duckdb")
	fail(t, exitFailed, `there is no table "t"`, "profile", "-table", "t", "a.duckdb")

	succeed(t, `CREATE TABLE "it's" (n INT, code TEXT); INSERT INTO "it's" VALUES (1, '007'), (1.0, '7'), ('n/a', '7'), (2.5, NULL)`, "-db", "a.sqlite")
	equal(t, summary(profileOf(t, "a.sqlite")), "n mixed 4 0 3 1×2 1 1 2.5\ncode text 4 1 2 7×2")
}

func TestProfileSave(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "monday.csv", "id,none\n1,\n2,\n")
	succeed(t, "COPY (SELECT unnest([2, 3, 9]) AS id) TO 'tuesday.parquet'")
	for _, db := range []string{"kept.duckdb", "kept.sqlite"} {
		for _, file := range []string{"monday.csv", "tuesday.parquet", "monday.csv"} {
			succeed(t, "", "profile", file, "-save", db)
		}
		equal(t, succeed(t, `SELECT name, sum(row_count) AS n, sketch_distinct(sketch_merge(freq)) AS d,
			sketch_count(sketch_merge(heavy), 2) AS twos, sketch_quantile(sketch_merge(quantile), 1) AS most
			FROM profile_sketches GROUP BY name ORDER BY name`, "-db", db, "-format", "csv"),
			"name,n,d,twos,most\nid,5,4,2,9\nnone,2,,,\n")
	}
	succeed(t, "SELECT sqlite_version()", "-db", "kept.sqlite")
	fail(t, exitFailed, "monday.csv is not a DuckDB or SQLite database", "profile", "-save", "monday.csv", "tuesday.parquet")
}

func TestProfileLeavesNoCopies(t *testing.T) {
	good, bad := filepath.Join(t.TempDir(), "good.csv"), filepath.Join(t.TempDir(), "bad.csv")
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)
	profileOf(t, write(t, good, utf16Text(cleanCSV)))
	fail(t, exitFailed, "never closed", "profile", write(t, bad, longCSV+"1,\"x\n"))
	if left, _ := os.ReadDir(scratch); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}

func TestProgressLine(t *testing.T) {
	var out strings.Builder
	draw, erase := progressLine(&out)
	erase()
	equal(t, out.String(), "")
	draw(0.5)
	erase()
	frames := strings.Split(out.String(), "\r")
	if len(frames) != 4 || !strings.Contains(frames[1], "██████████··········  50%") || strings.TrimSpace(frames[2]) != "" {
		t.Errorf("drew %q", frames)
	}
}
