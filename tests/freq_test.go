package tests

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
	"github.com/sqlsketch/sqlsketch/tests/internal/realdata"
)

// frequencySum returns Σ g(f) over a column's values, from the exact counts.
func frequencySum(db *engines.DB, table, column string) func(g func(f float64) float64) float64 {
	rows := db.Rows(fmt.Sprintf("SELECT f, count(*) FROM (SELECT count(*) AS f FROM %s WHERE %s IS NOT NULL GROUP BY %[2]s) GROUP BY f",
		table, column))
	return func(g func(float64) float64) (sum float64) {
		for _, row := range rows {
			sum += float64(row[1].(int64)) * g(float64(row[0].(int64)))
		}
		return sum
	}
}

func checkMomentsAndEntropy(t *testing.T, db *engines.DB, table, column string) {
	t.Helper()
	sum := frequencySum(db, table, column)
	rows := sum(func(f float64) float64 { return f })
	for _, eps := range []struct {
		sql             string
		moment, entropy float64
	}{{"NULL", 0.05, 0.06}, {"0.03", 0.03, 0.03}} {
		stored := engines.Get[[]byte](db, fmt.Sprintf("SELECT freq_sketch(%s, %s) FROM %s", column, eps.sql, table))
		check := func(oneShot, reader string, want, within float64) {
			for _, got := range []float64{
				engines.Get[float64](db, fmt.Sprintf("SELECT %s, %s) FROM %s", oneShot, eps.sql, table)),
				engines.Get[float64](db, "SELECT "+reader, stored),
			} {
				if !(math.Abs(got-want) <= within) {
					t.Errorf("%s, %s) on %s: got %v, want %v", oneShot, eps.sql, table, got, want)
				}
			}
		}
		for p, name := range map[float64]string{-1: "negmoment", 0: "fk", 0.5: "fk", 2: "fk", 3: "fk"} {
			want := sum(func(f float64) float64 { return math.Pow(f, p) })
			check(fmt.Sprintf("%s(%s, %v", name, column, p), fmt.Sprintf("sketch_moment(?, %v)", p), want, eps.moment*want)
		}
		want := sum(func(f float64) float64 { return f / rows * math.Log2(rows/f) })
		check("entropy_est("+column, "sketch_entropy(?)", want, eps.entropy)
	}
}

func TestMomentsOnRealData(t *testing.T) {
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		db.Load("words", realdata.Shakespeare)
		db.Load("flights", realdata.Flights)
		checkMomentsAndEntropy(t, db, "words", "word")
		checkMomentsAndEntropy(t, db, "flights", "tailnum")
	})
}

func TestFrequencySketchesMoveBetweenEngines(t *testing.T) {
	sqlite, duckdb := engines.Open(t, "sqlite"), engines.Open(t, "duckdb")
	sqlite.Load("words", realdata.Shakespeare)
	duckdb.Load("words", realdata.Shakespeare)
	plays := sqlite.Rows("SELECT freq_sketch(word) FROM words GROUP BY work")
	duckdb.Create("plays", "s BLOB", len(plays), func(i int, row []any) { row[0] = plays[i][0] })
	merged := engines.Get[[]byte](duckdb, "SELECT sketch_merge(s) FROM plays")
	for _, db := range []*engines.DB{sqlite, duckdb} {
		if !bytes.Equal(merged, engines.Get[[]byte](db, "SELECT freq_sketch(word) FROM words")) {
			t.Errorf("the merged plays differ from %s's sketch of the whole", db.Engine)
		}
	}
}

