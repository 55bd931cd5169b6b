package tests

import (
	"database/sql"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
)

func TestScanningOddResults(t *testing.T) {
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		const huge = 1<<53 + 1
		for _, query := range []string{"SELECT top_items_weighted('a\"b', 9007199254740993, 1)", "SELECT distinct_sample_weighted('a\"b', 9007199254740993, 1)"} {
			want := aggregates.Items{{Item: `a"b`, Count: huge, Lower: huge, Upper: huge}}
			if got := engines.Get[aggregates.Items](db, query); !slices.Equal(got, want) {
				t.Errorf("%s gives %v", query, got)
			}
		}
		if got := engines.Get[aggregates.Items](db, "SELECT top_items(NULL, 1)"); got == nil || len(got) != 0 {
			t.Errorf("an empty list scans as %#v", got)
		}
		if got := engines.Get[aggregates.Items](db, "SELECT sketch_top(NULL, 1)"); got != nil {
			t.Errorf("a NULL list scans as %#v", got)
		}
		if got := engines.Get[aggregates.Totals](db, "SELECT top_by(7, 19.99, 1)"); !slices.Equal(got, aggregates.Totals{{Item: "7", Total: 19.99, Lower: 19.99, Upper: 19.99}}) {
			t.Errorf("top_by scans as %v", got)
		}
		if got := engines.Get[aggregates.Bounds](db, "SELECT sketch_moment_bounds(freq_sketch_weighted(1, 2), 5000)"); !math.IsInf(got.Estimate, 1) {
			t.Errorf("2^5000 scans as %v", got)
		}
		if got := engines.Get[aggregates.Bounds](db, "SELECT sketch_quantile_bounds(quantile_sketch('nan'), 1)"); !math.IsNaN(got.Upper) {
			t.Errorf("NaN scans as %v", got)
		}
		none := engines.Get[aggregates.Sketch](db, "SELECT freq_sketch(NULL)")
		if got := engines.Get[sql.Null[aggregates.Bounds]](db, "SELECT sketch_entropy_bounds(?)", none); none != nil || got.Valid {
			t.Errorf("NULL scans as %v, and its bounds as %v", none, got)
		}
		for _, into := range []any{new(aggregates.Items), new(aggregates.Totals), new(aggregates.Bounds), new(aggregates.Sketch)} {
			if err := db.QueryRow("SELECT fk(1, 2)").Scan(into); err == nil || !strings.Contains(err.Error(), "can't scan") {
				t.Errorf("scanning a number into %T: %v", into, err)
			}
		}
	})
}
