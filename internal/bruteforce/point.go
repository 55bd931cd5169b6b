package bruteforce

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// Point is a point in the plane, or a latitude and a longitude.
type Point = struct{ X, Y float64 }

// Distance is a metric.
type Distance func(p, q Point) float64

// Euclidean is the distance in the plane.
func Euclidean(p, q Point) float64 { return math.Hypot(p.X-q.X, p.Y-q.Y) }

// GreatCircle is the distance on the Earth in km, by Vincenty's formula for a
// sphere, which is accurate at the antipode too.
func GreatCircle(p, q Point) float64 {
	const radians = math.Pi / 180
	if p.X == q.X && (math.Abs(p.X) == 90 || math.Mod(p.Y-q.Y, 360) == 0) {
		return 0
	}
	sinP, cosP := math.Sincos(p.X * radians)
	sinQ, cosQ := math.Sincos(q.X * radians)
	sin, cos := math.Sincos((p.Y - q.Y) * radians)
	across := math.Hypot(cosQ*sin, float64(cosP*sinQ)-float64(sinP*cosQ*cos))
	return 6371.0088 * math.Atan2(across, float64(sinP*sinQ)+float64(cosP*cosQ*cos))
}

// Radius returns how far a point can be from its nearest centre.
func Radius(points, centers []Point, distance Distance) (radius float64) {
	for _, p := range points {
		nearest := math.Inf(1)
		for _, c := range centers {
			nearest = min(nearest, distance(p, c))
		}
		radius = max(radius, nearest)
	}
	return radius
}

// BestRadius returns the least Radius over every choice of k of the points.
func BestRadius(points []Point, k int, distance Distance) float64 {
	var choose func(chosen, rest []Point) float64
	choose = func(chosen, rest []Point) float64 {
		if len(chosen) == k || len(rest) == 0 {
			return Radius(points, chosen, distance)
		}
		return min(choose(append(slices.Clip(chosen), rest[0]), rest[1:]), choose(chosen, rest[1:]))
	}
	return choose(nil, points)
}

// SmallestCircle returns the radius of the smallest circle round points of
// moderate size. It is the largest of those round each three of them (Helly's
// theorem), so it takes cubic time.
func SmallestCircle(points []Point) (radius float64) {
	for i, p := range points {
		for j, q := range points[:i] {
			for _, r := range points[:j+1] {
				sides := []float64{Euclidean(p, q), Euclidean(q, r), Euclidean(r, p)}
				slices.Sort(sides)
				a, b, c := sides[0], sides[1], sides[2]
				radius = max(radius, c/2)
				if cos := (float64(a*a) + float64(b*b) - float64(c*c)) / (2 * a * b); cos > 0 && cos < 0.6 {
					radius = max(radius, c/2/math.Sqrt(1-float64(cos*cos)))
				}
			}
		}
	}
	return radius
}

// Hull returns the corners of the points' convex hull, by Andrew's monotone chain.
func Hull(points []Point) (hull []Point) {
	sorted := slices.SortedFunc(slices.Values(points), func(p, q Point) int {
		return cmp.Or(cmp.Compare(p.X, q.X), cmp.Compare(p.Y, q.Y))
	})
	for range 2 {
		var chain []Point
		for _, p := range sorted {
			for n := len(chain); n >= 2; n-- {
				if a, b := chain[n-2], chain[n-1]; (b.X-a.X)*(p.Y-a.Y) > (b.Y-a.Y)*(p.X-a.X) {
					break
				}
				chain = chain[:n-1]
			}
			chain = append(chain, p)
		}
		hull = append(hull, chain...)
		slices.Reverse(sorted)
	}
	return hull
}

// InDisc returns n points spread evenly in a disc. The first two are the ends
// of a diameter, so no smaller disc holds them.
func InDisc(rng *rand.Rand, center Point, radius float64, n int) []Point {
	points := []Point{{center.X - radius, center.Y}, {center.X + radius, center.Y}}
	for len(points) < n {
		r := radius * math.Sqrt(rng.Float64())
		sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
		points = append(points, Point{center.X + float64(r*cos), center.Y + float64(r*sin)})
	}
	return points
}

// InCap is InDisc on the Earth, with the radius in km.
func InCap(rng *rand.Rand, center Point, km float64, n int) []Point {
	const radians = math.Pi / 180
	sinLat, cosLat := math.Sincos(center.X * radians)
	points := InDisc(rng, Point{}, km/6371.0088, n)
	for i, p := range points {
		angle := math.Hypot(p.X, p.Y)
		sin, cos := math.Sincos(angle)
		north, east := p.Y/angle*sin, p.X/angle*sin
		out, up := float64(cos*cosLat)-float64(north*sinLat), float64(cos*sinLat)+float64(north*cosLat)
		lon := center.Y + math.Atan2(east, out)/radians
		points[i] = Point{math.Atan2(up, math.Hypot(out, east)) / radians, math.Remainder(lon, 360)}
	}
	return points
}
