package main

import (
	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/distinct"
)

func distinctScenarios() (all []scenario) {
	add := func(s setting, effort int, tables ...table) {
		for _, in := range tables {
			all = append(all, distinctScenario(in, s).times(effort))
		}
	}
	// The sketch sees only the set of keys and the total weight, so a shape matters
	// only through its number of values and whether they repeat.
	standard := setting{eps: 0.02, delta: 0.05}
	add(standard, 1, shapes(1_000_000)...)
	add(standard, 1, tails()...)
	for _, stride := range []uint64{2, 1000, 1 << 16, 1 << 32, 1 << 44, 1<<32 + 1, 0x9e3779b97f4a7c15} {
		add(standard, 2, flat(100_000).strided(stride))
	}
	for _, n := range []int{64, 65, 512, 513, 600, 1000, 4096, 10_000, 30_000} {
		add(standard, 5, sized(n))
	}
	add(setting{}, 2, flat(100_000))
	add(setting{eps: 0.005, delta: 0.05}, 1, sized(8193), zipf10(1_000_000))
	// Each of these eps is nearly the least that its number of buckets is chosen for.
	for _, s := range []setting{{eps: 0.19, delta: 0.05}, {eps: 0.083, delta: 0.05}, {eps: 0.35, delta: 0.001}, {eps: 0.15, delta: 0.001}} {
		add(s, 20, sized(128), sized(129), sized(300), unique(10_000), zipf10(10_000))
	}
	add(setting{eps: 0.034, delta: 0.001}, 20, zipf10(100_000))
	add(setting{eps: 0.034, delta: 0.001}, 10, words()...)
	return all
}

func buildDistinct(c distinct.Config, in table, rows int64) *distinct.Sketch {
	s := must.Get(distinct.New(c))
	if len(in.keys) > 0 {
		s.AddBatch(in.keys)
		must.Do(s.AddWeighted(in.keys[0], rows-int64(len(in.keys))))
	}
	return s
}

func distinctScenario(in table, s setting) scenario {
	truth, rows := in.moment(0), int64(in.moment(1))
	return in.scenario(s, func(t trial) {
		config := distinct.Config{Eps: s.eps, Delta: s.delta, Seed: t.seed}
		sketch := buildDistinct(config, in, rows)
		t.record(question{statistic: "distinct count"}, compareWhole(must.Get(sketch.Distinct(confidence)), truth, truth))
		if t.proves {
			cut := in.pieces(2, t.rng)
			t.proveSame(mergeClaim, sketch, merged(t.rng, len(cut.keys), func(from, to int) *distinct.Sketch {
				part := must.Get(distinct.New(config))
				for i := from; i < to; i++ {
					must.Do(part.AddWeighted(cut.keys[i], cut.weights[i]))
				}
				return part
			}))
		}
	})
}
