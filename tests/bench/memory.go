package main

import (
	"fmt"
	"runtime"
)

// groupMemory measures the peak of a whole Python process that runs one query. The
// rows are made on the fly, so that no table counts.
func groupMemory(r *report) {
	if runtime.GOOS != "linux" {
		return
	}
	r.start("memory", "Peak memory of a GROUP BY, loaded in DuckDB", figureHeader)
	peak := func(query string) float64 {
		db := openLoaded(nil)
		defer db.Close()
		db.rows(query)
		return float64(processStatus(db.python.Pid(), "VmHWM")) / 1e6
	}
	grouped := func(call, rows string) string {
		return fmt.Sprintf("SELECT sum(a) FROM (SELECT %s AS a FROM (%s) GROUP BY g)", call, rows)
	}
	exact := func(rows string) string {
		return fmt.Sprintf("SELECT sum(1 / f) FROM (SELECT count(*) AS f FROM (%s) GROUP BY g, x)", rows)
	}
	beside := func(name string, limit float64, ours, peer string, allowance float64) {
		r.atMost(name, limit, func() (float64, string) {
			a, b := peak(ours), peak(peer)
			return (a - allowance) / b, fmt.Sprintf("%.0f and %.0f MB", a, b)
		})
	}
	texts := func(groups int) string {
		return fmt.Sprintf("SELECT hash(range, 1) %% %d AS g, '/products/item-' || hash(range) %% 5000000 AS x FROM range(10000000)", groups)
	}
	beside("`negmoment` over exact, 10M texts in 250 groups", 0.7, grouped("negmoment(x, -1, 0.05)", texts(250)), exact(texts(250)), 0)
	beside("`entropy_est` over exact, the same in 20,000 groups", 0.5, grouped("entropy_est(x)", texts(20000)), exact(texts(20000)), 0)
	beside("`top_items` less 100 MB over `approx_top_k`, the same", 1.5,
		grouped("len(top_items(x, 10))", texts(20000)), grouped("len(approx_top_k(x, 10))", texts(20000)), 100)
	const repeats = "SELECT hash(range, 1) % 20000 AS g, (hash(range) % 100)::BIGINT AS x FROM range(60000000)"
	beside("`entropy_est` over exact, 20,000 groups of 3,000 rows and 100 values", 1, grouped("entropy_est(x)", repeats), exact(repeats), 0)

	const integers = "SELECT range % 100000 AS g, (hash(range) // 2)::BIGINT AS x FROM range(40000000)"
	for _, call := range []string{"approx_distinct(x)", "entropy_est(x)", "quantile_est(x, 0.5)", "len(top_items(x, 10))"} {
		r.atMost("`"+call+"`, 100,000 groups of 400 BIGINTs: MB", 700, func() (float64, string) { return peak(grouped(call, integers)), "" })
	}
	r.atMost("`graph_matching`, 1M groups of 4 rows: MB", 400, func() (float64, string) {
		return peak(grouped("graph_matching(u, v).weight", "SELECT range % 1000000 AS g, range AS u, range + 7 AS v FROM range(4000000)")), ""
	})
}
