package main

import (
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/point"
	"github.com/sqlsketch/sqlsketch/tests/internal/realdata"
)

// cloud draws sets of points whose best radius for k centres is known.
type cloud struct {
	name   string
	k      int
	metric point.Metric
	draw   func(rng *rand.Rand) (points []bruteforce.Point, best float64)
}

const cloudSize = 2000

// discs are so far apart that each needs a centre of its own.
func discs(name string, k, n int) cloud {
	return cloud{name, k, point.Euclidean, func(rng *rand.Rand) (points []bruteforce.Point, best float64) {
		best = math.Exp(10 * rng.NormFloat64())
		for i := range k {
			center := bruteforce.Point{X: best * (6*float64(i) + rng.Float64()), Y: best * 5 * rng.NormFloat64()}
			points = append(points, bruteforce.InDisc(rng, center, best, n/k)...)
		}
		return points, best
	}}
}

func caps(k int) cloud {
	return cloud{"caps on the Earth", k, point.Haversine, func(rng *rand.Rand) (points []bruteforce.Point, best float64) {
		best = 1 + 900*rng.Float64()
		for i := range k {
			center := bruteforce.Point{X: 90 - 60*float64(i) - 10*rng.Float64(), Y: 360 * rng.Float64()}
			points = append(points, bruteforce.InCap(rng, center, best, cloudSize/k)...)
		}
		return points, best
	}}
}

// line has evenly spaced points, on which picking the farthest first does worst.
func line(k int) cloud {
	return cloud{"a line", k, point.Euclidean, func(rng *rand.Rand) (points []bruteforce.Point, best float64) {
		step := math.Exp(rng.NormFloat64())
		sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
		for i := range cloudSize {
			points = append(points, bruteforce.Point{X: float64(i) * step * cos, Y: float64(i) * step * sin})
		}
		return points, step * float64(cloudSize/k-1) / 2
	}}
}

func cities() []cloud {
	places := each(realRows(realdata.Cities), func(row []string) bruteforce.Point {
		return bruteforce.Point{X: must.Get(strconv.ParseFloat(row[2], 64)), Y: must.Get(strconv.ParseFloat(row[1], 64))}
	})
	if places == nil {
		return nil
	}
	return []cloud{{"2,000 random cities", 1, point.Euclidean, func(rng *rand.Rand) (points []bruteforce.Point, best float64) {
		for range cloudSize {
			points = append(points, places[rng.IntN(len(places))])
		}
		return points, bruteforce.SmallestCircle(bruteforce.Hull(points))
	}}}
}

func pointScenarios() (all []scenario) {
	singles := append(cities(), discs("a disc", 1, cloudSize), discs("256 points", 1, 256), discs("257 points", 1, 257), line(1))
	for _, c := range singles {
		all = append(all, circleScenario(c, 0.001), circleScenario(c, 0.05), centersScenario(c, 0.2))
	}
	for _, c := range []cloud{discs("5 discs", 5, cloudSize), line(4), caps(3)} {
		all = append(all, centersScenario(c, 0.2), centersScenario(c, 1))
	}
	return all
}

type pointSummary[S any] interface {
	AddBatch(xs, ys []float64) error
	Clone() S
	Merge(S) error
}

// summarise shuffles the points and feeds them to empty: as one stream, or in
// every fourth trial as merged parts.
func summarise[S pointSummary[S]](t trial, empty S, points []bruteforce.Point) S {
	t.rng.Shuffle(len(points), func(i, j int) { points[i], points[j] = points[j], points[i] })
	xs := each(points, func(p bruteforce.Point) float64 { return p.X })
	ys := each(points, func(p bruteforce.Point) float64 { return p.Y })
	build := func(from, to int) S {
		s := empty.Clone()
		must.Do(s.AddBatch(xs[from:to], ys[from:to]))
		return s
	}
	if t.seed%4 == 0 {
		return merged(t.rng, len(points), build)
	}
	return build(0, len(points))
}

func epsNote(eps float64) setting {
	return setting{note: "eps=" + strconv.FormatFloat(eps, 'g', -1, 64)}
}

func centersScenario(c cloud, eps float64) scenario {
	distance := bruteforce.Euclidean
	if c.metric == point.Haversine {
		distance = bruteforce.GreatCircle
	}
	return scenario{input: c.name, setting: epsNote(eps).with("k=" + strconv.Itoa(c.k)), trial: func(t trial) {
		points, best := c.draw(t.rng)
		cover := must.Get(summarise(t, must.Get(point.NewCenters(point.Config{K: c.k, Eps: eps, Metric: c.metric})), points).Cover())
		centers := each(cover.Centers, func(p point.Point) bruteforce.Point { return p })
		held := len(centers) <= c.k && bruteforce.Radius(points, centers, distance) <= cover.Radius
		t.guarantee("k-center covers, within (2 + eps)·optimum", held, cover.Radius/best/(2+eps))
	}}
}

func circleScenario(c cloud, eps float64) scenario {
	return scenario{input: c.name, setting: epsNote(eps), trial: func(t trial) {
		points, best := c.draw(t.rng)
		disc := must.Get(summarise(t, must.Get(point.NewCircle(eps)), points).Disc())
		held := bruteforce.Radius(points, []bruteforce.Point{disc.Center}, bruteforce.Euclidean) <= disc.Radius
		t.guarantee("the circle encloses, within (1 + eps)·optimum", held, (disc.Radius/best-1)/eps)
	}}
}
