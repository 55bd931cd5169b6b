package tests

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
	"github.com/sqlsketch/sqlsketch/tests/internal/realdata"
)

// eachThreading runs a test on one stream, and in DuckDB on several threads too.
// from stands for table t. DuckDB scans a small table on one thread whatever
// the setting, so there it is cut into branches that run side by side.
func eachThreading(t *testing.T, db *engines.DB, cutBy string, test func(t *testing.T, from string)) {
	if db.Engine == "duckdb" {
		db.Run("SET threads = 8")
		branches := make([]string, 8)
		for i := range branches {
			branches[i] = fmt.Sprintf("SELECT * FROM t WHERE hash(%s) %% 8 = %d", cutBy, i)
		}
		t.Run("8 threads", func(t *testing.T) { test(t, "("+strings.Join(branches, " UNION ALL ")+")") })
		db.Run("SET threads = 1")
	}
	t.Run("one stream", func(t *testing.T) { test(t, "t") })
}

// cellNumber reads a number of any type, or a node that DuckDB shows as text.
func cellNumber(cell any) float64 {
	if b, ok := cell.(bool); ok {
		return map[bool]float64{true: 1}[b]
	}
	x, err := strconv.ParseFloat(fmt.Sprint(cell), 64)
	if err != nil {
		panic(err)
	}
	return x
}

func tableEdges(rows [][]any) (edges []bruteforce.Edge) {
	for _, row := range rows {
		edges = append(edges, bruteforce.Edge{U: int(cellNumber(row[0])), V: int(cellNumber(row[1])), Weight: 1})
	}
	return edges
}

// listedEdges returns, by id, the edges in a list that query selects beside it.
func listedEdges(db *engines.DB, list, query string) map[int][]bruteforce.Edge {
	byID := map[int][]bruteforce.Edge{}
	for _, row := range db.Rows("SELECT @field(value, u), @field(value, v), r.id FROM (" + query + ") r, @each(" + list + ")") {
		id := int(cellNumber(row[2]))
		byID[id] = append(byID[id], tableEdges([][]any{row})...)
	}
	return byID
}

var realGraphs = []struct {
	name         string
	set          realdata.Set
	eps          string // keeps under a quarter of the edges
	spannerShare float64
}{
	{"ego-Facebook", realdata.Facebook, "NULL", 0.1},
	{"cit-HepTh", realdata.Citations, "0.07", 0.5},
}

// exactGraph is a data set's edges, and what brute force says of them.
type exactGraph struct {
	input                        []bruteforce.Edge
	edges, components, triangles float64 // edges leaves out loops and repeats
}

func readGraph(t *testing.T, set realdata.Set) (g exactGraph) {
	simple := map[[2]int]bool{}
	for _, row := range set.Rows(t) {
		u, v := int(cellNumber(row[0])), int(cellNumber(row[1]))
		g.input = append(g.input, bruteforce.Edge{U: u, V: v, Weight: 1})
		if u != v {
			simple[[2]int{min(u, v), max(u, v)}] = true
		}
	}
	components, _ := bruteforce.Components(g.input)
	g.edges, g.components, g.triangles = float64(len(simple)), float64(components), float64(bruteforce.Triangles(g.input))
	return g
}

