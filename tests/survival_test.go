package tests

import (
	"bytes"
	"context"
	"database/sql"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sqlsketch/sqlsketch/ext/duckdb"
	"github.com/sqlsketch/sqlsketch/ext/sqlite"
	"github.com/sqlsketch/sqlsketch/internal/groups"
	"github.com/sqlsketch/sqlsketch/internal/memory"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
	"github.com/sqlsketch/sqlsketch/tests/internal/logic"
)

// checkNoStates runs one more query first: DuckDB keeps a failed query's
// operators until the connection's next.
func checkNoStates(t *testing.T, db *engines.DB, after string) {
	t.Helper()
	if got := engines.Get[int](db, "SELECT 1"); got != 1 {
		t.Fatalf("after %s, SELECT 1 gives %d", after, got)
	}
	// States that DuckDB abandons are found by a sweep in the background.
	for start := time.Now(); (groups.Live() != 0 || memory.Used() != 0) && time.Since(start) < 20*time.Second; {
		time.Sleep(5 * time.Millisecond)
	}
	if groups.Live() != 0 || memory.Used() != 0 {
		t.Fatalf("after %s, %d cohorts hold %d bytes", after, groups.Live(), memory.Used())
	}
}

func TestNoStateLeaks(t *testing.T) {
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		db.Run("CREATE TABLE t AS SELECT i, i % 500 AS g, CASE WHEN i < 290000 THEN 1.0 ELSE 0.5 END AS w FROM @series(1, 300000)")
		for _, query := range []string{
			"SELECT freq_sketch(i), top_items_weighted(i, w, 3) FROM t",
			"SELECT freq_sketch(i), fk_weighted(i, w, 2) FROM t GROUP BY g",
			"SELECT approx_distinct(i), fk(i, w) FROM t GROUP BY g",
			"SELECT sketch_entropy(distinct_sketch(i)) FROM t GROUP BY g",
			"SELECT sketch_entropy(distinct_sketch(i)) FROM t GROUP BY i % 20000",
			"SELECT fk_weighted(g, w, 1) OVER (ORDER BY i ROWS 20 PRECEDING) FROM t WHERE i > 285000",
			"SELECT fk_weighted(i, w, 1) OVER (PARTITION BY g) FROM t",
			"SELECT fk_weighted(i, 4611686018427387904, 1) FROM t WHERE i < 1500 GROUP BY g",
		} {
			if _, err := db.Try(query); err == nil {
				t.Errorf("no error from %s", query)
			}
			checkNoStates(t, db, query)
		}
		db.Run("SELECT freq_sketch(i), top_items(i, 2) FROM t GROUP BY i % 20000 LIMIT 1")
		checkNoStates(t, db, "a LIMIT")

		ctx, interrupt := context.WithCancel(t.Context())
		go func() {
			for memory.Used() == 0 && ctx.Err() == nil {
				time.Sleep(time.Millisecond)
			}
			interrupt()
		}()
		endless := logic.Expand("SELECT freq_sketch(i), top_items(i, 3) FROM @series(1, 1000000000000)", db.Engine)
		if err := db.QueryRowContext(ctx, endless).Scan(new(any), new(any)); err == nil {
			t.Error("no error from an interrupted query")
		}
		checkNoStates(t, db, "an interrupt")

		db.Run("CREATE TABLE few AS SELECT i FROM t WHERE i <= 30")
		statement, err := db.Prepare("SELECT approx_distinct(i) + fk(i, 1) FROM few")
		if err != nil {
			t.Fatal(err)
		}
		defer statement.Close()
		for range 10000 {
			var got float64
			if err := statement.QueryRow().Scan(&got); err != nil || got != 60 {
				t.Fatal(got, err)
			}
		}
		checkNoStates(t, db, "10,000 queries")
	})
}

// bomb is a state that panics in one of its methods.
type bomb string

func (b bomb) at(method string) {
	if string(b) == method {
		panic("boom")
	}
}

func (b bomb) Add(*udf.Batch) error  { b.at("Add"); return nil }
func (b bomb) Merge(udf.State) error { return nil }
func (b bomb) Clone() udf.State      { b.at("Clone"); return b }
func (b bomb) Size() int             { b.at("Size"); return 1 }
func (b bomb) Result() (any, error)  { b.at("Result"); return struct{}{}, nil }

func TestPanicsBecomeErrors(t *testing.T) {
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		args := []udf.Arg{{Name: "x"}, {Name: "method", Input: udf.TextParam}}
		err := engines.Register(db.DB, &udf.Function{Name: "bomb", Args: args, Required: 2, Returns: udf.Real,
			Bind: func(params []value.Value) (udf.State, error) {
				b := bomb(params[0].Bytes)
				b.at("Bind")
				return b, nil
			},
		}, &udf.Function{Name: "scalar_bomb", Returns: udf.Real, Call: func([]value.Value) (any, error) { panic("boom") }})
		if err != nil {
			t.Fatal(err)
		}
		queries := []string{"SELECT scalar_bomb()"}
		for _, method := range []string{"Bind", "Add", "Clone", "Size", "Result", "a result of no known type"} {
			query := fmt.Sprintf("SELECT bomb(i, '%s') FROM @series(1, 20000)", method)
			queries = append(queries, query, query+" GROUP BY i % 100")
		}
		for _, query := range queries {
			if _, err := db.Try(query); err == nil || !strings.Contains(err.Error(), "bomb: internal error") {
				t.Errorf("%s: got %v", query, err)
			}
			checkNoStates(t, db, query)
		}
	})
}

