package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/apache/datasketches-go/frequencies"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
	"github.com/sqlsketch/sqlsketch/tests/internal/logic"
	"github.com/sqlsketch/sqlsketch/tests/internal/realdata"
)

// topSpeed has the top lists that the grid lacks, beside the exact queries.
func topSpeed(r *report) {
	db := openLoaded(map[string]string{
		"orders": `SELECT hash(i, 1) % 200 AS country, (3e6 * ((hash(i, 2) >> 11) / 2 ^ 53) ^ 4)::BIGINT AS customer,
			(hash(i, 3) % 10000) / 100 AS amount FROM range(10000000) t(i)`,
		"haystack": "SELECT CASE WHEN i % 20001 = 20000 THEN -1 ELSE i END AS x FROM range(20001000) t(i)",
	})
	defer db.Close()
	r.start("top lists", "Top lists: DuckDB, loaded, 2 threads, 10M orders, or 1,000 rows of a value among 20M unique ones", speedHeader)
	const sums = "SELECT sum(a) FROM (SELECT max(total) AS a FROM (SELECT %s AS g, sum(amount) AS total FROM orders GROUP BY g, customer) GROUP BY g)"
	r.speed(db.query("`top_by(customer, amount, 10)`", "SELECT top_by(customer, amount, 10)[1].total FROM orders"),
		db.query("`GROUP BY`", fmt.Sprintf(sums, "0")), 1)
	r.speed(db.query("`top_by(customer, amount, 10)` by country",
		"SELECT sum(a) FROM (SELECT top_by(customer, amount, 10)[1].total AS a FROM orders GROUP BY country)"),
		db.query("`GROUP BY`", fmt.Sprintf(sums, "country")), 1)
	r.speed(db.query("`heavy_hitters(x, 0.2, NULL, 'norm=2')`", "SELECT heavy_hitters(x, 0.2, NULL, 'norm=2')[1].count FROM haystack"),
		db.query("`GROUP BY`", "SELECT max(f) FROM (SELECT count(*) AS f FROM haystack GROUP BY x)"), 1)
}

// ranking is an input for a top list. Each part gets a sketch of its own, and those are merged.
type ranking struct {
	name  string
	n     int
	parts [][]weighted
}

type weighted struct{ key, weight int64 }

func rankings() (all []ranking) {
	const rows = 400_000
	rng := rand.New(rand.NewPCG(1, 1))
	orders, steps := make([]weighted, rows), make([]weighted, 100_000)
	for i := range orders {
		orders[i] = weighted{int64(100_000 * math.Pow(rng.Float64(), 2)), 1 + int64(100*math.Exp(rng.NormFloat64()))}
	}
	for i, k := range rng.Perm(len(steps)) {
		steps[i] = weighted{int64(k + 1), int64(k + 1)}
	}
	for _, in := range []ranking{{"orders of 100,000 customers", 100, [][]weighted{orders}}, {"k with a weight of k", 10, [][]weighted{steps}}} {
		sorted := func(name string, by func(weighted) int64) ranking {
			compare := func(a, b weighted) int { return cmp.Compare(by(a), by(b)) }
			return ranking{in.name + name, in.n, [][]weighted{slices.SortedStableFunc(slices.Values(in.parts[0]), compare)}}
		}
		all = append(all, in,
			sorted(", largest first", func(w weighted) int64 { return -w.weight }),
			sorted(", smallest first", func(w weighted) int64 { return w.weight }),
			sorted(", by value", func(w weighted) int64 { return w.key }),
			ranking{in.name + ", 40 parts merged", in.n, slices.Collect(slices.Chunk(in.parts[0], len(in.parts[0])/40))})
	}
	all = append(all, ranking{"overlapping sessions", 100, [][]weighted{sessions(rng)}})
	if works := trigrams(); works != nil {
		all = append(all, ranking{"Shakespeare's trigrams", 100, [][]weighted{slices.Concat(works...)}},
			ranking{"Shakespeare's trigrams, merged by work", 100, works})
	}
	return all
}

