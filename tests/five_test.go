package tests

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
	"github.com/sqlsketch/sqlsketch/tests/internal/realdata"
)

// checkFive runs the five main aggregates on t.x in both engines. They must be
// within eps of what the frequencies give, and agree with each other.
func checkFive[K comparable](t *testing.T, frequencies map[K]int64, load func(db *engines.DB)) {
	const phi, eps = 0.002, 0.05
	var rows, inverse, second, entropy float64
	for _, f := range frequencies {
		rows += float64(f)
	}
	for _, count := range frequencies {
		f := float64(count)
		inverse, second, entropy = inverse+1/f, second+f*f, entropy-f/rows*math.Log2(f/rows)
	}
	var answers [][4]float64
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		load(db)
		var got [4]float64
		var hitters aggregates.Items
		err := db.QueryRow(`SELECT negmoment(x, -1, 0.05), fk(x, 2), approx_distinct(x), entropy_est(x),
			heavy_hitters(x, 0.002) FROM t`).Scan(&got[0], &got[1], &got[2], &got[3], &hitters)
		if err != nil {
			t.Fatal(err)
		}
		answers = append(answers, got)
		distinct := float64(len(frequencies))
		for i, want := range [][2]float64{{inverse, eps * inverse}, {second, eps * second}, {distinct, 0.02 * distinct}, {entropy, 0.06}} {
			if math.Abs(got[i]-want[0]) > want[1] {
				t.Errorf("column %d is %v, want %v within %v", i+1, got[i], want[0], want[1])
			}
		}
		confirmed := 0
		for item, f := range frequencies {
			if float64(f) < (phi-phi/10)*rows {
				continue
			}
			i := slices.IndexFunc(hitters, func(h aggregates.Item) bool { return h.Item == fmt.Sprint(item) })
			if i >= 0 && hitters[i].Lower <= f && f <= hitters[i].Upper {
				confirmed++
			} else if i >= 0 || float64(f) >= phi*rows {
				t.Errorf("%v, with %d rows, is missing or out of its bounds", item, f)
			}
		}
		if confirmed != len(hitters) {
			t.Errorf("only %d of %d heavy hitters are heavy", confirmed, len(hitters))
		}
	})
	if len(answers) == 2 && answers[0] != answers[1] {
		t.Errorf("the engines disagree: %v", answers)
	}
}

func TestFiveAggregatesOnRealData(t *testing.T) {
	for _, c := range []struct {
		set    realdata.Set
		column string
		index  int
	}{{realdata.Shakespeare, "word", 1}, {realdata.Flights, "tailnum", 3}} {
		t.Run(c.column, func(t *testing.T) {
			frequencies := map[string]int64{}
			for _, row := range c.set.Rows(t) {
				frequencies[row[c.index]]++
			}
			delete(frequencies, "")
			checkFive(t, frequencies, func(db *engines.DB) {
				db.Load("data", c.set)
				db.Run("CREATE VIEW t AS SELECT " + c.column + " AS x FROM data")
			})
		})
	}
}

// Rank r has 300,000/r rows, or one.
func TestFiveAggregatesOnZipf(t *testing.T) {
	const distinct, top = 5_000_000, 300_000
	frequencies := make(map[int64]int64, distinct)
	var repeats []int64
	for rank := int64(1); rank <= distinct; rank++ {
		frequencies[rank] = max(top/rank, 1)
		repeats = append(repeats, slices.Repeat([]int64{rank}, int(frequencies[rank]-1))...)
	}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(repeats), func(i, j int) { repeats[i], repeats[j] = repeats[j], repeats[i] })
	checkFive(t, frequencies, func(db *engines.DB) {
		db.Create("repeats", "x BIGINT", len(repeats), func(i int, row []any) { row[0] = repeats[i] })
		db.Run(fmt.Sprintf("CREATE VIEW t AS SELECT x FROM repeats UNION ALL SELECT i FROM @series(1, %d)", distinct))
	})
}

func TestPlaysFromSQLiteMergeInDuckDB(t *testing.T) {
	lite, duck := engines.Open(t, "sqlite"), engines.Open(t, "duckdb")
	lite.Load("words", realdata.Shakespeare)
	duck.Load("words", realdata.Shakespeare)
	for _, builder := range []string{"distinct_sketch", "freq_sketch", "count_sketch"} {
		plays := lite.Rows("SELECT " + builder + "(word) FROM words GROUP BY work")
		duck.Create(builder+"es", "s BLOB", len(plays), func(i int, row []any) { row[0] = plays[i][0] })
		merged := engines.Get[[]byte](duck, "SELECT sketch_merge(s) FROM "+builder+"es")
		for _, db := range []*engines.DB{lite, duck} {
			if !bytes.Equal(merged, engines.Get[[]byte](db, "SELECT "+builder+"(word) FROM words")) {
				t.Errorf("the merged %s differs from %s's of the whole", builder, db.Engine)
			}
		}
	}
}

func TestSameBytesOnAnyThreads(t *testing.T) {
	db := engines.Open(t, "duckdb")
	db.Run(`CREATE TABLE ordered AS SELECT range * range % 300007 AS x FROM range(1200000);
		CREATE TABLE shuffled AS SELECT x FROM ordered ORDER BY hash(rowid)`)
	const query = "SELECT distinct_sketch(x) || freq_sketch(x) || count_sketch(x) || freq_sketch(x, 0.2, 'deletes=true') FROM "
	db.Run("SET threads = 1")
	want := engines.Get[[]byte](db, query+"ordered")
	db.Run("SET threads = 8")
	if !bytes.Equal(engines.Get[[]byte](db, query+"shuffled"), want) {
		t.Error("the bytes differ")
	}
}
