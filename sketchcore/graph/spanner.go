package graph

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// spannerBuffer is how many edges wait before any is judged.
const spannerBuffer = 1 << 16

// defaultStretch is the least that thins every dense graph: below 3, a bipartite
// graph needs all its edges.
const defaultStretch = 3

// Spanner keeps a subgraph in which the ends of every edge seen are at most a
// given number of hops apart. It is the greedy spanner of Althöfer et al. ("On
// sparse spanners of weighted graphs"): an edge is kept unless the kept edges
// already give a short path.
//
// A dropped edge relies on kept ones, so those are never judged again: doing so
// in a merge would multiply the stretch. Edges instead wait in a buffer for as
// long as possible, so that many small parts merge into one sparse result.
//
// The zero value is an empty spanner with a stretch of 3.
type Spanner struct {
	hops    int
	nodes   namedNodes
	waiting []link
	kept    *subgraph // nil until an edge is judged
}

// NewSpanner returns an empty spanner. Distances are whole numbers of hops, so
// stretch is rounded down.
func NewSpanner(stretch float64) (*Spanner, error) {
	if !(stretch >= 1) {
		return nil, fmt.Errorf("stretch must be at least 1, got %v", stretch)
	}
	return &Spanner{hops: int(min(stretch, maxNodes))}, nil
}

// Add adds the edge between u and v.
func (s *Spanner) Add(u, v value.Value) error {
	return s.AddBatch([]value.Key{u.Key}, []value.Key{v.Key}, value.Values{u}, value.Values{v})
}

// AddBatch adds the edge between us[i] and vs[i], for each i. The sources are
// asked only for nodes that are new.
func (s *Spanner) AddBatch(us, vs []value.Key, uSource, vSource value.Source) error {
	s.setUp()
	if err := s.nodes.room(2 * len(us)); err != nil {
		return err
	}
	for i, u := range us {
		if u != vs[i] {
			s.offer(link{s.nodes.intern(u, uSource, i), s.nodes.intern(vs[i], vSource, i)})
		}
	}
	return nil
}

func (s *Spanner) offer(l link) {
	s.waiting = append(s.waiting, l)
	if len(s.waiting) >= spannerBuffer {
		s.grown().judge(s.waiting, s.hops)
		s.waiting = s.waiting[:0]
	}
}

// grown returns the kept subgraph, with room for every node.
func (s *Spanner) grown() *subgraph {
	if s.kept == nil {
		s.kept = new(subgraph)
	}
	s.kept.grow(s.nodes.len())
	return s.kept
}

// Merge adds o's edges. Both must have the same stretch.
func (s *Spanner) Merge(o *Spanner) error {
	if o.isZero() {
		return nil
	}
	if s.isZero() {
		*s = *o.Clone()
		return nil
	}
	if s.hops != o.hops {
		return sketchcore.Mismatch("stretch", s.hops, o.hops)
	}
	if s == o {
		return nil
	}
	if err := s.nodes.room(o.nodes.len()); err != nil {
		return err
	}
	number := s.nodes.adopt(&o.nodes)
	if o.kept != nil {
		kept := s.grown()
		for _, e := range o.kept.edges.Keys() {
			kept.keep(link{number[e.A], number[e.B]})
		}
	}
	for _, l := range o.waiting {
		s.offer(link{number[l.u], number[l.v]})
	}
	return nil
}

// Edges returns the spanner's edges, each once.
func (s *Spanner) Edges() []Edge {
	g := new(subgraph)
	if s.kept != nil {
		g = s.kept.clone()
	}
	g.grow(s.nodes.len())
	g.judge(s.waiting, s.hops)
	edges := make([]Edge, g.edges.Len())
	for i, e := range g.edges.Keys() {
		edges[i] = s.nodes.edge(link{uint32(e.A), uint32(e.B)})
	}
	return edges
}

// Clone returns an independent copy.
func (s *Spanner) Clone() *Spanner {
	c := &Spanner{hops: s.hops, nodes: s.nodes.clone(), waiting: slices.Clone(s.waiting)}
	if s.kept != nil {
		c.kept = s.kept.clone()
	}
	return c
}

// Size returns the live bytes.
func (s *Spanner) Size() int {
	size := int(unsafe.Sizeof(*s)) + s.nodes.size() + 8*cap(s.waiting)
	if s.kept != nil {
		size += s.kept.size()
	}
	return size
}
