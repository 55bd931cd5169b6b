package main

import (
	"math"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
)

// normTwoScenarios have several times more values than the sketch counts exactly.
func normTwoScenarios() (all []scenario) {
	s := setting{eps: 0.05, delta: 0.05, note: "norm=2"}
	// √F2 is 1,000. Some values are just over phi = 0.2, and as many just under what may be listed.
	edge := numbered("at the threshold of √F2", repeat(8, 201), repeat(8, 149), repeat(13_866, 6))
	lone := numbered("one among unique values", repeat(20_000, 1), repeat(1, 30))
	crowd := numbered("many of middling size", repeat(4, 420), repeat(2000, 40), repeat(10_000, 1))
	for _, in := range []table{edge, lone, crowd, zipf07(15_000)} {
		all = append(all, normTwoScenario(in, s, 1), normTwoScenario(in, s.with("merged"), 3))
	}
	s.rate = 0.5
	return append(all,
		normTwoScenario(numbered("one among many of 200 rows", repeat(20_000, 200), repeat(1, 6000)), s, 1),
		normTwoScenario(numbered("at the threshold of √F2", repeat(8, 20_100), repeat(8, 14_900), repeat(13_866, 600)), s, 1))
}

// normTwoScenario cuts each value that is near the threshold into many rows, so that it
// reaches the grid before it gets a counter.
func normTwoScenario(in table, s setting, parts int) scenario {
	const phi, piecesOfLarge = 0.2, 30
	exact := in.tally()
	exact.mass = math.Sqrt(in.moment(2))
	var large, small table
	for i, k := range in.keys {
		side := &small
		if float64(in.weights[i]) > phi/2*exact.mass {
			side = &large
		}
		side.keys, side.weights = append(side.keys, k), append(side.weights, in.weights[i])
	}
	large = large.pieces(piecesOfLarge, random(1))
	rows := table{keys: append(small.keys, large.keys...), weights: append(small.weights, large.weights...)}
	return in.scenario(s, func(t trial) {
		sample, sketch := rows.thinned(s.rate, t.rng).pieces(1, t.rng), new(heavy.Sketch)
		for i, n := 0, len(sample.keys); i < parts; i++ {
			part := must.Get(heavy.New(heavy.Config{Norm: 2, Eps: s.eps, Delta: s.delta, Rate: s.rate, Seed: t.seed}))
			must.Do(sketch.Merge(feedHeavy(part, sample.slice(i*n/parts, (i+1)*n/parts))))
		}
		list, err := sketch.HeavyHitters(phi)
		held, _ := exact.bounded(list)
		t.promise(question{statistic: "heavy hitters of √F2"}, held && exact.separates(list, phi, s.eps), isRefusal(err))
		for _, p := range exact.probes() {
			b, err := sketch.Count(p.key, confidence)
			a := compareWhole(b, exact.of[p.key], exact.mass)
			a.refused = isRefusal(err)
			t.record(question{"count, norm=2", p.name}, a)
		}
	})
}
