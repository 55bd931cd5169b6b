package point

import (
	"context"
	"errors"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore"
)

// sketchDirections makes a Sketch's circle at most 1.00031 times the optimum,
// which is finer than any eps that its grid allows.
const sketchDirections = 128

// Sketch is a [Centers] and, in the plane, a [Circle] over the same points. It
// can be stored. The zero value is an empty sketch with one centre, in the plane.
type Sketch struct {
	rows    int64
	centers Centers
	circle  Circle
}

// New returns an empty sketch.
func New(c Config) (*Sketch, error) {
	centers, err := NewCenters(c)
	if err != nil {
		return nil, err
	}
	return &Sketch{centers: *centers, circle: Circle{directions: sketchDirections}}, nil
}

func (s *Sketch) planar() bool { return s.centers.grid.metric == Euclidean }

// Add adds the point (x, y).
func (s *Sketch) Add(x, y float64) error { return s.AddBatch([]float64{x}, []float64{y}) }

// AddBatch adds the points (xs[i], ys[i]). After an error nothing has been added.
func (s *Sketch) AddBatch(xs, ys []float64) error {
	s.setUp()
	rows, err := sketchcore.AddRows(s.rows, int64(len(xs)))
	if err != nil {
		return err
	}
	if err := s.centers.AddBatch(xs, ys); err != nil {
		return err
	}
	s.rows = rows
	if s.planar() {
		return s.circle.AddBatch(xs, ys)
	}
	return nil
}

// Merge adds o's points. The metrics must agree; the smaller k and the larger
// eps win.
func (s *Sketch) Merge(o *Sketch) error {
	rows, err := sketchcore.AddRows(s.rows, o.rows)
	if err != nil {
		return err
	}
	if err := s.centers.Merge(&o.centers); err != nil {
		return err
	}
	s.rows = rows
	return s.circle.Merge(&o.circle)
}

// Cover is [Centers.Cover].
func (s *Sketch) Cover() (Cover, error) { return s.centers.Cover() }

// CoverContext is [Centers.CoverContext].
func (s *Sketch) CoverContext(ctx context.Context) (Cover, error) { return s.centers.CoverContext(ctx) }

// Disc is [Circle.Disc]. It is an error under the haversine metric.
func (s *Sketch) Disc() (Disc, error) {
	if !s.planar() {
		return Disc{}, errors.New("an enclosing circle needs the Euclidean metric; on the Earth, build the sketch with k = 1 and read its centers")
	}
	return s.circle.Disc()
}

// Empty reports whether no point has been added.
func (s *Sketch) Empty() bool { return s.rows == 0 }

// Rows returns the number of points added, repeats included.
func (s *Sketch) Rows() int64 { return s.rows }

// Exact reports whether every distinct point is kept, for both answers.
func (s *Sketch) Exact() bool { return s.centers.Exact() && s.circle.Exact() }

// Params describes the sketch.
func (s *Sketch) Params() []sketchcore.Param {
	s = s.orDefault()
	return []sketchcore.Param{
		{Name: "k", Value: s.centers.k},
		{Name: "eps", Value: s.centers.eps},
		{Name: "metric", Value: s.centers.grid.metric.String()},
		{Name: "max_points", Value: s.centers.limit},
		{Name: "kept_points", Value: len(s.centers.settled().points)},
	}
}

// Clone returns an independent copy.
func (s *Sketch) Clone() *Sketch { return &Sketch{s.rows, s.centers.clone(), s.circle.clone()} }

// Size returns the live bytes.
func (s *Sketch) Size() int { return int(unsafe.Sizeof(s.rows)) + s.centers.Size() + s.circle.Size() }
