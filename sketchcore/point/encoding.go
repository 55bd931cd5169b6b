package point

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
)

// The forms of the circle. The payload is described in docs/format/point.md.
const (
	circleOfGrid = iota // the grid's points, or no circle on the sphere
	circleOfPoints
	circleOfExtremes
)

// MarshalBinary encodes the sketch.
func (s *Sketch) MarshalBinary() ([]byte, error) {
	s = s.orDefault()
	g := s.centers.settled()
	w := blob.NewWriter(blob.Point)
	w.Byte(byte(g.metric))
	w.Uvarint(uint64(s.centers.k))
	w.Float64(s.centers.eps)
	w.Uvarint(uint64(s.rows))
	w.Uvarint(uint64(g.level))
	writePoints(w, g.points)
	switch {
	case !s.circle.Exact():
		w.Byte(circleOfExtremes)
		writeExtremes(w, s.circle.extremes.best)
	case s.planar() && g.level > 0:
		w.Byte(circleOfPoints)
		writePoints(w, s.circle.points)
	default:
		w.Byte(circleOfGrid)
	}
	return w.Seal(), nil
}

// writePoints drops the low bytes that are zero in every coordinate, as they
// are in small whole numbers and in values that were once single precision.
func writePoints(w *blob.Writer, points []Point) {
	used := uint64(1) << 63
	for _, p := range points {
		used |= math.Float64bits(p.X) | math.Float64bits(p.Y)
	}
	width := 8 - bits.TrailingZeros64(used)/8
	w.Byte(byte(width))
	w.Uvarint(uint64(len(points)))
	for _, p := range points {
		for _, x := range [2]float64{p.X, p.Y} {
			for i := range width {
				w.Byte(byte(math.Float64bits(x) >> (56 - 8*i)))
			}
		}
	}
}

func writeExtremes(w *blob.Writer, best []Point) {
	writePoints(w, slices.Compact(slices.Clone(best)))
	start := 0
	for i := range best {
		if i+1 == len(best) || best[i+1] != best[i] {
			w.Byte(byte(i + 1 - start))
			start = i + 1
		}
	}
}

// Decode returns the sketch that data encodes. It keeps no reference to data.
func Decode(data []byte) (*Sketch, error) {
	r, err := blob.Open(data, blob.Point)
	if err != nil {
		return nil, err
	}
	s := readHeader(r)
	if s != nil && s.readGrid(r) {
		s.readCircle(r)
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	return s, nil
}

func readHeader(r *blob.Reader) *Sketch {
	metric, k, eps := Metric(r.Byte()), r.Uvarint(), r.Float64()
	rows, level := r.Uvarint(), r.Uvarint()
	if k == 0 || k > MaxK || eps == 0 || rows > math.MaxInt64 || level > uint64(metric.topLevel()) {
		r.Fail("k %d, eps %v, %d rows and level %d", k, eps, rows, level)
		return nil
	}
	s, err := New(Config{K: int(k), Eps: eps, Metric: metric})
	if err != nil {
		r.Fail("%v", err)
		return nil
	}
	s.rows, s.centers.grid.level = int64(rows), int(level)
	return s
}

func (s *Sketch) readGrid(r *blob.Reader) bool {
	g, limit := &s.centers.grid, s.centers.limit
	g.points = readPoints(r, g.metric)
	n := len(g.points)
	if n > limit || int64(n) > s.rows || n == 0 && s.rows > 0 || g.level > 0 && s.rows <= int64(limit) {
		r.Fail("%d points at level %d from %d rows", n, g.level, s.rows)
		return false
	}
	g.cells.Reserve(n)
	for i, p := range g.points {
		if _, added := g.cells.Add(g.cell(p, g.level)); !added || i > 0 && !g.points[i-1].before(p) {
			r.Fail("points out of order, or two in one cell")
			return false
		}
	}
	return true
}

func (s *Sketch) readCircle(r *blob.Reader) {
	g := &s.centers.grid
	switch form := r.Byte(); {
	case form == circleOfGrid && !s.planar():
	case form == circleOfGrid && g.level == 0 && len(g.points) <= exactPoints:
		s.circle.points = slices.Clone(g.points)
	case form == circleOfPoints && s.planar() && g.level > 0:
		points := readPoints(r, Euclidean)
		ordered := slices.IsSortedFunc(points, comparePoints) && len(slices.Compact(points)) == len(points)
		if !ordered || len(points) < len(g.points) || len(points) > exactPoints {
			r.Fail("the circle's %d points are out of order, too few or too many", len(points))
		}
		s.circle.points = points
	case form == circleOfExtremes && s.planar() && s.rows > exactPoints:
		s.circle.extremes = readExtremes(r)
	default:
		r.Fail("circle form %d does not suit the grid", form)
	}
}

func readExtremes(r *blob.Reader) *extremes {
	best := make([]Point, 0, sketchDirections)
	for _, p := range readPoints(r, Euclidean) {
		run := int(r.Byte())
		if run == 0 || len(best)+run > sketchDirections {
			r.Fail("a run of %d directions after %d", run, len(best))
			return nil
		}
		for range run {
			best = append(best, p)
		}
	}
	if len(best) != sketchDirections {
		r.Fail("%d directions", len(best))
	}
	return &extremes{best: best}
}

func readPoints(r *blob.Reader, metric Metric) []Point {
	width := int(r.Byte())
	if width < 1 || width > 8 {
		r.Fail("coordinates of %d bytes", width)
		return nil
	}
	points := make([]Point, r.Len(2*width))
	data := r.Raw(2 * width * len(points))
	coordinate := func() float64 {
		var b [8]byte
		if width == len(b) {
			b = [8]byte(data)
		} else {
			copy(b[:], data[:width])
		}
		data = data[width:]
		return math.Float64frombits(binary.BigEndian.Uint64(b[:]))
	}
	for i := range points {
		points[i] = at(coordinate(), coordinate())
		if err := metric.check(points[i].X, points[i].Y); err != nil {
			r.Fail("%v", err)
			return nil
		}
	}
	return points
}
