package aggregates

import (
	"context"

	"fmt"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/point"
)

const pointBuilder = "point_sketch(x, y, k)"

var (
	centerArgs = []arg{
		numberArg("x"), numberArg("y"), countArg("k", point.MaxK),
		paramArg("eps", fmt.Sprintf("above 0 and at most %d", point.MaxEps), func(x float64) bool {
			return x > 0 && x <= point.MaxEps
		}).orAbsent(),
		optionsArg("metric"),
	}
	circleEpsArg = paramArg("eps", fmt.Sprintf("at least %v and below 1", point.MinCircleEps), func(x float64) bool {
		return x >= point.MinCircleEps && x < 1
	}).orAbsent()

	coverType = udf.Record(
		udf.List(udf.Record(udf.Real.Named("x"), udf.Real.Named("y"))).Named("centers"),
		udf.Real.Named("radius"),
	)
	discType = udf.Record(udf.Real.Named("x"), udf.Real.Named("y"), udf.Real.Named("radius"))
)

// pointFamily reads each row as a point.
var pointFamily = family{
	Aggregates: []aggregate{{
		Name:    "k_center",
		Doc:     "At most k input points, and a radius within which every point has one: at most 2 + eps times the least possible.",
		Example: "SELECT k_center(lat, lon, 2) FROM places",
		Args:    centerArgs,
		Returns: coverType,
		New: func(p *params) (udf.State, error) {
			c, err := point.NewCenters(pointConfig(p))
			return newState(c, addPoints, coverResult), err
		},
	}, {
		Name:    "enclosing_circle",
		Doc:     "A circle that holds every point, with a radius at most 1 + eps times the least possible.",
		Example: "SELECT enclosing_circle(lat, lon) FROM places",
		Args:    []arg{numberArg("x"), numberArg("y"), circleEpsArg},
		Returns: discType,
		New: func(p *params) (udf.State, error) {
			c, err := point.NewCircle(p.eps)
			return newState(c, addPoints, discResult), err
		},
	}, {
		Name:    "point_sketch",
		Doc:     "A stored sketch for k centers and the enclosing circle.",
		Example: "SELECT sketch_info(point_sketch(lat, lon, 2)) FROM places",
		Args:    centerArgs,
		Returns: udf.Blob,
		New: func(p *params) (udf.State, error) {
			s, err := point.New(pointConfig(p))
			return newState(s, addPoints, marshal), err
		},
	}},
	Scalars: []scalar{{
		Name:    "sketch_centers",
		Doc:     "At most k of the sketch's points, and a radius within which every point has one.",
		Example: "SELECT sketch_centers(point_sketch(lat, lon, 2)) FROM places",
		Args:    []arg{sketchArg("s")},
		Returns: coverType,
		Call:    read(pointBuilder, func(s *point.Sketch, _ *params) (any, error) { return coverResult(s) }),
	}, {
		Name:    "sketch_enclosing_circle",
		Doc:     "A circle that holds every point of a euclidean sketch, with a radius within 0.1% of the least possible.",
		Example: "SELECT sketch_enclosing_circle(point_sketch(lat, lon, 2)) FROM places",
		Args:    []arg{sketchArg("s")},
		Returns: discType,
		Call:    read(pointBuilder, func(s *point.Sketch, _ *params) (any, error) { return discResult(s) }),
	}},
	Kinds: []kind{kindOf(blob.Point, point.Decode)},
}

func pointConfig(p *params) point.Config {
	c := point.Config{K: int(p.number("k")), Eps: p.eps}
	if p.haversine {
		c.Metric = point.Haversine
	}
	return c
}

func addPoints[S interface{ AddBatch(xs, ys []float64) error }](s S, rows *udf.Batch) error {
	return s.AddBatch(rows.Numbers(0), rows.Numbers(1))
}

func coverResult[S interface {
	CoverContext(context.Context) (point.Cover, error)
}](s S) (any, error) {
	cover, err := s.CoverContext(udf.Query)
	if err != nil || len(cover.Centers) == 0 {
		return nil, err
	}
	centers := make([]any, len(cover.Centers))
	for i, c := range cover.Centers {
		centers[i] = []any{c.X, c.Y}
	}
	return []any{centers, cover.Radius}, nil
}

func discResult[S interface {
	Disc() (point.Disc, error)
	Empty() bool
}](s S) (any, error) {
	if s.Empty() {
		return nil, nil
	}
	disc, err := s.Disc()
	return []any{disc.Center.X, disc.Center.Y, disc.Radius}, err
}
