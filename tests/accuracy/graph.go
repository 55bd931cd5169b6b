package main

import (
	"fmt"
	"strconv"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/graph"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
	"github.com/sqlsketch/sqlsketch/tests/internal/realdata"
)

// network is a stream of edges.
type network struct {
	name      string
	natural   bool
	us, vs    []value.Key
	triangles float64
}

func newNetwork(name string, edges []bruteforce.Edge) network {
	n := network{name: name, triangles: float64(bruteforce.Triangles(edges))}
	for _, e := range edges {
		n.us, n.vs = append(n.us, value.Key(e.U)), append(n.vs, value.Key(e.V))
	}
	return n
}

func realNetwork(name string, set realdata.Set) []network {
	edges := each(realRows(set), func(row []string) bruteforce.Edge {
		return bruteforce.Edge{U: must.Get(strconv.Atoi(row[0])), V: must.Get(strconv.Atoi(row[1]))}
	})
	if edges == nil {
		return nil
	}
	n := newNetwork(name, edges)
	n.natural = true
	return []network{n}
}

// cliques returns the first m edges of many cliques of the given size.
func cliques(size, m int) network {
	var edges []bruteforce.Edge
	for first := 0; len(edges) < m; first += size {
		for u := range size {
			for v := range u {
				edges = append(edges, bruteforce.Edge{U: first + u, V: first + v})
			}
		}
	}
	return newNetwork(fmt.Sprintf("%d edges in cliques of %d", m, size), edges[:m])
}

// books returns groups of triangles that each rest on one edge.
func books(n, pages int) network {
	var edges []bruteforce.Edge
	for book := range n {
		spine := book * (pages + 2)
		edges = append(edges, bruteforce.Edge{U: spine, V: spine + 1})
		for page := spine + 2; page < spine+2+pages; page++ {
			edges = append(edges, bruteforce.Edge{U: spine, V: page}, bruteforce.Edge{U: spine + 1, V: page})
		}
	}
	return newNetwork(fmt.Sprintf("%d × %d triangles on an edge", n, pages), edges)
}

func graphScenarios() (all []scenario) {
	add := func(s setting, effort int, networks ...network) {
		for _, n := range networks {
			all = append(all, graphScenario(n, s).times(effort))
		}
	}
	snap := append(realNetwork("ego-Facebook", realdata.Facebook), realNetwork("cit-HepTh", realdata.Citations)...)
	add(setting{}, 1, snap...)
	// eps = 0.3 keeps 4,269 edges.
	coarse := setting{eps: 0.3, delta: 0.05}
	add(coarse, 1, snap...)
	add(coarse, 1, cliques(10, 4269), cliques(10, 4270), cliques(10, 5000), cliques(3, 30_000), cliques(200, 19_900),
		books(1, 5000), books(200, 50), newNetwork("random, sparse", bruteforce.RandomGraph(random(1), 2000, 20_000)))
	add(setting{eps: 0.6, delta: 0.001}, 5, cliques(20, 15_000))
	return all
}

func graphScenario(n network, s setting) scenario {
	return scenario{input: n.name, natural: n.natural, setting: s, trial: func(t trial) {
		config := graph.Config{Eps: s.eps, Delta: s.delta, Seed: t.seed}
		counter := must.Get(graph.NewTriangles(config))
		counter.AddBatch(n.us, n.vs)
		a := compareWhole(must.Get(counter.Bounds(confidence)), n.triangles, n.triangles)
		if s.eps > 0 {
			_, err := counter.Count()
			a.refused = err != nil
		}
		t.record(question{statistic: "triangles"}, a)
		if t.proves {
			build := func(from, to int) *graph.Sketch {
				sketch := must.Get(graph.New(config))
				must.Do(sketch.AddBatch(n.us[from:to], n.vs[from:to]))
				return sketch
			}
			t.proveSame(mergeClaim, build(0, len(n.us)), merged(t.rng, len(n.us), build))
		}
	}}
}