func TestRealGraphs(t *testing.T) {
	for _, g := range realGraphs {
		t.Run(g.name, func(t *testing.T) {
			exact, blobs := readGraph(t, g.set), map[string]bool{}
			engines.Each(t, func(t *testing.T, db *engines.DB) {
				db.Load("t", g.set)
				eachThreading(t, db, "u, v", func(t *testing.T, from string) {
					row := db.Rows("SELECT graph_components(u, v), graph_is_bipartite(u, v), graph_triangles(u, v, 0.03), " +
						"graph_components('n' || u, 'n' || v), graph_sketch(u, v) FROM " + from)[0]
					for i, want := range []float64{exact.components, 0, exact.triangles, exact.components} {
						if cellNumber(row[i]) != want {
							t.Errorf("column %d is %v, want %v", i, row[i], want)
						}
					}
					blobs[string(row[4].([]byte))] = true

					db.Run("CREATE TABLE result AS SELECT 0 AS id, graph_spanner(u, v, 3) AS s, graph_matching(u, v) AS m FROM " + from)
					defer db.Run("DROP TABLE result")
					spanner := listedEdges(db, "r.s", "SELECT * FROM result")[0]
					if float64(len(spanner)) > g.spannerShare*exact.edges {
						t.Errorf("the spanner has %d edges", len(spanner))
					}
					if g.set == realdata.Facebook { // the check is slow on the larger graph
						if err := bruteforce.CheckSpanner(exact.input, spanner, 3); err != nil {
							t.Error(err)
						}
					}
					weight, err := bruteforce.MatchingWeight(exact.input, listedEdges(db, "@field(r.m, edges)", "SELECT * FROM result")[0])
					m := db.Rows("SELECT @field(m, weight), @field(m, upper) FROM result")[0]
					if upper := cellNumber(m[1]); err != nil || weight != cellNumber(m[0]) || upper < weight || upper > 2*weight {
						t.Errorf("a matching of %v edges has weight and upper %v: %v", weight, m, err)
					}
					t.Logf("spanner %d edges, matching %v", len(spanner), m)
				})
			})
			if len(blobs) > 1 {
				t.Error("the sketch depends on the engine or the threads")
			}
		})
	}
}

func TestTrianglesFromAQuarterOfTheEdges(t *testing.T) {
	for _, g := range realGraphs {
		t.Run(g.name, func(t *testing.T) {
			exact := readGraph(t, g.set)
			engines.Each(t, func(t *testing.T, db *engines.DB) {
				db.Load("t", g.set)
				near := 0
				for seed := range 20 {
					query := fmt.Sprintf("SELECT graph_triangles(u, v, %s, 'seed=%d') FROM t", g.eps, seed)
					if math.Abs(engines.Get[float64](db, query)/exact.triangles-1) <= 0.07 {
						near++
					}
				}
				row := db.Rows(fmt.Sprintf(`SELECT @json(sketch_info(s), kept_edges), sketch_triangles(s), (SELECT graph_triangles(u, v, %[1]s) FROM t)
					FROM (SELECT graph_sketch(u, v, %[1]s) AS s FROM (SELECT v AS u, u AS v FROM t UNION ALL SELECT u, v FROM t))`, g.eps))[0]
				t.Logf("%d of 20 seeds within 7%%, from %v edges", near, row[0])
				if near < 19 || cellNumber(row[0]) >= exact.edges/4 {
					t.Error("want 19 of 20 from under a quarter of the edges")
				}
				if row[1] != row[2] {
					t.Errorf("repeated and reversed edges gave %v, not %v", row[1], row[2])
				}
			})
		})
	}
}

// Each group is a small random graph, read whole and through sliding frames,
// which both engines build by merging.
func TestGraphsAgainstBruteForce(t *testing.T) {
	const groups, size, frame = 40, 50, 35
	rng := rand.New(rand.NewPCG(7, 7))
	var edges []bruteforce.Edge
	for g := range groups {
		for _, e := range bruteforce.RandomGraph(rng, 3+rng.IntN(10), size) {
			e.Weight = math.Ceil(math.Exp(8*rng.Float64())) / 4
			switch g % 4 {
			case 0: // bipartite
				e.U, e.V = e.U&^1, e.V|1
			case 1: // in pieces
				e.V = e.U&^3 | e.V&3
			}
			edges = append(edges, e)
		}
	}
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		db.Create("t", "i BIGINT, g BIGINT, u BIGINT, v BIGINT, w DOUBLE", len(edges), func(i int, row []any) {
			row[0], row[1], row[2], row[3], row[4] = int64(i), int64(i/size), int64(edges[i].U), int64(edges[i].V), edges[i].Weight
		})
		eachThreading(t, db, "i", func(t *testing.T, from string) {
			checkGraphAnswers(t, db, "SELECT g AS id, "+fmt.Sprintf(graphCalls, "")+" FROM "+from+" GROUP BY g",
				func(g int) []bruteforce.Edge { return edges[g*size:][:size] })
			over := fmt.Sprintf("OVER (PARTITION BY g ORDER BY i ROWS %d PRECEDING)", frame)
			checkGraphAnswers(t, db, "SELECT * FROM (SELECT i AS id, "+fmt.Sprintf(graphCalls, over)+" FROM "+from+") WHERE id % 7 = 0",
				func(i int) []bruteforce.Edge { return edges[max(i-frame, i-i%size) : i+1] })
		})
	})
}

