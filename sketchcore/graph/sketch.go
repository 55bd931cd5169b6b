package graph

import (
	"context"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Sketch is a [Forest] and a [Triangles] over the same edges, and can be stored.
// Its size grows with the nodes. The zero value is an empty sketch of the default size.
type Sketch struct {
	rows      int64
	forest    Forest
	triangles Triangles
}

// New returns an empty sketch.
func New(c Config) (*Sketch, error) {
	t, err := NewTriangles(c)
	if err != nil {
		return nil, err
	}
	return &Sketch{triangles: *t}, nil
}

// Add adds the edge between u and v.
func (s *Sketch) Add(u, v value.Key) error { return s.AddBatch([]value.Key{u}, []value.Key{v}) }

// AddBatch adds the edge between us[i] and vs[i], for each i.
func (s *Sketch) AddBatch(us, vs []value.Key) error {
	rows, err := sketchcore.AddRows(s.rows, int64(len(us)))
	if err != nil {
		return err
	}
	if err := s.forest.AddBatch(us, vs); err != nil {
		return err
	}
	s.triangles.AddBatch(us, vs)
	s.rows = rows
	return nil
}

// Merge adds o's edges. The seeds must agree, and the smaller sample size wins.
func (s *Sketch) Merge(o *Sketch) error {
	rows, err := sketchcore.AddRows(s.rows, o.rows)
	if err != nil {
		return err
	}
	if err := s.forest.nodes.room(o.forest.Nodes()); err != nil {
		return err
	}
	if err := s.triangles.Merge(&o.triangles); err != nil {
		return err
	}
	s.rows = rows
	return s.forest.Merge(&o.forest)
}

// Components returns the number of connected components, exactly.
func (s *Sketch) Components() int { return s.forest.Components() }

// Bipartite reports whether the graph has no odd cycle and no self loop.
func (s *Sketch) Bipartite() bool { return s.forest.Bipartite() }

// Triangles is [Triangles.Count], and exactly 0 for a bipartite graph.
func (s *Sketch) Triangles() (float64, error) { return s.TrianglesContext(context.Background()) }

// TrianglesContext is Triangles, and gives up once ctx has an error.
func (s *Sketch) TrianglesContext(ctx context.Context) (float64, error) {
	if s.Bipartite() {
		return 0, nil
	}
	return s.triangles.CountContext(ctx)
}

// TriangleBounds is [Triangles.Bounds], and exactly 0 for a bipartite graph.
func (s *Sketch) TriangleBounds(confidence float64) (sketchcore.Bounds, error) {
	return s.TriangleBoundsContext(context.Background(), confidence)
}

// TriangleBoundsContext is TriangleBounds, and gives up once ctx has an error.
func (s *Sketch) TriangleBoundsContext(ctx context.Context, confidence float64) (sketchcore.Bounds, error) {
	if s.Bipartite() {
		return sketchcore.Exactly(0), checkConfidence(confidence)
	}
	return s.triangles.BoundsContext(ctx, confidence)
}

// Rows returns the number of rows added, repeats and self loops included.
func (s *Sketch) Rows() int64 { return s.rows }

// Exact reports whether every edge was kept.
func (s *Sketch) Exact() bool { return s.triangles.Exact() }

// Params describes the sketch.
func (s *Sketch) Params() []sketchcore.Param {
	t := s.triangles.orDefault()
	var params []sketchcore.Param
	if t.config.Eps > 0 {
		params = append(params, sketchcore.Param{Name: "eps", Value: t.config.Eps})
	}
	return append(params,
		sketchcore.Param{Name: "delta", Value: t.config.Delta},
		sketchcore.Param{Name: "seed", Value: t.config.Seed},
		sketchcore.Param{Name: "nodes", Value: s.forest.Nodes()},
		sketchcore.Param{Name: "max_edges", Value: t.sample.capacity},
		sketchcore.Param{Name: "kept_edges", Value: t.Kept()},
		sketchcore.Param{Name: "kept_share", Value: t.sample.rate()},
	)
}

// Clone returns an independent copy.
func (s *Sketch) Clone() *Sketch { return &Sketch{s.rows, s.forest.clone(), s.triangles.clone()} }

// Size returns the live bytes.
func (s *Sketch) Size() int { return int(unsafe.Sizeof(s.rows)) + s.forest.Size() + s.triangles.Size() }
