package aggregates

import (
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/graph"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const graphBuilder = "graph_sketch(u, v)"

var (
	sampledEdgeArgs = []arg{keyArg("u"), keyArg("v"), epsArg, optionsArg("delta", "seed")}
	edgesType       = udf.List(udf.Record(udf.Item.Named("u"), udf.Item.Named("v")))
)

// graphFamily reads each row as an undirected edge.
var graphFamily = family{
	Aggregates: []aggregate{{
		Name:    "graph_components",
		Doc:     "The number of connected components, exactly, in memory that grows with the nodes only.",
		Example: "SELECT graph_components(u, v) FROM edges",
		Args:    []arg{keyArg("u"), keyArg("v")},
		Returns: udf.Integer,
		Empty:   int64(0),
		New:     newForest(func(f *graph.Forest) any { return int64(f.Components()) }),
	}, {
		Name:    "graph_is_bipartite",
		Doc:     "Whether the graph has no odd cycle and no self loop, exactly.",
		Example: "SELECT graph_is_bipartite(u, v) FROM edges",
		Args:    []arg{keyArg("u"), keyArg("v")},
		Returns: udf.Boolean,
		New:     newForest(func(f *graph.Forest) any { return f.Bipartite() }),
	}, {
		Name:    "graph_triangles",
		Doc:     "The number of triangles, from a bounded sample of the edges; exact while they all fit.",
		Example: "SELECT graph_triangles(u, v) FROM edges",
		Args:    sampledEdgeArgs,
		Returns: udf.Integer,
		Empty:   int64(0),
		New:     newTriangles,
	}, {
		Name:    "graph_spanner",
		Doc:     "A subgraph in which no distance is more than stretch times as long.",
		Example: "SELECT graph_spanner(u, v, 3) FROM edges",
		Args:    []arg{itemArg("u"), itemArg("v"), paramArg("stretch", "at least 1", func(x float64) bool { return x >= 1 })},
		Returns: edgesType,
		New:     newSpanner,
	}, {
		Name:    "graph_matching",
		Doc:     "A matching, its weight, and a proven upper bound on the weight of the best one.",
		Example: "SELECT graph_matching(u, v) FROM edges",
		Args:    []arg{itemArg("u"), itemArg("v"), numberArg("w").orAbsent()},
		Returns: udf.Record(edgesType.Named("edges"), udf.Real.Named("weight"), udf.Real.Named("upper")),
		New:     newMatching,
	}, {
		Name:    "graph_sketch",
		Doc:     "A stored sketch for components, bipartiteness and triangles. It grows with the nodes.",
		Example: "SELECT sketch_info(graph_sketch(u, v)) FROM edges",
		Args:    sampledEdgeArgs,
		Returns: udf.Blob,
		New: func(p *params) (udf.State, error) {
			s, err := graph.New(graphConfig(p))
			return newState(s, addEdges, marshal), err
		},
	}},
	Scalars: []scalar{{
		Name:    "sketch_components",
		Doc:     "The number of connected components, exactly.",
		Example: "SELECT sketch_components(graph_sketch(u, v)) FROM edges",
		Args:    []arg{sketchArg("s")},
		Returns: udf.Integer,
		Call:    read(graphBuilder, func(s *graph.Sketch, _ *params) (any, error) { return int64(s.Components()), nil }),
	}, {
		Name:    "sketch_is_bipartite",
		Doc:     "Whether the graph has no odd cycle and no self loop, exactly.",
		Example: "SELECT sketch_is_bipartite(graph_sketch(u, v)) FROM edges",
		Args:    []arg{sketchArg("s")},
		Returns: udf.Boolean,
		Call:    read(graphBuilder, func(s *graph.Sketch, _ *params) (any, error) { return s.Bipartite(), nil }),
	}, {
		Name:     "sketch_triangles",
		Doc:      "The number of triangles.",
		Example:  "SELECT sketch_triangles(graph_sketch(u, v)) FROM edges",
		Args:     []arg{sketchArg("s")},
		Returns:  udf.Integer,
		Estimate: read(graphBuilder, readTriangles),
	}},
	Kinds: []kind{kindOf(blob.Graph, graph.Decode)},
}

func graphConfig(p *params) graph.Config {
	return graph.Config{Eps: p.eps, Delta: p.delta, Seed: p.seed}
}

func addEdges[S interface {
	AddBatch(us, vs []value.Key) error
}](s S, rows *udf.Batch) error {
	return s.AddBatch(rows.Keys(0), rows.Keys(1))
}

func newForest(answer func(*graph.Forest) any) func(*params) (udf.State, error) {
	return func(*params) (udf.State, error) {
		return newState(new(graph.Forest), addEdges, func(f *graph.Forest) (any, error) { return answer(f), nil }), nil
	}
}

func newTriangles(p *params) (udf.State, error) {
	add := func(t *graph.Triangles, rows *udf.Batch) error {
		t.AddBatch(rows.Keys(0), rows.Keys(1))
		return nil
	}
	result := func(t *graph.Triangles) (any, error) {
		count, err := t.CountContext(udf.Query)
		return round(count), err
	}
	t, err := graph.NewTriangles(graphConfig(p))
	return newState(t, add, result), err
}

// readTriangles holds the bare estimate to the sketch's eps. The _bounds twin
// shows the real error instead, so it never refuses.
func readTriangles(s *graph.Sketch, p *params) (sketchcore.Bounds, error) {
	if p.index(confidenceArg.Name) >= 0 {
		return s.TriangleBoundsContext(udf.Query, p.confidence)
	}
	count, err := s.TrianglesContext(udf.Query)
	return sketchcore.Bounds{Estimate: count}, err
}

func newSpanner(p *params) (udf.State, error) {
	add := func(s *graph.Spanner, rows *udf.Batch) error {
		return s.AddBatch(rows.Keys(0), rows.Keys(1), rows.Items(0), rows.Items(1))
	}
	s, err := graph.NewSpanner(p.number("stretch"))
	return newState(s, add, func(s *graph.Spanner) (any, error) { return edgeList(s.Edges()), nil }), err
}

func newMatching(*params) (udf.State, error) {
	add := func(m *graph.Matching, rows *udf.Batch) error {
		var weights []float64
		if len(rows.Args) > 2 {
			weights = rows.Numbers(2)
		}
		return m.AddBatch(rows.Keys(0), rows.Keys(1), rows.Items(0), rows.Items(1), weights)
	}
	result := func(m *graph.Matching) (any, error) {
		r, err := m.Result()
		return []any{edgeList(r.Edges), r.Weight, r.Upper}, err
	}
	return newState(new(graph.Matching), add, result), nil
}

func edgeList(edges []graph.Edge) []any {
	list := make([]any, len(edges))
	for i, e := range edges {
		list[i] = []any{e.U, e.V}
	}
	return list
}
