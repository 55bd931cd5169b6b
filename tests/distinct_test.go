package tests

import (
	"bytes"
	"math"
	"testing"

	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
	"github.com/sqlsketch/sqlsketch/tests/internal/realdata"
)

func TestDistinctOnRealData(t *testing.T) {
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		db.Load("words", realdata.Shakespeare)
		db.Load("flights", realdata.Flights)
		for _, c := range []struct {
			table, column, eps string
			within             float64
		}{
			{"words", "word", "NULL", 0.02},
			{"words", "word", "0.005", 0.005},
			{"flights", "tailnum", "NULL", 0.02},
			{"flights", "dest", "NULL", 0},
		} {
			want := engines.Get[float64](db, "SELECT count(DISTINCT "+c.column+") FROM "+c.table)
			got := engines.Get[float64](db, "SELECT approx_distinct("+c.column+", "+c.eps+") FROM "+c.table)
			if math.Abs(got-want) > c.within*want {
				t.Errorf("%+v: got %v, want %v", c, got, want)
			}
		}
	})
}

func TestDistinctSketchesMoveBetweenEngines(t *testing.T) {
	sqlite, duckdb := engines.Open(t, "sqlite"), engines.Open(t, "duckdb")
	sqlite.Load("words", realdata.Shakespeare)
	duckdb.Load("words", realdata.Shakespeare)
	plays := sqlite.Rows("SELECT distinct_sketch(word) FROM words GROUP BY work")
	duckdb.Create("plays", "s BLOB", len(plays), func(i int, row []any) { row[0] = plays[i][0] })
	merged := engines.Get[[]byte](duckdb, "SELECT sketch_merge(s) FROM plays")
	for _, db := range []*engines.DB{sqlite, duckdb} {
		if !bytes.Equal(merged, engines.Get[[]byte](db, "SELECT distinct_sketch(word) FROM words")) {
			t.Errorf("the merged plays differ from %s's sketch of the whole", db.Engine)
		}
	}
}
