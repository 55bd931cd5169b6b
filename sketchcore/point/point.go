// Package point summarises a stream of points in the plane or on the Earth.
//
//   - [Centers] picks k of the points so that every point is near one of them, as
//     when placing k depots to keep the longest trip short.
//   - [Circle] finds nearly the smallest circle that holds them all.
//   - [Sketch] is those two together, and can be stored. In SQL it is point_sketch.
//
// The bounds are deterministic and hold after any merges, and a radius is
// rounded up, never down. Readers, Clone and the argument of Merge change
// nothing, so they may run concurrently.
package point

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// Point is a point in the plane, or a latitude X and a longitude Y in degrees.
type Point struct{ X, Y float64 }

// Metric says how distances are measured.
type Metric uint8

// The metrics.
const (
	// Euclidean is the straight distance in the plane.
	Euclidean Metric = iota
	// Haversine is the great-circle distance in km on a sphere of [EarthRadius].
	Haversine
)

// EarthRadius is the Earth's mean radius in km.
const EarthRadius = 6371.0088

// String returns the metric's name in lower case.
func (m Metric) String() string {
	if m == Haversine {
		return "haversine"
	}
	return "euclidean"
}

// ErrRadiusOverflow is returned when a radius is too large for a float64.
var ErrRadiusOverflow = errors.New("the radius is past the largest number; scale the coordinates down")

func (m Metric) check(x, y float64) error {
	if !(math.Abs(x) <= math.MaxFloat64 && math.Abs(y) <= math.MaxFloat64) {
		return fmt.Errorf("coordinates must be finite, got (%v, %v)", x, y)
	}
	if m == Haversine && math.Abs(x) > 90 {
		return fmt.Errorf("latitude must be between -90 and 90, got %v; with the Haversine metric, x is the latitude and y the longitude", x)
	}
	return nil
}

func (m Metric) checkAll(xs, ys []float64) error {
	for i, x := range xs {
		if y := ys[i]; !(math.Abs(x)+math.Abs(y) <= math.MaxFloat64) || m == Haversine && math.Abs(x) > 90 {
			if err := m.check(x, y); err != nil {
				return err
			}
		}
	}
	return nil
}

// at returns the point (x, y). Adding zero turns −0 into 0.
func at(x, y float64) Point { return Point{x + 0, y + 0} }

func comparePoints(p, q Point) int {
	if p.X != q.X {
		return cmp.Compare(p.X, q.X)
	}
	return cmp.Compare(p.Y, q.Y)
}

func (p Point) before(q Point) bool { return p.X < q.X || p.X == q.X && p.Y < q.Y }
