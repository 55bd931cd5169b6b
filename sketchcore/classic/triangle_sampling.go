package classic

import (
	"errors"
	"fmt"
	"math/rand/v2"
)

// TriangleSampling counts the triangles in a stream of distinct undirected
// edges. A sample is a uniform edge and a uniform third vertex, and it hits if
// both closing edges come later. Of the m*(n-2) possible samples, exactly one
// hits for each triangle.
//
// From Buriol, Frahling, Leonardi, Marchetti-Spaccamela and Sohler, "Counting
// Triangles in Data Streams", in its plain form, which visits every sample for
// every edge.
type TriangleSampling struct {
	vertices uint64
	size     Size
	rng      *rand.Rand
	edges    uint64
	samples  []wedge
}

type wedge struct {
	u, v, apex   uint64
	seenU, seenV bool
}

// NewTriangleSampling returns an estimator for vertices numbered from 0.
func NewTriangleSampling(vertices uint64, size Size, seed uint64) (*TriangleSampling, error) {
	if err := errors.Join(checkVertices(vertices), size.check()); err != nil {
		return nil, err
	}
	return &TriangleSampling{vertices: vertices, size: size, rng: newRand(seed), samples: make([]wedge, size.cells())}, nil
}

// TriangleSamplingSize returns the size for a relative error of eps on a graph
// with at most the given edges and at least the given triangles. Without such
// a floor, any algorithm needs space quadratic in the vertices.
func TriangleSamplingSize(vertices, edges, triangles uint64, eps, delta float64) (Size, error) {
	rarity, err := triangleRarity(vertices, edges, triangles)
	if err != nil {
		return Size{}, err
	}
	return meansSize(rarity, eps, delta)
}

// triangleRarity returns the pairs of an edge and a third vertex per triangle.
func triangleRarity(vertices, edges, triangles uint64) (float64, error) {
	if err := checkVertices(vertices); err != nil {
		return 0, err
	}
	pairs := float64(edges) * float64(vertices-2)
	if triangles == 0 || 3*float64(triangles) > pairs {
		return 0, fmt.Errorf("classic: triangles must be from 1 to edges*(vertices-2)/3, got %d", triangles)
	}
	return pairs / float64(triangles), nil
}

func checkVertices(n uint64) error {
	if n < 3 {
		return fmt.Errorf("classic: vertices must be at least 3, got %d", n)
	}
	return nil
}

func checkEdge(u, v, vertices uint64) error {
	if u == v || max(u, v) >= vertices {
		return fmt.Errorf("classic: an edge needs two different vertices below %d, got %d and %d", vertices, u, v)
	}
	return nil
}

// thirdVertex returns the i-th vertex other than u and v.
func thirdVertex(i, u, v uint64) uint64 {
	if i >= min(u, v) {
		i++
	}
	if i >= max(u, v) {
		i++
	}
	return i
}

// AddEdge records an edge, which must not have come before in either direction.
func (t *TriangleSampling) AddEdge(u, v uint64) error {
	if err := checkEdge(u, v, t.vertices); err != nil {
		return err
	}
	t.edges++
	joins := func(a, b uint64) bool { return a == u && b == v || a == v && b == u }
	for i := range t.samples {
		s := &t.samples[i]
		switch {
		case t.rng.Uint64N(t.edges) == 0:
			*s = wedge{u: u, v: v, apex: thirdVertex(t.rng.Uint64N(t.vertices-2), u, v)}
		case joins(s.u, s.apex):
			s.seenU = true
		case joins(s.v, s.apex):
			s.seenV = true
		}
	}
	return nil
}

// Estimate returns the estimated number of triangles.
func (t *TriangleSampling) Estimate() float64 {
	return t.size.medianOfMeans(func(i int) float64 {
		if t.samples[i].seenU && t.samples[i].seenV {
			return float64(t.edges) * float64(t.vertices-2)
		}
		return 0
	})
}

// Bytes returns the size of the state.
func (t *TriangleSampling) Bytes() int { return 2*wordBytes + len(t.samples)*(3*wordBytes+1) }
