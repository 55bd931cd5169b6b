package main

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/tests/internal/logic"
)

const fiveAggregates = "approx_distinct(n), entropy_est(n), fk(n, 2), negmoment(n, -1, 0.05, 'max_rows=3e8'), heavy_hitters(n, 0.01)"

func growth(r *report) {
	r.start("growth", "Growth and memory in DuckDB", figureHeader)
	r.atMost("the five main aggregates at once: time a row at 300M rows over that at 30M", 1.1, func() (float64, string) {
		db := open("duckdb", map[string]string{"small": zipfRows(30e6, "n"), "large": zipfRows(300e6, "n")})
		defer db.Close()
		ms, _ := race(db.query("", "SELECT "+fiveAggregates+" FROM small"), db.query("", "SELECT "+fiveAggregates+" FROM large"))
		return medianRatio(ms[1], ms[0]) / 10, fmt.Sprintf("%.1f and %.1f ns", median(ms[1])/300, median(ms[0])/30)
	})
	if runtime.GOOS != "linux" {
		return
	}
	memoryRatio := func(ours, peer string) func() (float64, string) {
		return func() (float64, string) {
			a, b := peakMemory(ours), peakMemory(peer)
			return a / b, fmt.Sprintf("%.1f and %.0f MB", a/1e6, b/1e6)
		}
	}
	for _, rows := range []int{30e6, 300e6} {
		// The rows are made on the fly, so that only the aggregate takes memory.
		stream := "(" + zipfRows(rows, "n") + ")"
		exact := "SELECT sum(1 / f) FROM (SELECT count(*) AS f FROM " + stream + " GROUP BY n)"
		for _, call := range []string{"freq_sketch(n)", "negmoment(n, -1, 0.05)"} {
			r.atMost(fmt.Sprintf("peak memory of `%s` over that of `GROUP BY`, %dM rows", call, rows/1e6), 0.05,
				memoryRatio("SELECT "+call+" IS NULL FROM "+stream, exact))
		}
	}
	const groups = "SELECT sum(a) FROM (SELECT %s AS a FROM range(3000000) GROUP BY range %% 1000000)"
	r.atMost("peak memory of `entropy_est` over that of `count(*)`, 1M groups of 3", 0,
		memoryRatio(fmt.Sprintf(groups, "entropy_est(range)"), fmt.Sprintf(groups, "count(*)")))
}

// peakMemory runs a query in a new process, whose heaps have no past.
func peakMemory(query string) float64 {
	output := must.Get(exec.Command(must.Get(os.Executable()), "-peak-memory-of", query).Output())
	return must.Get(strconv.ParseFloat(strings.TrimSpace(string(output)), 64))
}

func printPeakMemory(query string) {
	status := func(field string) int { return processStatus(os.Getpid(), field) }
	db := open("duckdb", nil)
	// Running the query on a few rows first pages in its code.
	must.Get(logic.Rows(db.DB, regexp.MustCompile(`range\(\d+\)`).ReplaceAllString(query, "range(100)")))
	before := status("VmRSS")
	must.Get(logic.Rows(db.DB, query))
	fmt.Println(status("VmHWM") - before)
}

// processStatus returns one of Linux's figures on a process's memory, in bytes.
func processStatus(pid int, field string) int {
	status := must.Get(os.ReadFile(fmt.Sprintf("/proc/%d/status", pid)))
	return 1024 * must.Get(strconv.Atoi(string(regexp.MustCompile(field + `:\s*(\d+)`).FindSubmatch(status)[1])))
}
