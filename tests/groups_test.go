package tests

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/memory"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
)

// A full sketch takes kilobytes. The budget is read as the first groups come
// out, when DuckDB holds all the others; SQLite holds one group at a time.
func TestSmallGroupsTakeLittleMemory(t *testing.T) {
	const groups = 100_000
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		err := engines.Register(db.DB, &udf.Function{Name: "held", Args: []udf.Arg{{Name: "after"}}, Required: 1, Returns: udf.Integer,
			Call: func([]value.Value) (any, error) { return memory.Used(), nil }})
		if err != nil {
			t.Fatal(err)
		}
		db.Run("CREATE TABLE t AS SELECT i, i % 100000 AS g FROM @series(1, 300000)")
		for three, bytesEach := range map[string]int64{
			"approx_distinct(i)": 1, "fk(i, 2)": 1, "sketch_rows(freq_sketch(i))": 1, "sketch_rows(quantile_sketch(i))": 1,
			"@length(top_items(i, 5))": 1,
		} {
			checkNoStates(t, db, "the last query")
			row := db.Rows("SELECT max(held(n)), count(*) FILTER (WHERE n = 3) FROM (SELECT " + three + " AS n FROM t GROUP BY g)")[0]
			if held := row[0].(int64); held > bytesEach*groups || row[1] != int64(groups) {
				t.Errorf("%s holds %d bytes, and is right in %v groups", three, held, row[1])
			}
		}
	})
}

// Group g has about 2g rows, so that some group is at each stage of waiting. The
// last groups are large.
func TestGroupsOfEverySize(t *testing.T) {
	db := engines.Open(t, "duckdb")
	db.Run(`CREATE TABLE t AS SELECT least(floor(sqrt(range)), 600 + range % 7) AS g, hash(range) % 1500 AS x, 1 + range % 3 AS w
		FROM range(500000) ORDER BY hash(range, 1)`)
	db.Run(`CREATE TABLE exact AS SELECT g, sum(n * n) AS f2, sum(weight * weight) AS weighted, distinct_sketch_weighted(x, n) AS s
		FROM (SELECT g, x, count(*) AS n, sum(w) AS weight FROM t GROUP BY g, x) GROUP BY g`)
	for _, setting := range []string{"threads = 1", "threads = 2", "threads = 8", "perfect_ht_threshold = 0"} {
		db.Run("SET " + setting)
		if got := engines.Get[int](db, `SELECT count(*) FROM exact JOIN (SELECT g::INTEGER AS g, fk(x, 2) AS f2,
			fk_weighted(x, w, 2) AS weighted, distinct_sketch(x) AS s FROM t GROUP BY 1) USING (g, f2, weighted, s)`); got != 607 {
			t.Errorf("with %s, %d of 607 groups are right", setting, got)
		}
	}
	checkNoStates(t, db, "the queries")
}

func TestLargeGroupsKeepTheirParameters(t *testing.T) {
	db := engines.Open(t, "duckdb")
	db.Run("CREATE TABLE t AS SELECT range AS i, (hash(range) % 12)::INTEGER AS g FROM range(400000)")
	for _, c := range []struct{ params, grouping string }{
		{"", "g"},
		{", 0.3", "g"},
		{", 0.01 * (1 + g % 3), 'seed=' || g // 2", "g"},
		{", 0.05", "ROLLUP (g)"},
	} {
		db.Run("CREATE OR REPLACE TABLE got AS SELECT g, distinct_sketch(i" + c.params + ") AS s FROM t GROUP BY " + c.grouping)
		for g := range 12 {
			if !engines.Get[bool](db, fmt.Sprintf("SELECT distinct_sketch(i%s) = (SELECT s FROM got WHERE g = %d) FROM t WHERE g = %[2]d", c.params, g)) {
				t.Errorf("distinct_sketch(i%s) by %s: group %d differs from its rows alone", c.params, c.grouping, g)
			}
		}
	}
	db.Run("SET threads = 1")
	for _, from := range []int{100 * 2048, 100*2048 + 7} { // between chunks, and within one
		_, err := db.Exec(fmt.Sprintf("SELECT approx_distinct(i, if(i < %d, 0.02, 0.05)) FROM t GROUP BY g", from))
		if err == nil || !strings.Contains(err.Error(), "must not vary within a group") {
			t.Errorf("an eps that changes at row %d: got %v", from, err)
		}
	}
	checkNoStates(t, db, "the queries")
}

