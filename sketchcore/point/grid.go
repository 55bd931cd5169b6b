package point

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/tally"
)

// grid keeps the least point of each occupied cell. At level 0 every point is a
// cell of its own, and each level doubles the cells' side. Cells nest, so the
// least point of a cell is the least of those kept within it: coarsening and
// merging add no error beyond the diameter of the last cell.
type grid struct {
	metric Metric
	level  int
	cells  tally.Set[tally.Pair]
	points []Point // by position in cells
}

// The top levels, where a cell is a quadrant of the plane or an octant of the sphere.
const (
	topPlaneLevel  = 2098
	topSphereLevel = 51
)

func (m Metric) topLevel() int {
	if m == Haversine {
		return topSphereLevel
	}
	return topPlaneLevel
}

// Bounds on a cell's shape, in units of its side.
const (
	planeDiameter  = 1.4143
	sphereDiameter = 1.8622
	sphereArea     = 0.7071
)

// cellsFor returns how many cells prove a grid fine enough for eps. With D a
// cell's diameter and A its area, k discs of radius r meet at most
// kπ(r + D)²/A cells. So if more than this many are occupied, the optimal r
// exceeds 2D/eps, and the next level's diameter of 2D is under eps·r.
func (m Metric) cellsFor(k int, eps float64) float64 {
	diameter, area := planeDiameter, 1.0
	if m == Haversine {
		diameter, area = sphereDiameter, sphereArea
	}
	radius := diameter * (2.001/eps + 1) // the odd 0.001 pays for rounding up
	return math.Ceil(float64(k) * math.Pi * radius * radius / area)
}

// diameter returns at least the distance between two points of one cell.
func (g *grid) diameter() float64 {
	if g.metric == Haversine {
		return math.Ldexp(sphereDiameter*2*math.Pi*EarthRadius, g.level-53)
	}
	return math.Ldexp(planeDiameter, g.level-1074)
}

func (g *grid) cell(p Point, level int) tally.Pair {
	if g.metric == Haversine && level > 0 {
		return sphereCell(p, level)
	}
	return tally.Pair{A: truncate(p.X, level), B: truncate(p.Y, level)}
}

// truncate returns the bits of x rounded toward zero to a multiple of
// 2^(level−1074). Working on the bits, it is exact at every magnitude.
func truncate(x float64, level int) uint64 {
	b := math.Float64bits(x)
	drop := level + 1 - max(1, int(b>>52&0x7ff))
	if drop > 52 {
		return b & (1 << 63)
	}
	return b &^ (1<<max(0, drop) - 1)
}

// sphereCell cuts each hemisphere into bands 2^(level−53) turns high, counted
// from the pole, and band b into 4·2^Len(b) equal parts. A cell's width then
// stays between 0.707 and π/2 of its height, at the poles too.
func sphereCell(p Point, level int) tally.Pair {
	const turn = 1 << 52
	band := min(uint64((90-math.Abs(p.X))*(turn/360.0)), turn/4-1) >> (level - 1)
	east := min(uint64((wrapLongitude(p.Y)+180)*(turn/360.0)), turn-1)
	return tally.Pair{A: band<<1 | math.Float64bits(p.X)>>63, B: east >> (50 - bits.Len64(band))}
}

func (g *grid) add(p Point) {
	if i, added := g.cells.Add(g.cell(p, g.level)); added {
		g.points = append(g.points, p)
	} else if p.before(g.points[i]) {
		g.points[i] = p
	}
}

// coarsen moves to a level that is not below the present one.
func (g *grid) coarsen(level int) {
	if level == g.level {
		return
	}
	points := g.points
	g.level, g.points = level, points[:0]
	g.cells.Reset()
	for _, p := range points {
		g.add(p)
	}
}

// fit returns the lowest level with at most limit cells, for a grid that has more.
func (g *grid) fit(limit int) int {
	var cells tally.Set[tally.Pair]
	cells.Reserve(limit + 1)
	fits := func(level int) bool {
		cells.Reset()
		for _, p := range g.points {
			if cells.Add(g.cell(p, level)); cells.Len() > limit {
				return false
			}
		}
		return true
	}
	// Only the first coarsening is likely to be far away.
	low, high := g.level, g.metric.topLevel()
	for step := 1; g.level > 0 && low+step < high; step *= 2 {
		if fits(low + step) {
			high = low + step
			break
		}
		low += step
	}
	for high-low > 1 {
		if middle := (low + high) / 2; fits(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

func (g *grid) clone() grid { return grid{g.metric, g.level, g.cells.Clone(), slices.Clone(g.points)} }
func (g *grid) size() int   { return g.cells.Size() + 16*cap(g.points) }