func TestGroupByThatSpills(t *testing.T) {
	db := engines.Open(t, "duckdb")
	db.Run(fmt.Sprintf("SET memory_limit = '60MB'; SET threads = 2; SET temp_directory = '%s'", t.TempDir()))
	// 800,000 states don't fit in 60 MB, and each has more rows than it can hold inline.
	wrong := engines.Get[int](db, `SELECT count(*) FROM (SELECT fk(range // 1600000, 2) AS f
		FROM range(9600000) GROUP BY range % 800000) WHERE f <> 24`)
	if wrong != 0 {
		t.Errorf("%d groups are wrong", wrong)
	}
	checkNoStates(t, db, "spilling")
}

// A sweep must leave the states of a query that is only slow.
func TestSlowQueryKeepsItsStates(t *testing.T) {
	db := engines.Open(t, "duckdb")
	err := engines.Register(db.DB, &udf.Function{Name: "dawdle", Args: []udf.Arg{{Name: "g"}}, Required: 1, Returns: udf.Real,
		Call: func(args []value.Value) (any, error) {
			if args[0].Bits%5000 == 0 {
				time.Sleep(300 * time.Millisecond)
			}
			return 0.0, nil
		}})
	if err != nil {
		t.Fatal(err)
	}
	const query = "SELECT sum(dawdle(g + d - 20) + d) FROM (SELECT range % 20000 AS g, approx_distinct(range) AS d FROM range(400000) GROUP BY g)"
	if got := engines.Get[float64](db, query); got != 400000 {
		t.Errorf("got %v", got)
	}
}

// `make test` also runs this under the race detector.
func TestConcurrentConnections(t *testing.T) {
	for engine, driver := range map[string]string{"sqlite": sqlite.DriverName, "duckdb": "duckdb"} {
		t.Run(engine, func(t *testing.T) {
			db, err := sql.Open(driver, "")
			if err != nil {
				t.Fatal(err)
			}
			defer db.Close()
			query := logic.Expand(`
				WITH days AS (SELECT i % 40 AS day, freq_sketch(i, 0.3) AS f, heavy_sketch(i % 99) AS h, quantile_sketch(i) AS q
					FROM @series(1, 20000) GROUP BY 1),
				weeks AS (SELECT sketch_merge(f) OVER w AS f, sketch_top(sketch_merge(h) OVER w, 1) AS top,
					sketch_quantile(sketch_merge(q) OVER w, 0.5) AS median FROM days WINDOW w AS (ORDER BY day ROWS 6 PRECEDING))
				SELECT sketch_merge(f) FROM weeks WHERE sketch_entropy(f) > 0 AND top IS NOT NULL AND median > 0`, engine)
			results := make([][]byte, 6)
			var wait sync.WaitGroup
			for i := range results {
				wait.Go(func() {
					if engine == "duckdb" {
						if err := duckdb.Register(t.Context(), db); err != nil {
							t.Error(err)
						}
					}
					for range 2 {
						if err := db.QueryRow(query).Scan(&results[i]); err != nil {
							t.Error(err)
						}
					}
				})
			}
			wait.Wait()
			for _, result := range results {
				if len(result) == 0 || !bytes.Equal(result, results[0]) {
					t.Error("connections got different sketches")
				}
			}
		})
	}
}

// DuckDB's threads share the states of a window's segment tree.
func TestConcurrentThreads(t *testing.T) {
	db := engines.Open(t, "duckdb")
	db.Run("SET threads = 8; CREATE TABLE t AS SELECT range AS i FROM range(400000)")
	for _, query := range []string{
		`SELECT bool_and(d = least(i + 1, 50)) FROM (SELECT i, approx_distinct(i % 50) OVER (ORDER BY i ROWS 300 PRECEDING) AS d FROM t WHERE i < 12000)`,
		`SELECT bool_and(f = 400) FROM (SELECT fk(i, 2) AS f FROM t GROUP BY i % 1000)`,
		`SELECT count(*) = 100 FROM (SELECT i % 100 AS g, distinct_sketch(i) AS s FROM t GROUP BY g)
			JOIN (SELECT i % 100 AS g, distinct_sketch_weighted(i, 1) AS s FROM t GROUP BY g) USING (g, s)`,
	} {
		if !engines.Get[bool](db, query) {
			t.Errorf("wrong: %s", query)
		}
	}
}

func TestTooManyArgumentsAreRefused(t *testing.T) {
	bind := func([]value.Value) (udf.State, error) { return bomb(""), nil }
	param := udf.Arg{Name: "p", Input: udf.NumberParam}
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		for _, f := range []*udf.Function{
			{Name: "parameters", Args: []udf.Arg{{}, param, param, param, param}, Bind: bind},
			{Name: "columns", Args: make([]udf.Arg, 4), Bind: bind},
			{Name: "arguments", Args: make([]udf.Arg, 7)},
		} {
			if err := engines.Register(db.DB, f); err == nil || !strings.Contains(err.Error(), "may have") {
				t.Errorf("too many %s: got %v", f.Name, err)
			}
		}
	})
}
