package tests

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
	"github.com/sqlsketch/sqlsketch/tests/internal/realdata"
)

// createPoints makes table t, with each list of points as a group g.
func createPoints(db *engines.DB, groups ...[]bruteforce.Point) {
	var rows [][]any
	for g, points := range groups {
		for _, p := range points {
			rows = append(rows, []any{int64(g), p.X, p.Y})
		}
	}
	db.Create("t", "g BIGINT, x DOUBLE, y DOUBLE", len(rows), func(i int, row []any) { copy(row, rows[i]) })
}

// checkCenters checks k_center on each group, whose best radius is at most optimum(g).
func checkCenters(t *testing.T, db *engines.DB, from string, groups [][]bruteforce.Point, k int, eps float64, metric string, optimum func(g int) float64) {
	t.Helper()
	distance := map[string]bruteforce.Distance{"euclidean": bruteforce.Euclidean, "haversine": bruteforce.GreatCircle}[metric]
	centers, radii := make([][]bruteforce.Point, len(groups)), make([]float64, len(groups))
	for _, row := range db.Rows(fmt.Sprintf(`SELECT g, @field(r.c, radius), @field(value, x), @field(value, y)
		FROM (SELECT g, k_center(x, y, %d, %v, 'metric=%s') AS c FROM %s GROUP BY g) r, @each(@field(r.c, centers))`, k, eps, metric, from)) {
		g := int(cellNumber(row[0]))
		radii[g], centers[g] = cellNumber(row[1]), append(centers[g], bruteforce.Point{X: cellNumber(row[2]), Y: cellNumber(row[3])})
	}
	for g, points := range groups {
		need := bruteforce.Radius(points, centers[g], distance)
		if len(centers[g]) > k || need > radii[g] || radii[g] > (2+eps)*optimum(g) {
			t.Fatalf("group %d: %d centres need %v, got %v; the optimum is %v", g, len(centers[g]), need, radii[g], optimum(g))
		}
		for _, c := range centers[g] {
			if !slices.Contains(points, c) {
				t.Fatalf("group %d: centre %v is not in the input", g, c)
			}
		}
		if len(groups) == 1 {
			t.Logf("%s, k = %d: radius %.6g, of which the centres need %.6g", metric, k, radii[g], need)
		}
	}
}

// checkCircles checks enclosing_circle on each group, whose best radius is optimum(g).
func checkCircles(t *testing.T, db *engines.DB, from string, groups [][]bruteforce.Point, eps float64, optimum func(g int) float64) {
	t.Helper()
	rows := db.Rows(fmt.Sprintf(`SELECT @field(c, x), @field(c, y), @field(c, radius)
		FROM (SELECT g, enclosing_circle(x, y, %v) AS c FROM %s GROUP BY g) ORDER BY g`, eps, from))
	for g, points := range groups {
		center, radius := bruteforce.Point{X: cellNumber(rows[g][0]), Y: cellNumber(rows[g][1])}, cellNumber(rows[g][2])
		if need := bruteforce.Radius(points, []bruteforce.Point{center}, bruteforce.Euclidean); need > radius || radius > (1+eps)*optimum(g) {
			t.Fatalf("group %d: the centre needs %v, got %v; the optimum is %v", g, need, radius, optimum(g))
		}
	}
}

func TestPointsAgainstBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	groups := make([][]bruteforce.Point, 60)
	for g := range groups {
		for range 1 + rng.IntN(25) {
			groups[g] = append(groups[g], bruteforce.Point{X: 180*rng.Float64() - 90, Y: 360*rng.Float64() - 180})
		}
	}
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		createPoints(db, groups...)
		eachThreading(t, db, "x", func(t *testing.T, from string) {
			checkCenters(t, db, from, groups, 3, 0.01, "euclidean", func(g int) float64 { return bruteforce.BestRadius(groups[g], 3, bruteforce.Euclidean) })
			checkCenters(t, db, from, groups, 2, 0.1, "haversine", func(g int) float64 { return bruteforce.BestRadius(groups[g], 2, bruteforce.GreatCircle) })
			checkCircles(t, db, from, groups, 1e-6, func(g int) float64 { return bruteforce.SmallestCircle(groups[g]) })
		})
	})
}

func TestPlantedClusters(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	var plane, earth []bruteforce.Point
	for _, center := range []bruteforce.Point{{X: 90}, {X: -89.9, Y: 40}, {Y: 180}, {X: 60, Y: -179.9}, {X: -20, Y: 30}} {
		plane = append(plane, bruteforce.InDisc(rng, center, 2, 8000)...)
		earth = append(earth, bruteforce.InCap(rng, center, 300, 8000)...)
	}
	disc := plane[:8000]
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		createPoints(db, plane, earth, disc)
		eachThreading(t, db, "x", func(t *testing.T, from string) {
			only := func(g int) string { return fmt.Sprintf("(SELECT 0 AS g, x, y FROM %s WHERE g = %d)", from, g) }
			for _, eps := range []float64{0.1, 0.5} {
				checkCenters(t, db, only(0), [][]bruteforce.Point{plane}, 5, eps, "euclidean", func(int) float64 { return 2 })
				checkCenters(t, db, only(1), [][]bruteforce.Point{earth}, 5, eps, "haversine", func(int) float64 { return 300 })
				checkCircles(t, db, only(2), [][]bruteforce.Point{disc}, eps/100, func(int) float64 { return 2 })
			}
		})
	})
}

func TestEveryCityIsCovered(t *testing.T) {
	var cities []bruteforce.Point
	for _, row := range realdata.Cities.Rows(t) {
		cities = append(cities, bruteforce.Point{X: cellNumber(row[1]), Y: cellNumber(row[2])})
	}
	const k = 10
	// No set of centres beats the optimum, so the bound must hold against these.
	rival := func(distance bruteforce.Distance) func(int) float64 {
		centers := []bruteforce.Point{cities[0]}
		nearest := make([]float64, len(cities))
		for i, p := range cities {
			nearest[i] = distance(p, cities[0])
		}
		for len(centers) < k {
			next := cities[slices.Index(nearest, slices.Max(nearest))]
			centers = append(centers, next)
			for i, p := range cities {
				nearest[i] = min(nearest[i], distance(p, next))
			}
		}
		return func(int) float64 { return slices.Max(nearest) }
	}
	onEarth, onMap := rival(bruteforce.GreatCircle), rival(bruteforce.Euclidean)
	circle := bruteforce.SmallestCircle(bruteforce.Hull(cities))
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		createPoints(db, cities)
		eachThreading(t, db, "x, y", func(t *testing.T, from string) {
			groups := [][]bruteforce.Point{cities}
			checkCenters(t, db, from, groups, k, 0.2, "haversine", onEarth)
			checkCenters(t, db, from, groups, k, 0.2, "euclidean", onMap)
			checkCircles(t, db, from, groups, 0.001, func(int) float64 { return circle })
		})
	})
}
