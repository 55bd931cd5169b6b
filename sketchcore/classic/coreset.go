package classic

import (
	"fmt"
	"math"
	"slices"
)

// CoreSet keeps the extreme points of a stream along a fixed set of directions.
// If every direction is within θ of one of those, then seen from anywhere, the
// farthest kept point is at least cos θ as far as the farthest of all. So θ is
// O(√eps), and the set has O(eps^(-(d-1)/2)) points in d dimensions.
//
// After Agarwal, Har-Peled and Varadarajan, "Approximating Extent Measures of
// Points". The notes stream it by merging and reducing; extremes can be kept
// exactly, which spares that method's logarithms.
type CoreSet struct {
	dim        int
	eps        float64
	origin     []float64 // the first point, so that a distant cloud keeps its digits
	directions []extreme
}

type extreme struct {
	direction []float64
	reach     float64
	point     []float64
}

const (
	minCoreSetEps = 1e-6  // Ball takes up to O(1/eps) steps
	maxCoordinate = 1e150 // squared distances must stay finite
)

// NewCoreSet returns an empty core-set. Its size is exponential in dim, so only
// a few dimensions are practical.
func NewCoreSet(dim int, eps float64) (*CoreSet, error) {
	if dim < 1 || eps < minCoreSetEps || eps >= 1 || math.IsNaN(eps) {
		return nil, fmt.Errorf("classic: dim must be at least 1 and eps from %v to below 1, got %d and %v", minCoreSetEps, dim, eps)
	}
	// The directions are the cell centers of a grid on each face of the cube
	// [-1, 1]^d. A ray meets a face within √(d-1)/side of one, which bounds
	// sin θ. The grid gets 1/cos θ = √(1+eps), and Ball the other root.
	d := float64(dim)
	side := max(1, math.Ceil(math.Sqrt((d-1)*(1+eps)/eps)))
	perFace := math.Pow(side, d-1)
	if 2*d*perFace*d > maxCells {
		return nil, errTooLarge
	}
	c := &CoreSet{dim: dim, eps: eps}
	for face := range 2 * dim {
		for cell := range int(perFace) {
			v := make([]float64, 0, dim)
			for range dim - 1 {
				v = append(v, float64(2*(cell%int(side))+1)/side-1)
				cell /= int(side)
			}
			v = slices.Insert(v, face/2, float64(2*(face%2)-1))
			c.directions = append(c.directions, extreme{direction: v, reach: math.Inf(-1)})
		}
	}
	return c, nil
}

// Add records a copy of p.
func (c *CoreSet) Add(p []float64) error {
	if len(p) != c.dim || slices.ContainsFunc(p, func(x float64) bool { return math.IsNaN(x) || math.Abs(x) > maxCoordinate }) {
		return fmt.Errorf("classic: a point needs %d coordinates within ±%v, got %v", c.dim, maxCoordinate, p)
	}
	p = slices.Clone(p)
	if c.origin == nil {
		c.origin = p
	}
	for i := range c.directions {
		e, reach := &c.directions[i], 0.0
		for j, v := range e.direction {
			reach += v * (p[j] - c.origin[j])
		}
		if reach > e.reach {
			e.reach, e.point = reach, p
		}
	}
	return nil
}

// Points returns copies of the kept points. From any place, the farthest point
// of the stream is at most √(1+eps) times as far as the farthest of these.
func (c *CoreSet) Points() [][]float64 {
	if c.origin == nil {
		return nil
	}
	points := make([][]float64, len(c.directions))
	for i, e := range c.directions {
		points[i] = slices.Clone(e.point)
	}
	slices.SortFunc(points, slices.Compare)
	return slices.CompactFunc(points, slices.Equal)
}

// Ball returns a ball that holds the whole stream and is at most 1+eps times
// as wide as the smallest, or a nil center if the stream is empty.
//
// It runs the Frank-Wolfe method on the kept points. The center is a weighted
// mean of them, and their weighted variance never exceeds the least squared
// radius, which tells it when to stop.
func (c *CoreSet) Ball() (center []float64, radius float64) {
	points := c.Points()
	if points == nil {
		return nil, 0
	}
	center = slices.Clone(points[0])
	for variance := 0.0; ; {
		far, squared := farthest(points, center)
		step := (1 - variance/squared) / 2
		if squared <= (1+c.eps)*variance || step*step*squared == 0 {
			return center, math.Sqrt((1 + c.eps) * squared)
		}
		for j := range center {
			center[j] += step * (far[j] - center[j])
		}
		variance += step * step * squared
	}
}

func farthest(points [][]float64, from []float64) (far []float64, squared float64) {
	for _, p := range points {
		sum := 0.0
		for j, x := range p {
			sum += (x - from[j]) * (x - from[j])
		}
		if sum >= squared {
			far, squared = p, sum
		}
	}
	return far, squared
}

// Bytes returns the size of the kept points, from which the rest follows.
func (c *CoreSet) Bytes() int { return wordBytes * c.dim * len(c.Points()) }
