package main

import (
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
)

func compareScenarios() (all []scenario) {
	for _, in := range shapes(30_000) {
		all = append(all, compareScenario(in, perturbed(in), small))
	}
	for _, in := range append([]table{zipf10(freqValues)}, words()...) {
		all = append(all, compareScenario(in, perturbed(in), plan{}))
	}
	in := zipf10(30_000)
	reversed, edited := numbered("", in.weights), numbered("", in.weights)
	slices.Reverse(reversed.weights)
	for i := range 100 {
		edited.weights[300*i] += int64(i%2*2 - 1)
	}
	deletes := small
	deletes.deletes, deletes.setting = true, small.with("deletes")
	return append(all,
		compareScenario(in.named("zipf 1.0 and its reverse"), reversed, small),
		compareScenario(in.named("zipf 1.0 and 100 edits"), edited, small),
		compareScenario(in, perturbed(in), deletes))
}

// perturbed scales each frequency by a factor from 0.7 to 1.5, rounding down.
func perturbed(in table) table {
	rng := random(1)
	in.weights = each(in.weights, func(f int64) int64 { return int64(float64(f) * (0.7 + 0.8*rng.Float64())) })
	return in
}

// compareScenario takes two tables with the same keys in the same order.
func compareScenario(a, b table, p plan) scenario {
	var joined, l1, l2 float64
	for i := range a.weights {
		f, g := float64(a.weights[i]), float64(b.weights[i])
		joined, l1, l2 = joined+f*g, l1+math.Abs(f-g), math.Hypot(l2, f-g)
	}
	feedA, feedB := a.feeder(), b.feeder()
	return a.scenario(p.setting, func(t trial) {
		empty := must.Get(freq.New(p.config(t.seed)))
		x, y := feedA(empty.Clone()), feedB(empty.Clone())
		if !p.deletes {
			x, y = reloaded(x), reloaded(y)
		}
		record := func(q question, bounds sketchcore.Bounds, truth float64) {
			result := compare(bounds, truth, truth)
			result.unpromised = true
			t.record(q, result)
		}
		record(question{statistic: "join size"}, must.Get(x.JoinSize(y, confidence)), joined)
		record(question{"distance", "p=1"}, must.Get(x.Distance(y, 1, confidence)), l1)
		record(question{"distance", "p=2"}, must.Get(x.Distance(y, 2, confidence)), l2)
	})
}
