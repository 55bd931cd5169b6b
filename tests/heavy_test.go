package tests

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/sketchcore/count"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
	"github.com/sqlsketch/sqlsketch/tests/internal/realdata"
)

// columnCounts is the exact answer for one column of a data set.
type columnCounts struct {
	of   map[string]int64
	rows float64
}

func countColumn(rows [][]string, column int) columnCounts {
	c := columnCounts{of: map[string]int64{}}
	for _, row := range rows {
		if row[column] != "" {
			c.of[row[column]]++
			c.rows++
		}
	}
	return c
}

// largest returns the n largest counts, in rising order.
func (c columnCounts) largest(n int) []int64 { return slices.Sorted(maps.Values(c.of))[len(c.of)-n:] }

func (c columnCounts) checkHitters(t *testing.T, list aggregates.Items, phi, eps float64) {
	t.Helper()
	listed := map[string]bool{}
	for i, it := range list {
		f := c.of[it.Item]
		listed[it.Item] = true
		if f < it.Lower || f > it.Upper || float64(it.Upper-it.Lower) > eps*c.rows || float64(f) < (phi-eps)*c.rows ||
			i > 0 && it.Count > list[i-1].Count {
			t.Errorf("place %d has %+v, whose true count is %d", i, it, f)
		}
	}
	for item, f := range c.of {
		if float64(f) >= phi*c.rows && !listed[item] {
			t.Errorf("%q with %d rows is missing at phi = %v", item, f, phi)
		}
	}
}

func TestCountingSketchesOnRealData(t *testing.T) {
	for _, c := range []struct {
		set      realdata.Set
		column   int
		name, by string
		phi      float64
	}{
		{realdata.Shakespeare, 1, "word", "work", 0.01},
		{realdata.Flights, 3, "tailnum", "month", 0.001},
	} {
		t.Run(c.name, func(t *testing.T) {
			exact := countColumn(c.set.Rows(t), c.column)
			answers := map[string][][]byte{}
			engines.Each(t, func(t *testing.T, db *engines.DB) {
				db.Load("t", c.set)
				db.Run(fmt.Sprintf("CREATE VIEW v AS SELECT %s AS x, %s AS part FROM t", c.name, c.by))
				items := func(query string) aggregates.Items {
					return engines.Get[aggregates.Items](db, fmt.Sprintf(query, c.phi))
				}
				exact.checkHitters(t, items("SELECT heavy_hitters(x, %v) FROM v"), c.phi, c.phi/10)
				exact.checkHitters(t, items("SELECT sketch_heavy_hitters(sketch_merge(s), %v) "+
					"FROM (SELECT heavy_sketch(x) AS s FROM v GROUP BY part)"), c.phi, 0.001)
				var top []int64
				for _, it := range engines.Get[aggregates.Items](db, "SELECT top_items(x, 3) FROM v") {
					t.Logf("%+v; true count %d", it, exact.of[it.Item])
					top = append(top, exact.of[it.Item])
				}
				if want := exact.largest(3); top[0] != want[2] || !slices.Equal(slices.Sorted(slices.Values(top)), want) {
					t.Errorf("the top three have %v rows, want %v", top, want)
				}

				if db.Engine == "duckdb" {
					db.Run("SET threads = 1") // which keeps the rows in SQLite's order
				}
				for _, query := range []string{
					"SELECT heavy_sketch(x) FROM v",
					"SELECT sketch_merge(s) FROM (SELECT count_sketch(x) AS s FROM v GROUP BY part)",
				} {
					answers[query] = append(answers[query], engines.Get[[]byte](db, query))
				}
			})
			for query, blobs := range answers {
				if !bytes.Equal(blobs[0], blobs[len(blobs)-1]) {
					t.Errorf("the engines give different bytes for %s", query)
				}
			}
		})
	}
}

func TestCountIntervalsOnShakespeare(t *testing.T) {
	exact := countColumn(realdata.Shakespeare.Rows(t), 1)
	const seeds = 10
	var errs []float64
	var covered, width float64
	for seed := range uint64(seeds) {
		s, err := count.New(count.Config{Seed: seed})
		for word, f := range exact.of {
			if err == nil {
				err = s.AddWeighted(value.TextKey(word), f)
			}
		}
		if err != nil {
			t.Fatal(err)
		}
		for word, f := range exact.of {
			b, err := s.Count(value.TextKey(word), 0.95)
			if err != nil || b.Upper < float64(f) {
				t.Fatalf("%q has %d rows, got %v, %v", word, f, b, err)
			}
			if b.Lower <= float64(f) {
				covered++
			}
			width += b.Upper - b.Lower
			errs = append(errs, b.Estimate-float64(f))
		}
	}
	slices.Sort(errs)
	n := float64(len(errs))
	needed := errs[len(errs)*95/100]
	t.Logf("coverage %.3f, width %.1f, needed %v, largest error %v", covered/n, width/n, needed, errs[len(errs)-1])
	if covered/n < 0.94 || width/n > 2*needed {
		t.Error("the intervals are too narrow or too wide")
	}
}

func TestHeavyHittersInSamplesOfShakespeare(t *testing.T) {
	const samples, rate, phi = 20, 0.1, 0.01
	rows := realdata.Shakespeare.Rows(t)
	exact, rng := countColumn(rows, 1), rand.New(rand.NewPCG(1, 1))
	outside, worst := 0, 0.0
	for range samples {
		s, err := heavy.New(heavy.Config{Phi: phi, Rate: rate})
		for _, row := range rows {
			if err == nil && rng.Float64() < rate {
				err = s.Add(value.Text(row[1]))
			}
		}
		if err != nil {
			t.Fatal(err)
		}
		list, err := s.HeavyHitters(phi)
		if err != nil {
			t.Fatal(err)
		}
		listed, allInside := map[string]bool{}, true
		for _, it := range list {
			f := exact.of[it.Value.String()]
			listed[it.Value.String()] = true
			allInside = allInside && it.Lower <= f && f <= it.Upper
			worst = max(worst, math.Abs(float64(it.Count-f))/exact.rows)
		}
		if !allInside {
			outside++
		}
		for word, f := range exact.of {
			if float64(f) >= phi*exact.rows && !listed[word] {
				t.Errorf("%q with %d rows is missing", word, f)
			}
		}
	}
	t.Logf("%d of %d lists break a bound; the largest error is %.2g of the rows", outside, samples, worst)
	if outside > 1 {
		t.Error("the bounds fail more often than delta allows")
	}
}
