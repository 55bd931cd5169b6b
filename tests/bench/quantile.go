package main

import "fmt"

// quantileSpeed has the uses of quantiles that the grid lacks.
func quantileSpeed(r *report) {
	db := openLoaded(map[string]string{
		"requests": `SELECT i, i % 200 AS country, TIMESTAMP '2026-01-01' + to_milliseconds(i) AS started,
			-ln(((hash(i) >> 11) + 0.5) / 2 ^ 53) AS latency, started + to_milliseconds(500 * latency) AS ended,
			(hash(-i) % 100 + 1) / 10 AS weight FROM range(10000000) t(i)`,
		"recent": "SELECT i, latency FROM requests WHERE i < 300000",
	})
	defer db.Close()
	r.start("quantiles", "Quantiles: DuckDB, loaded, 2 threads, 10M rows, or 300,000 in a window", speedHeader)
	moving := func(call string) contender {
		return db.query("`"+call+"` over 1,000 rows",
			fmt.Sprintf("SELECT sum(m) FROM (SELECT %s OVER (ORDER BY i ROWS 999 PRECEDING) AS m FROM recent)", call))
	}
	r.speed(moving("quantile_est(latency, 0.5)"), moving("quantile_disc(latency, 0.5)"), 0.1)
	byCountry := func(call string) contender {
		return db.query("`"+call+"` by country", fmt.Sprintf("SELECT max(a) FROM (SELECT %s AS a FROM requests GROUP BY country)", call))
	}
	r.speed(byCountry("epoch(quantile_est(started, 0.5))"), byCountry("epoch(approx_quantile(started, 0.5))"), 0)
	r.speed(byCountry("epoch(quantile_est(ended, 0.5))"), byCountry("epoch(approx_quantile(ended, 0.5))"), 0)
	r.speed(byCountry("quantile_est_weighted(latency, weight, 0.5)"), byCountry("approx_quantile(latency, 0.5)"), 0)
	r.speed(byCountry("sketch_quantile(quantile_sketch(latency), 0.999)"), byCountry("approx_quantile(latency, 0.999)"), 0)
}
