package point

import "math"

// maxPivots bounds the time of smallestCenter, which needs about ten.
const maxPivots = 200

// smallestCenter returns the centre of the smallest circle round points. It
// keeps the two or three points that fix a circle, and brings in the farthest
// point until none is outside (Elzinga and Hearn, "Geometrical solutions for
// some minimax location problems").
func smallestCenter(points []Point) Point {
	// Work near the origin at a scale near 1, where no product overflows.
	low, high := points[0], points[0]
	for _, p := range points {
		low, high = Point{min(low.X, p.X), min(low.Y, p.Y)}, Point{max(high.X, p.X), max(high.Y, p.Y)}
	}
	if low == high {
		return low
	}
	origin := Point{midway(low.X, high.X), midway(low.Y, high.Y)}
	_, scale := math.Frexp(max(high.X-origin.X, high.Y-origin.Y, origin.X-low.X, origin.Y-low.Y))
	local := make([]Point, len(points))
	for i, p := range points {
		local[i] = Point{math.Ldexp(p.X-origin.X, -scale), math.Ldexp(p.Y-origin.Y, -scale)}
	}

	support, center, square := local[:1:1], local[0], 0.0
	best, bestSquare := center, math.Inf(1)
	for range maxPivots {
		outlier, outlierSquare := farthest(center, local)
		if outlierSquare < bestSquare {
			best, bestSquare = center, outlierSquare
		}
		if outlierSquare <= square*(1+1e-14) {
			break
		}
		support, center, square = pivot(support, outlier)
	}
	return at(
		min(high.X, max(low.X, origin.X+math.Ldexp(best.X, scale))),
		min(high.Y, max(low.Y, origin.Y+math.Ldexp(best.Y, scale))),
	)
}

// pivot returns the smallest circle round support and p, which is on its rim.
// Candidates are compared by the radius they really need, so that one from
// three points nearly in line just loses.
func pivot(support []Point, p Point) (next []Point, center Point, square float64) {
	all := append([]Point{p}, support...)
	next, center, square = support, p, math.Inf(1)
	try := func(c Point, rim ...Point) {
		if _, s := farthest(c, all); s < square {
			next, center, square = rim, c, s
		}
	}
	for _, a := range support {
		try(Point{midway(p.X, a.X), midway(p.Y, a.Y)}, p, a)
	}
	for i, a := range support {
		for _, b := range support[:i] {
			if c, ok := circumcenter(p, a, b); ok {
				try(c, p, a, b)
			}
		}
	}
	return next, center, square
}

// farthest returns the point farthest from center, and the square of its distance.
func farthest(center Point, points []Point) (far Point, square float64) {
	far = center
	for _, p := range points {
		dx, dy := p.X-center.X, p.Y-center.Y
		if s := float64(dx*dx) + float64(dy*dy); s > square {
			far, square = p, s
		}
	}
	return far, square
}

func circumcenter(p, a, b Point) (center Point, ok bool) {
	ax, ay, bx, by := a.X-p.X, a.Y-p.Y, b.X-p.X, b.Y-p.Y
	area := 2 * (float64(ax*by) - float64(ay*bx))
	if area == 0 {
		return Point{}, false
	}
	aa, bb := float64(ax*ax)+float64(ay*ay), float64(bx*bx)+float64(by*by)
	return Point{p.X + (float64(by*aa)-float64(ay*bb))/area, p.Y + (float64(ax*bb)-float64(bx*aa))/area}, true
}
