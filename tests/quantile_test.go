package tests

import (
	"fmt"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
	"github.com/sqlsketch/sqlsketch/tests/internal/realdata"
)

func TestQuantilesOnRealData(t *testing.T) {
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		db.Load("flights", realdata.Flights)
		db.Load("cities", realdata.Cities)
		for _, c := range []struct {
			table, column, group string
			eps                  float64
		}{
			{"flights", "dep_delay", "month", 0}, // few distinct values, so exact
			{"flights", "distance", "tailnum", 0},
			{"cities", "lat", "country", 0.01},
			{"cities", "lon", "country", 0.01},
		} {
			merged := engines.Get[[]byte](db, fmt.Sprintf(
				"SELECT sketch_merge(s) FROM (SELECT quantile_sketch(%s) AS s FROM %s GROUP BY %s)", c.column, c.table, c.group))
			for _, q := range []float64{0.01, 0.5, 0.99} {
				for how, got := range map[string]float64{
					"directly": engines.Get[float64](db, fmt.Sprintf("SELECT quantile_est(%s, %v) FROM %s", c.column, q, c.table)),
					"merged":   engines.Get[float64](db, fmt.Sprintf("SELECT sketch_quantile(?, %v)", q), merged),
				} {
					share := func(comparison string) float64 {
						return engines.Get[float64](db, fmt.Sprintf("SELECT 1e0 * count(*) FILTER (WHERE %[1]s %s ?) / count(%[1]s) FROM %[3]s",
							c.column, comparison, c.table), got)
					}
					if below, upTo := share("<"), share("<="); below == upTo || below >= q+c.eps || upTo < q-c.eps {
						t.Errorf("%s %s: quantile %v is %v, whose ranks are %v to %v", c.column, how, q, got, below, upTo)
					}
				}
			}
		}
	})
}

// DuckDB has several overloads for q, and picks one only when the parameter has a value.
func TestQuantileAsAPreparedParameter(t *testing.T) {
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		db.Run("CREATE TABLE t AS SELECT i FROM @series(1, 100)")
		for _, call := range []string{"quantile_est(i, ?)", "quantile_est_weighted(i, 2, ?)", "sketch_quantile(quantile_sketch(i), ?)"} {
			statement := must.Get(db.Prepare("SELECT " + call + " FROM t"))
			for q, want := range map[any]float64{0.25: 25, 1: 100, "0.5": 50} {
				var got float64
				if err := statement.QueryRow(q).Scan(&got); err != nil || got != want {
					t.Errorf("%s with %#v: got %v, %v", call, q, got, err)
				}
			}
			must.Do(statement.Close())
		}
		if got := engines.Get[any](db, "SELECT sketch_quantile(quantile_sketch(i), ?) FROM t", nil); got != nil {
			t.Errorf("with NULL: got %v", got)
		}
	})
}
