package point

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

const (
	// MinCircleEps is the smallest eps of a [Circle]. A row can cost a step for
	// each direction, and this one has 4,096.
	MinCircleEps = 1e-6

	defaultCircleEps = 0.001
	// exactPoints is how many distinct points a Circle keeps as they are.
	exactPoints = 256
)

// Circle finds an enclosing circle from the extreme points in evenly spaced
// directions (Agarwal, Har-Peled and Varadarajan, "Approximating extent measures
// of points"). Seen from any centre, each point is within π/n of one of n
// directions, so a circle round the extremes holds it once widened by
// 1/cos(π/n). The extremes of a union are among those of its parts, so merging
// adds no error. The zero value is an empty summary of the default size.
type Circle struct {
	directions int     // a power of two, so that a coarser set is part of a finer one
	points     []Point // sorted and distinct; nil once there are extremes
	extremes   *extremes
}

// Disc is a circle with its inside.
type Disc struct {
	Center Point
	Radius float64
}

// NewCircle returns an empty summary whose radius is at most 1 + eps times the
// optimum. An eps of zero means 0.001.
func NewCircle(eps float64) (*Circle, error) {
	eps = cmp.Or(eps, defaultCircleEps)
	if !(eps >= MinCircleEps && eps <= math.MaxFloat64) {
		return nil, fmt.Errorf("eps must be at least %v, got %v", MinCircleEps, eps)
	}
	return &Circle{directions: directionsFor(eps)}, nil
}

func directionsFor(eps float64) int {
	n := minDirections
	for widening(n) > 1+float64(0.9*eps) { // the rest is for the rounding of the centre
		n *= 2
	}
	return n
}

// widening is 1/cos(π/n), and a little for the near ties that extremes ignores.
func widening(n int) float64 { return (1 + 1e-8) / detmath.Cos(math.Pi/float64(n)) }

// Add adds the point (x, y).
func (c *Circle) Add(x, y float64) error { return c.AddBatch([]float64{x}, []float64{y}) }

// AddBatch adds the points (xs[i], ys[i]). After an error nothing has been added.
func (c *Circle) AddBatch(xs, ys []float64) error {
	c.setUp()
	if err := Euclidean.checkAll(xs, ys); err != nil {
		return err
	}
	for i, x := range xs {
		c.add(at(x, ys[i]))
	}
	return nil
}

func (c *Circle) add(p Point) {
	if c.extremes != nil {
		c.extremes.add(p)
		return
	}
	if i, found := slices.BinarySearchFunc(c.points, p, comparePoints); !found {
		c.points = slices.Insert(c.points, i, p)
	}
	if len(c.points) > exactPoints {
		c.replace(&extremes{best: slices.Repeat([]Point{p}, c.directions)})
	}
}

// replace starts again from e, and adds back what was kept.
func (c *Circle) replace(e *extremes) {
	for _, p := range c.points {
		e.add(p)
	}
	c.points, c.extremes = nil, e
}

// Merge adds o's points. The larger eps wins.
func (c *Circle) Merge(o *Circle) error {
	if o.isZero() {
		return nil
	}
	if c.isZero() {
		*c = *o.Clone()
		return nil
	}
	if c == o {
		return nil
	}
	if o.directions < c.directions && c.extremes != nil {
		c.extremes = c.extremes.thinned(o.directions)
	}
	c.directions = min(c.directions, o.directions)
	switch {
	case o.extremes == nil:
		for _, p := range o.points {
			c.add(p)
		}
	case c.extremes == nil:
		c.replace(o.extremes.thinned(c.directions))
	default:
		c.extremes.merge(o.extremes)
	}
	return nil
}

// Empty reports whether no point has been added.
func (c *Circle) Empty() bool { return c.extremes == nil && len(c.points) == 0 }

// Exact reports whether every distinct point is kept.
func (c *Circle) Exact() bool { return c.extremes == nil }

// Disc returns a disc that holds every point: the smallest one, up to rounding,
// while the summary is exact. With no points it is the zero Disc.
func (c *Circle) Disc() (Disc, error) {
	if c.Empty() {
		return Disc{}, nil
	}
	points := c.points
	if !c.Exact() {
		points = slices.Compact(slices.Clone(c.extremes.best))
	}
	disc := Disc{Center: smallestCenter(points)}
	for _, p := range points {
		disc.Radius = max(disc.Radius, reach(disc.Center, p))
	}
	if !c.Exact() {
		disc.Radius = roundUp(disc.Radius * widening(c.directions))
	}
	if !(disc.Radius <= math.MaxFloat64) {
		return Disc{}, ErrRadiusOverflow
	}
	return disc, nil
}

// Clone returns an independent copy.
func (c *Circle) Clone() *Circle {
	clone := c.clone()
	return &clone
}

func (c *Circle) clone() Circle {
	clone := Circle{directions: c.directions, points: slices.Clone(c.points)}
	if c.extremes != nil {
		clone.extremes = c.extremes.thinned(c.directions)
	}
	return clone
}

// Size returns the live bytes.
func (c *Circle) Size() int {
	size := int(unsafe.Sizeof(*c)) + 16*cap(c.points)
	if e := c.extremes; e != nil {
		size += int(unsafe.Sizeof(*e)) + 16*(cap(e.best)+cap(e.ring))
	}
	return size
}
