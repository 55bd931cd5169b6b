package main

import (
	"cmp"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func heavyScenarios() (all []scenario) {
	standard, coarse := setting{eps: 0.001, delta: 0.05}, setting{eps: 0.01, delta: 0.05}
	stream := func(in table) table { return in.pieces(8, random(1)) }
	for _, in := range []table{sized(2000), sized(2001), zipf07(20_000), zipf10(20_000), billion(5000)} {
		all = append(all, heavyScenario(stream(in), standard, false))
	}
	for _, in := range slices.Concat(wordRows(), tailRows()) {
		all = append(all, heavyScenario(in, standard, false))
	}
	// Some values are just over the threshold, and as many just under what may be listed.
	edge := numbered("at the threshold", repeat(20, 2000), repeat(20, 999), repeat(4002, 10))
	for _, in := range append(shapes(4000), edge, zipf10(4000).strided(1<<32)) {
		all = append(all, heavyScenario(stream(in), coarse, false))
	}
	for _, in := range append([]table{zipf10(4000), midBand(4000), edge}, words()...) {
		all = append(all, heavyScenario(stream(in), coarse, true))
	}
	for _, in := range append([]table{zipf15(5000), billion(5000)}, words()...) {
		all = append(all, sampledHeavyScenario(in, setting{eps: 0.005, delta: 0.05, rate: 0.1}))
	}
	all = slices.Concat(all, topListScenarios(), normTwoScenarios())
	return append(all,
		sampledHeavyScenario(edge, setting{eps: 0.01, delta: 0.05, rate: 0.3}),
		sampledHeavyScenario(edge, setting{eps: 0.01, delta: 0.001, rate: 0.5}).times(10),
		sampledHeavyScenario(edge, setting{eps: 0.01, delta: 0.05, rate: 0.01}))
}

// integers shows each key as the integer that has it.
type integers []value.Key

func (keys integers) Value(i int) value.Value { return value.Int(int64(keys[i])) }

func feedHeavy(s *heavy.Sketch, in table) *heavy.Sketch {
	must.Do(s.AddWeightedBatch(in.keys, in.weights, integers(in.keys)))
	return s
}

// tally is a table's exact frequencies.
type tally struct {
	of     map[value.Key]float64
	ranked []value.Key // the most frequent first
	mass   float64     // what phi and eps are shares of
}

func (t table) tally() tally {
	t = t.counted()
	exact := tally{of: map[value.Key]float64{}, ranked: slices.Clone(t.keys), mass: t.moment(1)}
	for i, k := range t.keys {
		exact.of[k] = float64(t.weights[i])
	}
	slices.SortStableFunc(exact.ranked, func(a, b value.Key) int { return cmp.Compare(exact.of[b], exact.of[a]) })
	return exact
}

// probe is a value whose count is asked for.
type probe struct {
	name string
	key  value.Key
}

func (t tally) probes() []probe {
	return []probe{
		{"top value", t.ranked[0]}, {"30th value", t.ranked[29]},
		{"median value", t.ranked[len(t.ranked)/2]}, {"absent value", value.TextKey("no such value")},
	}
}

// bounded reports whether every item's bounds hold, and the widest as a share of the rows.
func (t tally) bounded(list []heavy.Item) (held bool, widest float64) {
	held = true
	for _, it := range list {
		f := t.of[it.Value.Key]
		held = held && float64(it.Lower) <= f && f <= float64(it.Upper)
		widest = max(widest, float64(it.Upper-it.Lower)/t.mass)
	}
	return held, widest
}

// separates reports whether a list has every value from phi up, and none under phi - eps.
func (t tally) separates(list []heavy.Item, phi, eps float64) bool {
	listed := map[value.Key]bool{}
	for _, it := range list {
		if listed[it.Value.Key] = true; t.of[it.Value.Key] < (phi-eps)*t.mass {
			return false
		}
	}
	for _, k := range t.ranked {
		if t.of[k] < phi*t.mass {
			break
		}
		if !listed[k] {
			return false
		}
	}
	return true
}

// heavyScenario starts each trial at another row, since the order is what matters here.
func heavyScenario(rows table, s setting, merge bool) scenario {
	if merge {
		s = s.with("merged")
	}
	exact, n := rows.tally(), len(rows.keys)
	return rows.scenario(s, func(t trial) {
		empty := must.Get(heavy.New(heavy.Config{Eps: s.eps, Seed: t.seed}))
		start := t.rng.IntN(n)
		build := func(from, to int) *heavy.Sketch {
			from, to = from+start, to+start
			first := feedHeavy(empty.Clone(), rows.slice(min(from, n), min(to, n)))
			return feedHeavy(first, rows.slice(max(from-n, 0), max(to-n, 0)))
		}
		var sketch *heavy.Sketch
		if merge {
			sketch = merged(t.rng, n, build)
		} else {
			sketch = build(0, n)
		}
		list := must.Get(sketch.HeavyHitters(2 * s.eps))
		t.guarantee("heavy hitters: all from phi up, none under phi − eps", exact.separates(list, 2*s.eps, s.eps), 0)
		held, widest := exact.bounded(append(list, must.Get(sketch.Top(100))...))
		t.guarantee("heavy hitters and top items: bounds hold, eps·rows apart at most", held, widest/s.eps)
		for _, p := range exact.probes() {
			a := compareWhole(must.Get(sketch.Count(p.key, confidence)), exact.of[p.key], exact.mass)
			t.record(question{"count, heavy sketch", p.name}, a)
			t.guarantee("heavy sketch: a count's bounds hold, eps·rows apart at most", a.covered, a.width/s.eps)
		}
	})
}

func sampledHeavyScenario(in table, s setting) scenario {
	exact := in.tally()
	return in.scenario(s, func(t trial) {
		// Items makes the sketch finer than eps, which leaves most of eps to the sampling.
		config := heavy.Config{Eps: s.eps, Delta: s.delta, Rate: s.rate, Seed: t.seed, Items: int(4 / s.eps)}
		sketch := feedHeavy(must.Get(heavy.New(config)), in.thinned(s.rate, t.rng).pieces(2, t.rng))
		list, err := sketch.HeavyHitters(2 * s.eps)
		held, _ := exact.bounded(list)
		t.promise(question{statistic: "heavy hitters"}, held && exact.separates(list, 2*s.eps, s.eps), err != nil)
		for _, p := range exact.probes() {
			b, err := sketch.Count(p.key, confidence)
			a := compareWhole(b, exact.of[p.key], exact.mass)
			a.refused = isRefusal(err)
			t.record(question{"count, heavy sketch", p.name}, a)
		}
	})
}