func TestMomentsOfShakespeareFromATenth(t *testing.T) {
	words := realdata.Shakespeare.Rows(t)
	counts := map[string]float64{}
	for _, row := range words {
		counts[row[1]]++
	}
	const samples = 20
	var kept [][2]any
	rng := rand.New(rand.NewPCG(1, 1))
	for sample := range int64(samples) {
		for _, row := range words {
			if rng.Float64() < 0.1 {
				kept = append(kept, [2]any{sample, row[1]})
			}
		}
	}
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		db.Create("samples", "n BIGINT, word TEXT", len(kept), func(i int, row []any) { copy(row, kept[i][:]) })
		for _, k := range []float64{2, 3} {
			var want float64
			for _, f := range counts {
				want += math.Pow(f, k)
			}
			good := engines.Get[int](db, "SELECT count(*) FROM (SELECT fk(word, ?, NULL, 'rate=0.1') AS got FROM samples GROUP BY n) "+
				"WHERE abs(got / ? - 1) <= 0.1", k, want)
			if good < samples-1 {
				t.Errorf("F%v is within 10%% in %d of %d samples", k, good, samples)
			}
		}
	})
}

// checkComparisons compares the sketches of two sets of a table's rows with the
// exact answers, which they must match if within is 0.
func checkComparisons(t *testing.T, db *engines.DB, table, column, a, b string, within float64) {
	t.Helper()
	db.Run(fmt.Sprintf(`DROP TABLE IF EXISTS counts; DROP TABLE IF EXISTS pair;
		CREATE TABLE counts AS SELECT count(*) FILTER (WHERE %[3]s) AS f, count(*) FILTER (WHERE %[4]s) AS g
			FROM %[1]s WHERE %[2]s IS NOT NULL GROUP BY %[2]s;
		CREATE TABLE pair AS SELECT freq_sketch(%[2]s) FILTER (WHERE %[3]s) AS a, freq_sketch(%[2]s) FILTER (WHERE %[4]s) AS b
			FROM %[1]s`, table, column, a, b))
	exact := func(sum string) float64 {
		return engines.Get[float64](db, "SELECT CAST("+sum+" AS DOUBLE) FROM counts")
	}
	for reader, want := range map[string]float64{
		"sketch_join_size_bounds(a, b":   exact("sum(f * g)"),
		"sketch_distance_bounds(a, b, 1": exact("sum(abs(f - g))"),
		"sketch_distance_bounds(a, b, 2": math.Sqrt(exact("sum((f - g) * (f - g))")),
	} {
		got := engines.Get[aggregates.Bounds](db, "SELECT "+reader+", 0.999) FROM pair")
		if math.Abs(got.Estimate-want) > within*want || want < got.Lower || want > got.Upper {
			t.Errorf("%s) for %s and %s: got %+v, want %v", reader, a, b, got, want)
		}
	}
	for field, where := range map[string]string{"both": "f > 0 AND g > 0", "only_a": "f > 0 AND g = 0", "only_b": "f = 0 AND g > 0"} {
		got := engines.Get[float64](db, "SELECT @field(sketch_overlap(a, b), "+field+") FROM pair")
		if want := exact("count(*) FILTER (WHERE " + where + ")"); math.Abs(got-want) > within*want {
			t.Errorf("%s for %s and %s: got %v, want %v", field, a, b, got, want)
		}
	}
}

func TestComparisonsOnRealData(t *testing.T) {
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		db.Load("words", realdata.Shakespeare)
		db.Load("flights", realdata.Flights)
		checkComparisons(t, db, "words", "word", "work = 'hamlet'", "work = 'macbeth'", 0)
		checkComparisons(t, db, "words", "word", "work < 'm'", "work >= 'm'", 0.05)
		checkComparisons(t, db, "flights", "tailnum", "month = 1", "month = 7", 0)
	})
}

func TestFrequenciesOfFiveMillionValues(t *testing.T) {
	db := engines.Open(t, "duckdb")
	db.Run("CREATE TABLE zipf AS SELECT i, CASE WHEN i % 3 = 0 THEN floor(pow(5e6, (hash(i) % 1000000007) / 1000000007))::BIGINT " +
		"ELSE hash(i) % 8000000 END::BIGINT AS x FROM @series(1, 12000000)")
	checkMomentsAndEntropy(t, db, "zipf", "x")
	checkComparisons(t, db, "zipf", "x", "i <= 7000000", "i > 7000000", 0.05)
}
