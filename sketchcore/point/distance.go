package point

import (
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// site is a point placed in space, where both metrics order pairs by their
// straight distance: the plane at z = 0, the Earth as the unit sphere.
type site struct{ x, y, z float64 }

func (m Metric) site(p Point) site {
	if m == Euclidean {
		return site{p.X, p.Y, 0}
	}
	sinLat, cosLat := sinCosDegrees(p.X)
	sinLon, cosLon := sinCosDegrees(wrapLongitude(p.Y))
	return site{cosLat * cosLon, cosLat * sinLon, sinLat}
}

// wrapLongitude returns the same meridian in [−180, 180), without rounding.
func wrapLongitude(lon float64) float64 {
	if math.Abs(lon) > 360 {
		lon = math.Mod(lon, 360)
	}
	switch {
	case lon >= 180:
		return lon - 360
	case lon < -180:
		return lon + 360
	}
	return lon
}

// sinCosDegrees is exact at multiples of 90°, so that a pole is one point.
func sinCosDegrees(degrees float64) (sin, cos float64) {
	quarters := math.Round(degrees / 90)
	angle := float64((degrees - float64(90*quarters)) * (math.Pi / 180))
	sin, cos = detmath.Sin(angle), detmath.Cos(angle)
	for range int(quarters) & 3 {
		sin, cos = cos, -sin
	}
	return sin, cos
}

func (a site) to(b site) float64 { return norm(a.x-b.x, a.y-b.y, a.z-b.z) }

// surelyBeyond is a quick test that a.to(b) is at least d. It may miss.
func (a site) surelyBeyond(b site, d float64) bool {
	x, y, z := a.x-b.x, a.y-b.y, a.z-b.z
	return float64(x*x)+float64(y*y)+float64(z*z) > float64(d*d*(1+0x1p-40))+0x1p-900
}

// norm returns a vector's length, without overflow or underflow in the squares.
func norm(x, y, z float64) float64 {
	square := float64(x*x) + float64(y*y) + float64(z*z)
	if square > 0x1p-900 && square < 0x1p900 {
		return math.Sqrt(square)
	}
	scale := 0x1p600
	if square > 1 {
		scale = 0x1p-600
	}
	x, y, z = x*scale, y*scale, z*scale
	return float64(math.Sqrt(float64(x*x)+float64(y*y)+float64(z*z)) / scale)
}

// roundUp makes up for a few roundings in x, its own and those of whoever
// checks it.
func roundUp(x float64) float64 {
	return float64(x*(1+0x1p-49)) + math.SmallestNonzeroFloat64
}

// reach returns at least the distance from p to q in the plane, and exactly
// that if computing it rounds nothing: 3 and 4 give 5.
func reach(p, q Point) float64 {
	dx, dy := p.X-q.X, p.Y-q.Y
	d := norm(dx, dy, 0)
	if exactSum(p.X, -q.X) && exactSum(p.Y, -q.Y) {
		if dx == 0 || dy == 0 {
			return math.Abs(dx + dy)
		}
		xx, yy := float64(dx*dx), float64(dy*dy)
		if exactSquare(dx) && exactSquare(dy) && exactSquare(d) && exactSum(xx, yy) && float64(d*d) == xx+yy {
			return d
		}
	}
	return roundUp(d)
}

// exactSum relies on Dekker's lemma: a rounded sum less its larger term is exact.
func exactSum(a, b float64) bool {
	sum := a + b
	return sum-a == b && sum-b == a
}

func exactSquare(x float64) bool {
	return math.Float64bits(x)&(1<<27-1) == 0 && math.Abs(x) > 0x1p-400 && math.Abs(x) < 0x1p400
}

// chordSlack, under a micrometre on the Earth, exceeds every rounding in a site
// and in a cell. It is added before the arcsine, which magnifies errors near
// the antipode.
const chordSlack = 1e-13

// kilometres returns at least the great-circle distance that a chord spans.
func kilometres(chord float64) float64 {
	return roundUp(2 * EarthRadius * detmath.Asin(min(1, (chord+chordSlack)/2)))
}

// samePlace reports whether p and q are one point of the Earth.
func samePlace(p, q Point) bool {
	return p.X == q.X && (math.Abs(p.X) == 90 || wrapLongitude(p.Y) == wrapLongitude(q.Y))
}
