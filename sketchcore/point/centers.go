package point

import (
	"context"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore"
)

const (
	// MaxK is the largest number of centres.
	MaxK = 10_000
	// MaxEps is the largest eps.
	MaxEps = 4
	// maxCells keeps a full grid under sketchcore.MaxStateBytes.
	maxCells = 1 << 23
	// maxWork bounds centres × cells, the distances that a read may compute.
	maxWork = 1 << 32
)

// defaultEps lists the sizes tried when no eps is given. The last suits MaxK.
var defaultEps = [...]float64{0.2, 0.5, 1, 2, MaxEps}

// Config sizes a [Centers] or a [Sketch].
type Config struct {
	// K is the number of centres, from 1 to MaxK; zero means 1.
	K int
	// Eps makes the radius at most 2 + Eps times the optimum. Zero means 0.2,
	// or more where K is in the thousands.
	Eps float64
	// Metric says how distances are measured.
	Metric Metric
}

func (c Config) fits(eps float64) bool {
	cells := c.Metric.cellsFor(c.K, eps)
	return cells <= maxCells && cells*float64(c.K) <= maxWork
}

// complete checks c and fills in its defaults.
func (c Config) complete() (Config, error) {
	switch {
	case c.K < 0 || c.K > MaxK:
		return c, fmt.Errorf("k must be between 1 and %d, got %d", MaxK, c.K)
	case !(c.Eps >= 0 && c.Eps <= MaxEps):
		return c, fmt.Errorf("eps must be between 0 and %d, got %v", MaxEps, c.Eps)
	case c.Metric > Haversine:
		return c, fmt.Errorf("unknown metric %d", c.Metric)
	}
	c.K = max(c.K, 1)
	if c.Eps == 0 {
		c.Eps = defaultEps[slices.IndexFunc(defaultEps[:], c.fits)]
	}
	if c.fits(c.Eps) {
		return c, nil
	}
	thousandths := 1.0
	for !c.fits(thousandths / 1000) {
		thousandths++
	}
	return c, fmt.Errorf("eps %v with k = %d needs too much memory or time; the smallest eps that fits is %v", c.Eps, c.K, thousandths/1000)
}

// Centers solves the k-center problem on a grid core-set. Its answers depend
// only on the set of points, not on their order or the merges. The zero value is
// an empty summary with one centre, in the plane.
type Centers struct {
	k     int
	eps   float64
	limit int // cells
	grid  grid
}

// Cover is a set of centres from the input, with every point within Radius of one.
type Cover struct {
	Centers []Point
	Radius  float64
}

// NewCenters returns an empty summary.
func NewCenters(c Config) (*Centers, error) {
	c, err := c.complete()
	if err != nil {
		return nil, err
	}
	centers := emptyCenters(c)
	return &centers, nil
}

// emptyCenters takes a complete Config.
func emptyCenters(c Config) Centers {
	return Centers{c.K, c.Eps, int(c.Metric.cellsFor(c.K, c.Eps)), grid{metric: c.Metric}}
}

// Add adds the point (x, y).
func (c *Centers) Add(x, y float64) error { return c.AddBatch([]float64{x}, []float64{y}) }

// AddBatch adds the points (xs[i], ys[i]). After an error nothing has been added.
func (c *Centers) AddBatch(xs, ys []float64) error {
	c.setUp()
	if err := c.grid.metric.checkAll(xs, ys); err != nil {
		return err
	}
	for i, x := range xs {
		c.grid.add(at(x, ys[i]))
		c.trim()
	}
	return nil
}

// trim coarsens only once the grid is a quarter over its limit, so that the
// passes over it cost O(1) a row even if each level frees a single cell.
func (c *Centers) trim() {
	if len(c.grid.points) > c.limit+c.limit/4 {
		c.grid.coarsen(c.grid.fit(c.limit))
	}
}

// settled returns the grid at the lowest level that is within the limit, which
// is the same for any order of the points, with its points sorted. It has no
// index of cells, and is for reading only.
func (c *Centers) settled() grid {
	g := grid{metric: c.grid.metric, level: c.grid.level, points: c.grid.points}
	if len(g.points) <= c.limit && slices.IsSortedFunc(g.points, comparePoints) {
		return g
	}
	g.points = slices.Clone(g.points)
	if len(g.points) > c.limit {
		g.coarsen(g.fit(c.limit))
	}
	slices.SortFunc(g.points, comparePoints)
	return grid{metric: g.metric, level: g.level, points: g.points}
}

// Merge adds o's points. The metrics must agree; the smaller k and the larger
// eps win.
func (c *Centers) Merge(o *Centers) error {
	if o.isZero() {
		return nil
	}
	if c.isZero() {
		*c = *o.Clone()
		return nil
	}
	if c.grid.metric != o.grid.metric {
		return sketchcore.Mismatch("metric", c.grid.metric, o.grid.metric)
	}
	if c == o {
		return nil
	}
	c.k, c.eps = min(c.k, o.k), max(c.eps, o.eps)
	c.limit = int(c.grid.metric.cellsFor(c.k, c.eps))
	c.grid.coarsen(max(c.grid.level, o.grid.level))
	c.trim()
	for _, p := range o.grid.points {
		c.grid.add(p)
		c.trim()
	}
	return nil
}

// Cover returns at most k centres, sorted, and a radius of at most 2 + eps times
// the least that any k centres allow, or twice it while the summary is exact.
// With no points it has no centres.
func (c *Centers) Cover() (Cover, error) { return c.CoverContext(context.Background()) }

// CoverContext is Cover, and gives up once ctx has an error. A large summary takes seconds.
func (c *Centers) CoverContext(ctx context.Context) (Cover, error) {
	g := c.settled()
	if len(g.points) == 0 {
		return Cover{}, nil
	}
	clusters, err := farthestFirst(ctx, g.metric, g.points, c.k)
	if err != nil {
		return Cover{}, err
	}
	var cover Cover
	for _, cl := range clusters {
		cl.recenter()
		cover.Centers = append(cover.Centers, g.points[cl.center])
		cover.Radius = max(cover.Radius, cl.reach(g.metric, g.points))
	}
	if g.level > 0 {
		cover.Radius = roundUp(cover.Radius + g.diameter())
	}
	if math.IsInf(cover.Radius, 0) {
		return Cover{}, ErrRadiusOverflow
	}
	slices.SortFunc(cover.Centers, comparePoints)
	return cover, nil
}

// Exact reports whether every distinct point is kept.
func (c *Centers) Exact() bool { return c.grid.level == 0 && len(c.grid.points) <= c.limit }

// Clone returns an independent copy.
func (c *Centers) Clone() *Centers {
	clone := c.clone()
	return &clone
}

func (c *Centers) clone() Centers { return Centers{c.k, c.eps, c.limit, c.grid.clone()} }

// Size returns the live bytes.
func (c *Centers) Size() int { return int(unsafe.Sizeof(*c)) + c.grid.size() }