// Group g has its own heavy value, and the groups range from exact to many times their counters.
func TestItemsInManyGroups(t *testing.T) {
	db := engines.Open(t, "duckdb")
	db.Run(`CREATE TABLE t AS SELECT floor(sqrt(range) / 3)::INTEGER AS g, 'a value of group ' || if(range % 3 = 0, g, -range) AS x
		FROM range(360000) ORDER BY hash(range)`)
	if got := engines.Get[int](db, `SELECT count(*) FROM (SELECT g, top_items(x, 1, 0.02)[1] AS top,
		count(*) FILTER (WHERE x = 'a value of group ' || g) AS n FROM t GROUP BY g)
		WHERE top.item = 'a value of group ' || g AND n BETWEEN top.lower AND top.upper`); got != 200 {
		t.Errorf("%d of 200 groups are right", got)
	}
	checkNoStates(t, db, "the query")
}

// SQLite's statement is explained to tell whether a large frame slides.
func TestSlidingFrameAfterEmptyStatements(t *testing.T) {
	db := engines.Open(t, "sqlite")
	db.Run("CREATE TABLE t AS SELECT i, @div(i - 1, 20000) AS day FROM @series(1, 60000)")
	const query = "SELECT min(n) FROM (SELECT quantile_est(i, 0) OVER (ORDER BY day RANGE 1 PRECEDING) AS n, day FROM t) WHERE day = 2"
	db.Run("CREATE TABLE got (n)")
	for _, before := range []string{";", "/* a; b */ ;; -- c; d\n;", "/*/ a */;"} {
		if _, err := db.Exec("DELETE FROM got;" + before + "INSERT INTO got " + query); err != nil {
			t.Errorf("after %q: %v", before, err)
		} else if got := engines.Get[float64](db, "SELECT n FROM got"); got != 20001 {
			t.Errorf("after %q: got %v", before, got)
		}
	}
}

// Text from a table on disk comes with a dictionary, and is hashed or counted once a chunk.
func TestTextFromDiskGivesTheSameBytes(t *testing.T) {
	db := engines.Open(t, "duckdb")
	db.Run(fmt.Sprintf("ATTACH '%s/text.db' AS disk", t.TempDir()))
	const rows = `SELECT range // 50000 AS run, hash(range, 1) % 50 AS mixed, floor(3000 ^ (hash(range, 2) / 2 ^ 64)) AS unequal,
		if(range % 11 = 0, NULL, repeat('text ', n % 30) || n) AS x
		FROM (SELECT range, floor((200 + range // 150000 * 5000) ^ (hash(range) / 2 ^ 64))::INTEGER AS n FROM range(300000))`
	db.Run("CREATE TABLE disk.t AS " + rows + "; CHECKPOINT disk")
	for _, g := range []string{"1 + 0", "run", "mixed", "unequal"} {
		if wrong := engines.Get[int](db, fmt.Sprintf(`SELECT count(*) FROM (
			SELECT %[1]s AS g, freq_sketch(x), distinct_sketch(x), heavy_sketch(x, 0.0001) FROM disk.t GROUP BY g
			EXCEPT SELECT g, freq_sketch_weighted(x, n), distinct_sketch_weighted(x, n), heavy_sketch_weighted(x, n, 0.0001)
			FROM (SELECT %[1]s AS g, x, count(*) AS n FROM (%[2]s) GROUP BY g, x) GROUP BY g)`, g, rows)); wrong != 0 {
			t.Errorf("by %s, %d groups differ", g, wrong)
		}
	}
}
