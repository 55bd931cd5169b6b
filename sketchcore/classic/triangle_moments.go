package classic

import "fmt"

// TriangleMoments counts the triangles in a stream of distinct undirected
// edges through a stream of vertex triples: each edge emits the n-2 triples
// that contain it. A triple then occurs f = 1, 2 or 3 times, and (f-1)(f-2)/2
// is 1 only for a triangle, so the count is F_0 - 1.5*F_1 + 0.5*F_2.
//
// From Bar-Yossef, Kumar and Sivakumar, "Reductions in Streaming Algorithms,
// with an Application to Counting Triangles in Graphs". Their sketches take an
// edge's triples in bulk; [BJKST] and [TugOfWar] take them one by one, so an
// edge costs n-2 updates and only small graphs are practical.
type TriangleMoments struct {
	vertices uint64
	edges    uint64
	f0       *BJKST
	f2       *TugOfWar
}

// vertexBits lets three vertices share a key.
const vertexBits = 21

// NewTriangleMoments returns an estimator for up to 2^21 vertices numbered
// from 0, with the given sizes for its sketches of F_0 and F_2.
func NewTriangleMoments(vertices uint64, f0, f2 Size, seed uint64) (*TriangleMoments, error) {
	if vertices < 3 || vertices > 1<<vertexBits {
		return nil, fmt.Errorf("classic: vertices must be from 3 to %d, got %d", 1<<vertexBits, vertices)
	}
	rng := newRand(seed)
	distinct, err := NewBJKST(f0, rng.Uint64())
	if err != nil {
		return nil, err
	}
	squares, err := NewTugOfWar(f2, rng.Uint64())
	if err != nil {
		return nil, err
	}
	return &TriangleMoments{vertices: vertices, f0: distinct, f2: squares}, nil
}

// TriangleMomentsSize returns the sizes for a relative error of eps on a graph
// with at most the given edges and at least the given triangles. As F_0 <= F_1
// and F_2 <= 3*F_1, a relative error of a in both moves the count by at most
// 2.5*a*F_1.
func TriangleMomentsSize(vertices, edges, triangles uint64, eps, delta float64) (f0, f2 Size, err error) {
	if err := checkAccuracy(eps, delta); err != nil {
		return Size{}, Size{}, err
	}
	rarity, err := triangleRarity(vertices, edges, triangles)
	if err != nil {
		return Size{}, Size{}, err
	}
	a := eps / (2.5 * rarity)
	if f0, err = BJKSTSize(a, delta/2); err != nil {
		return Size{}, Size{}, err
	}
	f2, err = TugOfWarSize(a, delta/2)
	return f0, f2, err
}

// AddEdge records an edge, which must not have come before in either direction.
func (t *TriangleMoments) AddEdge(u, v uint64) error {
	if err := checkEdge(u, v, t.vertices); err != nil {
		return err
	}
	t.edges++
	for i := range t.vertices - 2 {
		w := thirdVertex(i, u, v)
		lo, hi := min(u, v, w), max(u, v, w)
		triple := lo<<(2*vertexBits) | (u+v+w-lo-hi)<<vertexBits | hi
		t.f0.Add(triple)
		t.f2.Add(triple)
	}
	return nil
}

// Estimate returns the estimated number of triangles. It is a difference of
// large estimates, so it can be negative when triangles are rare.
func (t *TriangleMoments) Estimate() float64 {
	f1 := float64(t.edges) * float64(t.vertices-2)
	return t.f0.Estimate() - 1.5*f1 + 0.5*t.f2.Estimate()
}

// Bytes returns the size of the state.
func (t *TriangleMoments) Bytes() int { return wordBytes + t.f0.Bytes() + t.f2.Bytes() }
