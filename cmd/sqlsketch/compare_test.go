package main

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/profile"
	"github.com/sqlsketch/sqlsketch/internal/must"
)

func comparisonOf(t *testing.T, args ...string) *profile.Comparison {
	t.Helper()
	var c profile.Comparison
	must.Do(json.Unmarshal([]byte(succeed(t, "", append([]string{"profile", "-json"}, args...)...)), &c))
	return &c
}

// changes has a line for each column: name, size of the change, measure, and values gained and lost.
func changes(c *profile.Comparison) string {
	var lines []string
	for _, change := range c.Changes {
		lines = append(lines, fmt.Sprintf("%s %.3g %s +%v -%v", change.Name, change.Size, change.Measure, change.Gained.Estimate, change.Lost.Estimate))
	}
	return strings.Join(lines, "\n")
}

func TestComparisonText(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "old.csv", "same,city,n,gone\nx,Oslo,1,a\nx,Rome,2,a\n")
	write(t, "new.csv", "same,CITY,n,fresh\nx,Oslo,2,a\nx,Oslo,4,a\nx,Oslo,4,a\nx,Bern,,a\n")
	equal(t, succeed(t, "", "profile", "-against", "old.csv", "new.csv"), `new.csv against old.csv
  rows       2 → 4 (+2, +100%)
  columns    4
  added      fresh
  removed    gone
Each change is old → new, largest first. A distance is from 0 (the same) to 1.
[Brackets] are 95% bounds on an estimate. A figure without them is exact.

── n (number) ──────────────────────────────────────────────────────────────────
  distance   0.667 · Kolmogorov–Smirnov
  NULLs      0 (0%) → 1 (25.0%)
  distinct   2
  gained     1 value · 4 ×2
  lost       1 value · 1 ×1
  range      1 to 2 → 2 to 4
  median     1 → 4
  mean       1.5 → 3.33333
  histogram  ██·· → ·▄·█ · from 1 in steps of 1

── CITY (text) ─────────────────────────────────────────────────────────────────
  distance   0.500 · total variation
  NULLs      0 (0%)
  distinct   2
  gained     1 value · Bern ×1
  lost       1 value · Rome ×1

No change: same
`)
	equal(t, succeed(t, "", "profile", "-against", "old.csv", "-brief", "-columns", "n,gone", "new.csv"), `new.csv against old.csv
  rows       2 → 4 (+2, +100%)
  columns    2 → 1
  removed    gone

column  distance  gained  lost  NULLs
n          0.667       1     1  0% → 25.0%
`)
	fail(t, exitFailed, `there is no column "x"`, "profile", "-against", "old.csv", "-columns", "x", "new.csv")
	fail(t, exitFailed, "-against: nope.csv: no such file", "profile", "-against", "nope.csv", "new.csv")
	write(t, "none.csv", "same,city,n\n")
	equal(t, changes(comparisonOf(t, "-against", "none.csv", "old.csv")), "same 0  +1 -0\ncity 0  +2 -0\nn 0  +2 -0")
}

func TestTheSameRowsInAnotherFormatAreNoChange(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, `CREATE TABLE t AS SELECT i, (i / 10)::DECIMAL(9, 2) AS price, (i / 10)::FLOAT AS f, i % 2 = 0 AS flag, 'x' || i % 7 AS s,
		DATE '2024-01-01' + i::INT AS d, TIMESTAMP '2024-01-01' + i * INTERVAL 1100 MILLISECOND AS ts, md5(i::TEXT)::UUID AS u FROM range(100) r(i);
		COPY t TO 'a.parquet'; COPY t TO 'a.csv'; COPY (SELECT * REPLACE (f::TEXT::DOUBLE AS f) FROM t) TO 'a.json';
		COPY t TO 'b.csv' (DATEFORMAT '%d.%m.%Y')`)
	for _, file := range []string{"a.csv", "a.json", "b.csv"} {
		c := comparisonOf(t, "-against", "a.parquet", file)
		equal(t, len(c.Changes), 8)
		for _, change := range c.Changes {
			// A FLOAT's 0.1 is a little more than the text's, which moves one row in the order.
			if change.Size > 0.011 || change.Size > 0 && change.Name != "f" || change.Gained.Upper+change.Lost.Upper > 0 || len(change.TopGained) > 0 {
				t.Errorf("%s: %+v", file, change)
			}
		}
	}
}

func TestComparingTables(t *testing.T) {
	t.Chdir(t.TempDir())
	const want = "x 0.5 ks +1 -0"
	for _, db := range []string{"a.duckdb", "a.sqlite"} {
		succeed(t, "CREATE TABLE old AS SELECT 1 AS x; CREATE TABLE new AS SELECT 1 AS x UNION ALL SELECT 2", "-db", db)
		equal(t, changes(comparisonOf(t, "-table", "new", "-against", "old", db)), want)
		equal(t, changes(comparisonOf(t, "-table", "new", "-against", "a.duckdb", "-against-table", "old", db)), want)
		fail(t, exitFailed, "pass -against-table with one of: new, old", "profile", "-against", db, write(t, "new.csv", "x\n1\n2\n"))
		equal(t, changes(comparisonOf(t, "-against", db, "-against-table", "old", "new.csv")), want)

		succeed(t, "", "profile", "-table", "old", "-save", "kept."+db, db)
		equal(t, changes(comparisonOf(t, "-against", "kept."+db, "-save", "kept."+db, "new.csv")), want)
		equal(t, comparisonOf(t, "-against", "kept."+db, "new.csv").Against.Rows, 3)
	}
}

func TestComparisonBounds(t *testing.T) {
	t.Chdir(t.TempDir())
	const old, now = 100_003, 250_000
	succeed(t, fmt.Sprintf(`
		COPY (SELECT i AS n, 'id' || i AS id, 'k' || i %% 5000 AS few, 'k' || i %% 50000 AS many FROM range(%d) r(i)) TO 'old.parquet';
		COPY (SELECT i + 20000 AS n, 'id' || i AS id, 'k' || i %% 5000 AS few, 'k' || i %% 62500 AS many FROM range(%d) r(i)) TO 'new.parquet'`, old, now))
	exact := map[string][3]float64{ // distance, gained and lost
		"n": {1 - (old-20000.0)/now, now + 20000 - old, 20000}, "id": {1 - 1.0*old/now, now - old, 0},
		"many": {0.2, 12500, 0}, "few": {3 * (21.0/old - 1.0/5000), 0, 0},
	}
	var order []string
	misses := 0
	for _, c := range comparisonOf(t, "-against", "old.parquet", "new.parquet").Changes {
		order = append(order, c.Name)
		for i, b := range []profile.Bounds{*c.Distance, c.Gained, c.Lost} {
			want, widest := exact[c.Name][i], []float64{0.2, 0.05 * now, 0.05 * now}[i]
			if float64(b.Lower) > want+1e-12 || float64(b.Upper) < want-1e-12 {
				misses++
			}
			if float64(b.Upper-b.Lower) > widest || math.Abs(float64(b.Estimate)-want) > widest/2 {
				t.Errorf("%s: figure %d is %+v; exactly %v", c.Name, i, b, want)
			}
			t.Log(c.Name, b, want)
		}
	}
	equal(t, strings.Join(order, " "), "n id many few")
	if misses > 2 { // of the nine that are estimates: a chance of 1%
		t.Errorf("%d intervals miss", misses)
	}
}
