package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"time"
)

// The grid is the queries that users run: each function on each column, grouped in
// each way, from a table on disk and from Parquet.

var gridGroupings = []string{"", "day", "country", "shop"}

// fewTexts is the column whose exact queries are at their best.
const fewTexts = "name"

// gridFamily is some of our calls, and the peers that they share.
type gridFamily struct {
	calls      []gridCall
	columns    []string
	peer       string // a call, or "" for the exact GROUP BY
	clickHouse string // a call, or "" for none
}

// gridCall has the targets for its mean, for each cell, and for the cells of few texts.
type gridCall struct {
	call               string
	mean, cell, fewest float64
}

var (
	countedColumns = []string{"visitor", "line", fewTexts}
	gridFamilies   = []gridFamily{
		{[]gridCall{{"approx_distinct(x)", 1.1, 0.8, 0.6}}, countedColumns, "approx_count_distinct(x)", "uniqCombined64(x)"},
		{[]gridCall{{"entropy_est(x)", 3, 2, 0.6}, {"fk(x, 2)", 3, 2, 0.6}, {"negmoment(x, -1, 0.05)", 2, 1.2, 0.6}}, countedColumns, "", ""},
		{[]gridCall{{"len(top_items(x, 10))", 3.5, 2, 2}}, countedColumns, "len(approx_top_k(x, 10))", "length(topK(10)(x))"},
		{[]gridCall{{"quantile_est(x, 0.5)", 4, 3, 3}}, []string{"latency"}, "approx_quantile(x, 0.5)", "quantileTDigest(0.5)(x)"},
		{[]gridCall{{"quantile_est(x, 0.999)", 4, 3, 3}, {"quantile_est(x, [0.5, 0.9, 0.999])[3]", 0, 0, 0}},
			[]string{"latency"}, "approx_quantile(x, 0.999)", "quantileTDigest(0.999)(x)"},
		{[]gridCall{{"quantile_est(x, 0.999, 0.01, 'error=relative')", 4, 3, 3}, {"quantile_est(x, 0.999, NULL, 'error=relative')", 4, 3, 3}},
			[]string{"latency"}, "approx_quantile(x, 0.999)", "quantileDD(0.01, 0.999)(x)"},
	}
)

type gridCell struct{ column, grouping, source string }

func (c gridCell) String() string {
	return fmt.Sprintf("%s by %s from %s", c.column, cmp.Or(c.grouping, "nothing"), c.source)
}

// query sums a call over the groups.
func (c gridCell) query(call, from string) string {
	call = strings.NewReplacer("(x)", "("+c.column+")", "(x,", "("+c.column+",").Replace(call)
	if c.grouping != "" {
		from += " GROUP BY " + c.grouping
	}
	return fmt.Sprintf("SELECT sum(a) FROM (SELECT %s AS a FROM %s)", call, from)
}

// exact costs the same for every function of the frequencies.
func (c gridCell) exact(from string) string {
	keys := strings.TrimPrefix(c.grouping+", "+c.column, ", ")
	return c.query("sum(1 / f)", fmt.Sprintf("(SELECT %s, count(*) AS f FROM %s GROUP BY %[1]s)", keys, from))
}

// speedUps has each cell's figure, by the name of a comparison.
type speedUps map[string]map[gridCell]float64

func (s speedUps) record(name string, cell gridCell, ours, peer []float64) float64 {
	if s[name] == nil {
		s[name] = map[gridCell]float64{}
	}
	s[name][cell] = medianRatio(peer, ours)
	return s[name][cell]
}

func grid(r *report) {
	var data *events
	open := sync.OnceFunc(func() { data = openEvents() })
	r.start("grid", "The grid: DuckDB, loaded, 2 threads, 20M rows",
		"| ours | cell | ms | result | peer's ms | result | speed-up | ClickHouse's ms | speed-up |\n|---|---|--:|--:|--:|--:|--:|--:|--:|")
	figures := speedUps{}
	for _, family := range gridFamilies {
		for _, source := range []string{"table", "Parquet"} {
			for _, column := range family.columns {
				for _, grouping := range gridGroupings {
					if cell := (gridCell{column, grouping, source}); r.wants(family.calls[0].call + "/" + cell.String()) {
						open()
						family.measure(data, cell, figures)
					}
				}
			}
		}
	}
	if data != nil {
		data.Close()
		summarise(r, figures)
	}
}

const againstClickHouse = " against ClickHouse"

func (f gridFamily) measure(data *events, cell gridCell, figures speedUps) {
	from := "events"
	if cell.source == "Parquet" {
		from = "'" + data.parquet + "'"
	}
	var contenders []contender
	for _, c := range f.calls {
		contenders = append(contenders, data.duckDB.query(c.call, cell.query(c.call, from)))
	}
	peer, peerQuery := len(contenders), cell.exact(from)
	if f.peer != "" {
		peerQuery = cell.query(f.peer, from)
	}
	contenders = append(contenders, data.duckDB.query("", peerQuery))
	if f.clickHouse != "" && cell.source == "Parquet" {
		contenders = append(contenders, data.clickHouse.query("", cell.query(f.clickHouse, "file("+from+")")))
	}
	ms, results := raceFor(3, 2*time.Second, contenders...)
	for i, c := range f.calls {
		clickHouse := "|"
		if len(ms) > peer+1 {
			clickHouse = fmt.Sprintf("%.0f | %.2f", median(ms[peer+1]), figures.record(c.call+againstClickHouse, cell, ms[i], ms[peer+1]))
		}
		fmt.Printf("| `%s` | %s | %.0f | %s | %.0f | %s | %.2f | %s |\n", c.call, cell, median(ms[i]), results[i],
			median(ms[peer]), results[peer], figures.record(c.call, cell, ms[i], ms[peer]), clickHouse)
	}
}

func summarise(r *report, figures speedUps) {
	fmt.Print("\n### The grid's speed-ups\n\n" + figureHeader + "\n")
	worst := func(name string, cells map[gridCell]float64, target float64, among func(gridCell) bool) {
		if some := slices.DeleteFunc(slices.Collect(maps.Keys(cells)), func(c gridCell) bool { return !among(c) }); len(some) > 0 {
			cell := slices.MinFunc(some, func(a, b gridCell) int { return cmp.Compare(cells[a], cells[b]) })
			r.atLeast(fmt.Sprintf("%s: %s", name, cell), cells[cell], target)
		}
	}
	for _, family := range gridFamilies {
		for _, c := range family.calls {
			if cells, name := figures[c.call], "`"+c.call+"`"; cells != nil {
				r.atLeast(name+", geometric mean", geometricMean(cells), c.mean)
				worst(name+", worst", cells, c.cell, func(c gridCell) bool { return c.column != fewTexts })
				worst(name+", worst of few texts", cells, c.fewest, func(c gridCell) bool { return c.column == fewTexts })
			}
			if cells, name := figures[c.call+againstClickHouse], "`"+c.call+"`"+againstClickHouse; cells != nil {
				r.atLeast(name+", geometric mean", geometricMean(cells), 1)
				worst(name+", worst", cells, 0, func(gridCell) bool { return true })
			}
		}
	}
}

func geometricMean(cells map[gridCell]float64) float64 {
	logs := 0.0
	for _, figure := range cells {
		logs += math.Log(figure)
	}
	return math.Exp(logs / float64(len(cells)))
}