// sessions returns a log in which each value's rows come within 2,000 of each other.
func sessions(rng *rand.Rand) (log []weighted) {
	for k := range int64(80_000) {
		start := len(log)
		for range 1 + int(math.Exp(1.5+0.6*rng.NormFloat64())) {
			log = append(log, weighted{k, int64(start + rng.IntN(2000))}) // its time, for now
		}
	}
	slices.SortStableFunc(log, func(a, b weighted) int { return cmp.Compare(a.weight, b.weight) })
	for i := range log {
		log[i].weight = 1
	}
	return log
}

// trigrams returns each run of three words, by work, or nil without the data.
func trigrams() (works [][]weighted) {
	words, _ := realdata.Shakespeare.Read()
	for i, row := range words {
		if i == 0 || row[0] != words[i-1][0] {
			works = append(works, nil)
		} else if i > 1 && row[0] == words[i-2][0] {
			key := value.TextKey(words[i-2][1]+" "+words[i-1][1]+" "+row[1]) >> 12 // which a float64 can hold
			works[len(works)-1] = append(works[len(works)-1], weighted{int64(key), 1})
		}
	}
	return works
}

// topWinners counts how many of the true top values each system lists.
func topWinners(r *report) {
	r.start("top winners", "Top lists: how many of the top n are found",
		"| rows | n | ours | ClickHouse `topKWeighted` | DataSketches | target |\n|---|--:|--:|--:|--:|---|")
	if !r.wants("all") {
		return
	}
	clickHouse := openClickHouse()
	defer clickHouse.Close()
	for _, in := range rankings() {
		exact := map[int64]int64{}
		for _, row := range slices.Concat(in.parts...) {
			exact[row.key] += row.weight
		}
		cut := slices.Sorted(maps.Values(exact))[len(exact)-in.n]
		found := func(keys []int64) int {
			return len(slices.DeleteFunc(keys, func(k int64) bool { return exact[k] < cut }))
		}
		ours, theirs, apache := found(in.ours()), found(in.topKWeighted(clickHouse)), found(in.frequentItems())
		fmt.Printf("| %s | %d | %d | %d | %d | %s |\n", in.name, in.n, ours, theirs, apache, r.verdict(ours >= max(theirs, apache), "the most"))
	}
}

func (in ranking) ours() (keys []int64) {
	var all heavy.Sketch
	for _, part := range in.parts {
		var s heavy.Sketch
		for _, row := range part {
			must.Do(s.AddWeighted(value.Int(row.key), row.weight))
		}
		must.Do(all.Merge(&s))
	}
	for _, it := range must.Get(all.Top(in.n)) {
		keys = append(keys, int64(it.Value.Key))
	}
	return keys
}

// frequentItems has up to 3,072 counters, to our 2,000.
func (in ranking) frequentItems() (keys []int64) {
	var all *frequencies.LongsSketch
	for _, part := range in.parts {
		s := must.Get(frequencies.NewLongsSketchWithMaxMapSize(frequentMapSize))
		for _, row := range part {
			must.Do(s.UpdateMany(row.key, row.weight))
		}
		if all != nil {
			s = must.Get(all.Merge(s))
		}
		all = s
	}
	rows := must.Get(all.GetFrequentItems(frequencies.ErrorTypeEnum.NoFalseNegatives))
	for _, row := range rows[:min(in.n, len(rows))] {
		keys = append(keys, row.GetItem())
	}
	return keys
}

func (in ranking) topKWeighted(db *database) (keys []int64) {
	folder := must.Get(os.MkdirTemp("", "sqlsketch-bench-"))
	defer os.RemoveAll(folder)
	var text []byte
	for i, part := range in.parts {
		for _, row := range part {
			text = fmt.Appendf(text, "%d,%d,%d\n", i, row.key, row.weight)
		}
	}
	file := filepath.Join(folder, "rows.csv")
	must.Do(os.WriteFile(file, text, 0o600))
	query := fmt.Sprintf(`SELECT toFloat64(arrayJoin(topKWeightedMerge(%[1]d)(s))) FROM (SELECT topKWeightedState(%[1]d)(k, w) AS s
		FROM file('%s', CSV, 'part Int32, k Int64, w UInt64') GROUP BY part ORDER BY part) SETTINGS max_threads = 1`, in.n, file)
	for _, row := range db.rows(query) {
		key, _ := logic.Number(logic.Show(row[0]))
		keys = append(keys, int64(key))
	}
	return keys
}
