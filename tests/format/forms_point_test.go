package format

import (
	"fmt"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/sketchcore/point"
)

var planarReads = []call{{"sketch_centers"}, {"sketch_enclosing_circle"}}

// scattered returns points that are valid under both metrics.
func scattered(i int) []any { return []any{float64(i*7919%1801-900) / 10, float64(i*i%3607-1800) / 10} }

var _ = register(
	form{Name: "point_exact", Builder: "point_sketch", Params: []any{2}, Rows: 12, Canonical: true, Reads: planarReads,
		Row: func(i int) []any { return []any{i % 10, i * i % 10} }},
	form{Name: "point_grid", Builder: "point_sketch", Params: []any{2, 2}, Coarser: []any{1, 4}, Rows: 120, Canonical: true,
		Reads: planarReads, Row: scattered},
	form{Name: "point_haversine", Builder: "point_sketch", Rows: 600, Canonical: true, Reads: planarReads[:1], Row: scattered,
		Params: []any{2, 2, "metric=haversine"}, Coarser: []any{2, 4, "metric=haversine"}},
	// Which of two points that tie in a direction is kept depends on their order.
	form{Name: "point_extremes", Builder: "point_sketch", Params: []any{3, 1}, Coarser: []any{3, 2}, Rows: 900,
		Reads: planarReads, Row: scattered, Check: checkPointSketch},
)

func checkPointSketch(data []byte, rows [][]any) error {
	s, err := point.Decode(data)
	if err != nil {
		return err
	}
	cover, err := s.Cover()
	if err != nil {
		return err
	}
	disc, err := s.Disc()
	if err != nil {
		return err
	}
	var points, centers []bruteforce.Point
	fine, _ := point.NewCircle(point.MinCircleEps)
	for _, row := range rows {
		p := bruteforce.Point{X: row[0].(float64), Y: row[1].(float64)}
		points = append(points, p)
		if err := fine.Add(p.X, p.Y); err != nil {
			return err
		}
	}
	for _, c := range cover.Centers {
		centers = append(centers, c)
	}
	if need := bruteforce.Radius(points, centers, bruteforce.Euclidean); need > cover.Radius {
		return fmt.Errorf("the centres need a radius of %v, got %v", need, cover.Radius)
	}
	best, err := fine.Disc()
	if need := bruteforce.Radius(points, []bruteforce.Point{disc.Center}, bruteforce.Euclidean); need > disc.Radius || disc.Radius > 1.001*best.Radius {
		return fmt.Errorf("the circle's radius is %v; its centre needs %v, and the best is %v", disc.Radius, need, best.Radius)
	}
	return err
}
