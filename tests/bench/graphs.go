package main

import (
	"fmt"
	"os"

	"github.com/sqlsketch/sqlsketch/tests/internal/realdata"
)

// Each node takes the least label among its neighbours until none changes. Only
// the nodes that changed take part in the next round.
const recursiveComponents = `
WITH RECURSIVE both_ways AS MATERIALIZED (SELECT u, v FROM citations UNION ALL SELECT v, u FROM citations),
labels(node, label) USING KEY (node) AS (
  SELECT u, least(u, min(v)) FROM both_ways GROUP BY u
  UNION ALL
  SELECT e.v, min(changed.label) FROM labels changed
  JOIN both_ways e ON e.u = changed.node JOIN recurring.labels known ON known.node = e.v
  WHERE changed.label < known.label GROUP BY e.v)
SELECT count(DISTINCT label) FROM labels`

const joinedTriangles = `
WITH e AS MATERIALIZED (SELECT DISTINCT least(u, v) AS a, greatest(u, v) AS b FROM citations WHERE u <> v)
SELECT count(*) FROM e x JOIN e y ON y.a = x.b JOIN e z ON z.a = x.a AND z.b = y.b`

func graphSpeed(r *report) {
	if _, err := os.Stat(realdata.Citations.Path()); err != nil {
		fmt.Println("\nGraphs and points are left out:", err)
		return
	}
	r.start("graphs", "DuckDB, 2 threads, cit-HepTh's 352,807 edges and GeoNames' 171,075 cities", speedHeader)
	db := open("duckdb", map[string]string{
		"citations": fmt.Sprintf("FROM read_csv('%s')", realdata.Citations.Path()),
		"cities":    fmt.Sprintf("FROM read_csv('%s')", realdata.Cities.Path()),
	})
	defer db.Close()
	over := func(table, call, part string) contender {
		return db.query("`"+call+"`", fmt.Sprintf("SELECT (%s)%s FROM %s", call, part, table))
	}
	r.speed(over("citations", "graph_components(u, v)", ""), db.query("recursive `USING KEY`", recursiveComponents), 10)
	r.speed(over("citations", "graph_triangles(u, v)", ""), db.query("three-way join", joinedTriangles), 0)
	edges := over("citations", "count(DISTINCT (u, v))", "")
	r.speed(over("citations", "graph_is_bipartite(u, v)", ""), edges, 0)
	r.speed(over("citations", "graph_matching(u, v)", ".weight"), edges, 0)
	r.speed(over("citations", "graph_spanner(u, v, 3)", ".len()"), edges, 0)
	points := over("cities", "count(DISTINCT (lat, lon))", "")
	r.speed(over("cities", "k_center(lat, lon, 20, NULL, 'metric=haversine')", ".radius"), points, 0)
	r.speed(over("cities", "enclosing_circle(lat, lon)", ".radius"), points, 0)
}
