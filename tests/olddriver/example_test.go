// Package olddriver tests ext/duckdb on marcboeker/go-duckdb v1, which embeds
// DuckDB 1.1. It can't be linked into one program with the present driver.
package olddriver

import (
	"context"
	"database/sql"
	"fmt"
	"log"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"
	_ "github.com/marcboeker/go-duckdb"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/ext/duckdb"
	"github.com/sqlsketch/sqlsketch/tests/internal/logic"
)

func Example() {
	db := sqlx.MustOpen("duckdb", "")
	defer db.Close()
	if err := duckdb.Register(context.Background(), db.DB); err != nil {
		log.Fatal(err)
	}
	var rows []struct {
		Top    aggregates.Items
		Second aggregates.Bounds
	}
	if err := db.Select(&rows, `SELECT top_items(range % 3, 1) AS top,
		sketch_moment_bounds(freq_sketch(range % 3), 2) AS second FROM range(4)`); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", rows)
	// Output: [{Top:[{Item:0 Count:2 Lower:2 Upper:2}] Second:{Estimate:6 Lower:6 Upper:6}}]
}

func TestWhatThisVersionGetsWrongIsRefused(t *testing.T) {
	db := sqlx.MustOpen("duckdb", "")
	defer db.Close()
	if err := duckdb.Register(t.Context(), db.DB); err != nil {
		t.Fatal(err)
	}
	for _, call := range []string{"approx_distinct([range])", "approx_distinct(range) OVER (ROWS UNBOUNDED PRECEDING)"} {
		if _, err := db.Exec("SELECT " + call + " FROM range(3)"); err == nil || !strings.Contains(err.Error(), "upgrade") {
			t.Errorf("%s: got %v", call, err)
		}
	}
}

func TestLogic(t *testing.T) {
	logic.Run(t, "duckdb", func(t *testing.T) logic.Conn {
		db, err := sql.Open("duckdb", "")
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { db.Close() })
		db.SetMaxOpenConns(1)
		for range 2 {
			if err := duckdb.Register(t.Context(), db); err != nil {
				t.Fatal(err)
			}
		}
		return logic.DB{DB: db}
	})
}
