package main

import (
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/count"
)

func countScenarios() (all []scenario) {
	add := func(s setting, effort int, tables ...table) {
		for _, in := range tables {
			all = append(all, countScenario(in, s).times(effort))
		}
	}
	// These eps are nearly the least for 4,096 and for 256 counters a row.
	standard, coarse := setting{eps: 0.0013, delta: 0.05}, setting{eps: 0.021, delta: 0.05}
	add(standard, 1, sized(1024), sized(1025), sized(2000), zipf10(30_000), zipf10(30_000).signed())
	add(standard, 1, slices.Concat(words(), tails(), each(words(), table.signed))...)
	add(coarse, 1, shapes(4000)...)
	add(coarse, 1, each(shapes(4000), table.signed)...)
	add(coarse, 1, sized(64), sized(65), zipf10(4000).strided(1<<32), zipf10(4000).strided(1000))
	// The worst case: as many values as can each be an error of eps.
	add(coarse, 5, equalGiants(46, 100), equalGiants(46, 100).signed())
	add(setting{eps: 0.083, delta: 0.001}, 20, equalGiants(11, 100), equalGiants(11, 100).signed(), zipf10(1000).signed())
	add(setting{eps: 0.005, delta: 0.05, rate: 0.1}, 1, append([]table{billion(4000), zipf15(4000)}, words()...)...)
	add(setting{rate: 0.01}, 1, append([]table{zipf10(30_000)}, words()...)...)
	return all
}

func buildCount(c count.Config, in table) *count.Sketch {
	s := must.Get(count.New(c))
	for i, k := range in.keys {
		must.Do(s.AddWeighted(k, in.weights[i]))
	}
	return s
}

func countScenario(in table, s setting) scenario {
	exact, signed := in.tally(), slices.Min(in.weights) < 0
	statistic := "count, Count-Min"
	if signed {
		statistic = "count, both signs"
	}
	return in.scenario(s, func(t trial) {
		config := count.Config{Eps: s.eps, Delta: s.delta, Rate: s.rate, Seed: t.seed}
		rows := in.thinned(s.rate, t.rng)
		sketch := buildCount(config, rows)
		for _, p := range exact.probes() {
			b, err := sketch.Count(p.key, confidence)
			a := compareWhole(b, exact.of[p.key], exact.mass)
			a.refused = isRefusal(err)
			t.record(question{statistic, p.name}, a)
			if !signed && s.rate == 0 {
				t.guarantee("Count-Min is never too low", b.Estimate >= exact.of[p.key], 0)
			}
		}
		if t.proves {
			cut := rows.pieces(2, t.rng)
			t.proveSame(mergeClaim, sketch, merged(t.rng, len(cut.keys), func(from, to int) *count.Sketch {
				return buildCount(config, cut.slice(from, to))
			}))
			t.proveSame(deleteClaim, sketch, buildCount(config, rows.churned(t.rng)))
		}
	})
}
