package main

import (
	"fmt"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/set"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func setScenarios() (all []scenario) {
	// Each eps has the least number of hashes that is chosen for it.
	for _, s := range []setting{{eps: 0.3, delta: 0.05}, {eps: 0.05, delta: 0.05}, {eps: 0.2, delta: 0.001}} {
		for _, n := range []int{400, 2000, 20_000} {
			all = append(all, setSizeScenario(sized(n), s).times(5))
		}
	}
	for _, p := range []setPair{
		{5000, 5000, 2500}, {50_000, 50_000, 25_000}, {50_000, 50_000, 500}, {50_000, 50_000, 49_950}, {50_000, 50_000, 0},
		{2000, 200_000, 1000}, {10_000, 200_000, 9000}, {10, 200_000, 10}, {10, 200_000, 5}, {300, 200_000, 0},
	} {
		all = append(all, p.scenario())
	}
	return append(all, funnelScenario())
}

func setSizeScenario(in table, s setting) scenario {
	truth := in.moment(0)
	return in.scenario(s, func(t trial) {
		config := set.Config{Eps: s.eps, Delta: s.delta, Seed: t.seed}
		build := func(from, to int) *set.Sketch {
			sketch := must.Get(set.New(config))
			must.Do(sketch.AddWeightedBatch(in.keys[from:to], in.weights[from:to]))
			return sketch
		}
		sketch := build(0, len(in.keys))
		t.record(question{statistic: "set size"}, compareWhole(must.Get(sketch.Distinct(confidence)), truth, truth))
		if t.proves {
			t.proveSame(mergeClaim, sketch, merged(t.rng, len(in.keys), build))
		}
	})
}

// setOf returns a default sketch of some keys. It has many more rows than that, so that
// their number says nothing.
func setOf(keys []value.Key, seed uint64) *set.Sketch {
	s := must.Get(set.New(set.Config{Seed: seed}))
	must.Do(s.AddBatch(keys))
	must.Do(s.AddWeighted(keys[0], 1<<30))
	return s
}

// recordCount measures an error as a share of the truth, or in values where that is 0.
func (t trial) recordCount(q question, b sketchcore.Bounds, truth int) {
	t.record(q, compareWhole(b, float64(truth), float64(max(truth, 1))))
}

// setPair is the sizes of two sets, and of what they share.
type setPair struct{ a, b, both int }

func (p setPair) scenario() scenario {
	all := p.a + p.b - p.both
	keys := unique(all).keys
	return scenario{input: fmt.Sprintf("sets of %d and %d that share %d", p.a, p.b, p.both), trial: func(t trial) {
		a, b := setOf(keys[:p.a], t.seed), setOf(keys[p.a-p.both:], t.seed)
		both, rest := a.Clone(), a.Clone()
		must.Do(both.Intersect(b))
		must.Do(rest.Except(b))
		t.recordCount(question{"set expression", "a and b"}, must.Get(both.Distinct(confidence)), p.both)
		t.recordCount(question{"set expression", "a not b"}, must.Get(rest.Distinct(confidence)), p.a-p.both)
		v := must.Get(a.Overlap(b, confidence))
		t.recordCount(question{"overlap", "only a"}, v.OnlyA, p.a-p.both)
		t.recordCount(question{"overlap", "only b"}, v.OnlyB, p.b-p.both)
		t.record(question{"overlap", "jaccard"}, compare(v.Jaccard, float64(p.both)/float64(all), float64(max(p.both, 1))/float64(all)))
	}}
}

// funnelScenario has steps of 100,000, 30,000 and 6,000 users, who mostly took the step before.
func funnelScenario() scenario {
	keys := unique(106_000).keys
	return scenario{input: "a funnel of three steps", natural: true, trial: func(t trial) {
		first, second, third := setOf(keys[:100_000], t.seed), setOf(keys[75_000:105_000], t.seed), setOf(keys[95_000:101_000], t.seed)
		must.Do(first.Intersect(second))
		stopped := first.Clone()
		must.Do(stopped.Except(third))
		must.Do(first.Intersect(third))
		t.recordCount(question{"set expression", "a and b and c"}, must.Get(first.Distinct(confidence)), 5000)
		t.recordCount(question{"set expression", "a and b not c"}, must.Get(stopped.Distinct(confidence)), 20_000)
		must.Do(stopped.Merge(third))
		t.recordCount(question{"set expression", "a and b not c, or c"}, must.Get(stopped.Distinct(confidence)), 26_000)
	}}
}