// graphCalls are the columns that checkGraphAnswers needs, each with room for an OVER clause.
const graphCalls = "graph_components(u, v) %[1]s AS c, graph_is_bipartite(u, v) %[1]s AS b, graph_triangles(u, v) %[1]s AS n, " +
	"graph_spanner(u, v, 2) %[1]s AS s2, graph_spanner(u, v, 3) %[1]s AS s3, " +
	"graph_matching(u, v) %[1]s AS plain, graph_matching(u, v, w) %[1]s AS weighted"

func checkGraphAnswers(t *testing.T, db *engines.DB, query string, inputOf func(id int) []bruteforce.Edge) {
	db.Run("CREATE TABLE result AS " + query)
	defer db.Run("DROP TABLE result")
	lists := map[string]map[int][]bruteforce.Edge{}
	for _, list := range []string{"r.s2", "r.s3", "@field(r.plain, edges)", "@field(r.weighted, edges)"} {
		lists[list] = listedEdges(db, list, "SELECT * FROM result")
	}
	rows := db.Rows("SELECT id, c, b, n, @field(plain, weight), @field(plain, upper), @field(weighted, weight), @field(weighted, upper) FROM result")
	if len(rows) == 0 {
		t.Fatal("no results")
	}
	for _, row := range rows {
		id := int(cellNumber(row[0]))
		input := inputOf(id)
		components, bipartite := bruteforce.Components(input)
		if cellNumber(row[1]) != float64(components) || cellNumber(row[2]) != cellNumber(bipartite) || cellNumber(row[3]) != float64(bruteforce.Triangles(input)) {
			t.Fatalf("%v: got %v", input, row[1:4])
		}
		for stretch, list := range map[int]string{2: "r.s2", 3: "r.s3"} {
			if err := bruteforce.CheckSpanner(input, lists[list][id], stretch); err != nil {
				t.Fatalf("%v: %v", input, err)
			}
		}
		unweighted := make([]bruteforce.Edge, len(input))
		for i, e := range input {
			unweighted[i] = bruteforce.Edge{U: e.U, V: e.V, Weight: 1}
		}
		for _, m := range []struct {
			input []bruteforce.Edge
			list  string
			got   []any
			ratio float64
		}{{unweighted, "@field(r.plain, edges)", row[4:6], 2}, {input, "@field(r.weighted, edges)", row[6:8], 2.25}} {
			weight, err := bruteforce.MatchingWeight(m.input, lists[m.list][id])
			got, upper, best := cellNumber(m.got[0]), cellNumber(m.got[1]), bruteforce.BestMatching(m.input)
			if err != nil || got > weight || best > upper || best > m.ratio*got {
				t.Fatalf("%v: weight and upper %v, best %v: %v", m.input, m.got, best, err)
			}
		}
	}
}

func TestOddCycleAcrossThreads(t *testing.T) {
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		db.Run("CREATE TABLE t AS SELECT i FROM @series(0, 100000)")
		eachThreading(t, db, "i", func(t *testing.T, from string) {
			row := db.Rows("SELECT graph_is_bipartite(i, (i + 1) % 100001), graph_is_bipartite(i % 100000, (i + 1) % 100000), " +
				"graph_components(i, (i + 1) % 100001) FROM " + from)[0]
			if cellNumber(row[0]) != 0 || cellNumber(row[1]) != 1 || cellNumber(row[2]) != 1 {
				t.Errorf("got %v for an odd cycle, an even one, and the components", row)
			}
		})
	})
}
