package main

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// topListScenarios ask for winners that eps alone would not keep, in each order of the rows.
func topListScenarios() (all []scenario) {
	const rows, customers = 12_000, 100_000
	rng, sales := random(1), table{}
	for range rows {
		sales.keys = append(sales.keys, value.Key(rng.IntN(customers)))
		sales.weights = append(sales.weights, int64(1000*math.Exp(rng.NormFloat64()/4)))
	}
	for _, in := range []table{
		sales.named("sales"),
		sales.sorted("sales, largest first", func(i int) int64 { return -sales.weights[i] }),
		sales.sorted("sales by customer", func(i int) int64 { return int64(sales.keys[i]) }),
	} {
		all = append(all, topListScenario(in))
	}
	return all
}

func (t table) sorted(name string, by func(row int) int64) table {
	order := make([]int, len(t.keys))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(by(a), by(b)) })
	return table{
		name:    name,
		keys:    each(order, func(i int) value.Key { return t.keys[i] }),
		weights: each(order, func(i int) int64 { return t.weights[i] }),
	}
}

func topListScenario(in table) scenario {
	const n, eps = 10, 0.001
	exact := in.tally()
	nthRow := slices.Sorted(slices.Values(in.weights))[len(in.weights)-n] // each of these n is another customer's
	cents := each(in.weights, func(w int64) float64 { return float64(w) / 100 })
	return in.scenario(setting{eps: eps, delta: 0.05}, func(t trial) {
		config := heavy.Config{Items: n, Seed: t.seed}
		list := must.Get(feedHeavy(must.Get(heavy.New(config)), in).Top(n))
		t.guarantee("top items: no count passes the largest true one", true, float64(list[0].Count)/exact.of[exact.ranked[0]])
		t.guarantee("top items: the nth count is at least the nth largest row", list[n-1].Count >= nthRow, 0)

		totals := must.Get(heavy.NewTotals(config))
		must.Do(totals.AddBatch(in.keys, cents, integers(in.keys)))
		held, widest := true, 0.0
		for _, it := range must.Get(totals.Top(n)) {
			sum := exact.of[it.Value.Key] / 100
			held, widest = held && it.Lower <= sum && sum <= it.Upper, max(widest, 100*(it.Upper-it.Lower)/exact.mass)
		}
		t.guarantee("top_by: bounds hold, eps·sum apart at most", held, widest/eps)
	})
}
