package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
	"github.com/sqlsketch/sqlsketch/tests/internal/realdata"
)

// column is a stream of numbers.
type column struct {
	name    string
	natural bool
	values  []float64
	weights []int64 // nil if all are 1
}

func generated(name string, n int, f func(i int) float64) column {
	c := column{name: name, values: make([]float64, n)}
	for i := range c.values {
		c.values[i] = f(i)
	}
	return c
}

func shuffled(name string, n int) column {
	rng := random(uint64(n))
	return generated(name, n, func(int) float64 { return rng.NormFloat64() })
}

func ascending(n int) column {
	return generated("sequential", n, func(i int) float64 { return float64(i) })
}

// weighted gives a table's frequencies to random numbers.
func weighted(t table) column {
	c := shuffled(t.name, len(t.keys))
	c.natural, c.weights = t.natural, t.pieces(1, random(1)).weights
	return c
}

func realNumbers(name string, set realdata.Set, index int) []column {
	c := column{name: name, natural: true}
	for _, row := range realRows(set) {
		if row[index] != "" {
			c.values = append(c.values, must.Get(strconv.ParseFloat(row[index], 64)))
		}
	}
	if c.values == nil {
		return nil
	}
	return []column{c}
}

func quantileScenarios() (all []scenario) {
	add := func(s setting, merge bool, effort int, columns ...column) {
		for _, c := range columns {
			all = append(all, quantileScenario(c, s, merge).times(effort))
		}
	}
	const n = 50_000
	standard, coarse := setting{eps: 0.01, delta: 0.05}, setting{eps: 0.05, delta: 0.05}
	latitudes := realNumbers("cities lat", realdata.Cities, 1)
	add(standard, false, 1, shuffled("shuffled", n), ascending(n), shuffled("a million, shuffled", 1_000_000),
		generated("strided, descending", n, func(i int) float64 { return float64(-i << 20) }),
		generated("zigzag", n, func(i int) float64 { return float64(i * (i%2*2 - 1)) }))
	add(standard, false, 1, latitudes...)
	add(standard, false, 1, each(shapes(10_000), weighted)...)
	// Exact counts end after 878 values, cells start at 7,024 rows, and the sampler near 100,000.
	for _, size := range []int{878, 879, 1000, 2000, 7000, 7100, 130_000} {
		add(standard, false, 1, shuffled(fmt.Sprint(size, " values"), size))
	}
	// Delays have so few values that only a coarse sketch isn't exact.
	add(coarse, false, 1, realNumbers("flights dep_delay", realdata.Flights, 6)...)

	add(standard, true, 1, shuffled("shuffled", n), ascending(n), weighted(billion(10_000)))
	add(standard, true, 1, latitudes...)
	add(coarse, true, 1, shuffled("200 a part", 200*parts),
		generated("the same 200 in each part", 200*parts, func(i int) float64 { return float64(i * 77 % 200) }))

	sure := setting{eps: 0.1, delta: 0.001}
	add(sure, false, 20, shuffled("shuffled", 10_000), ascending(10_000), weighted(billion(1000)))
	add(sure, true, 5, shuffled("shuffled", 10_000))

	for _, c := range append(latitudes, shuffled("shuffled", 10_000), weighted(billion(1000))) {
		all = append(all, relativeScenario(c))
	}
	return append(all, distanceScenario(0), distanceScenario(0.1))
}

func relativeScenario(c column) scenario {
	exact := c.ranking()
	return scenario{input: c.name, setting: setting{note: "error=relative"}, trial: func(t trial) {
		// There is no chance in this form, so trials differ in their eps and their q.
		config := quantile.Config{Eps: math.Pow(10, -1-2*t.rng.Float64()), Relative: true}
		build := func(from, to int) *quantile.Sketch { return c.build(config, from, to) }
		sketch := build(0, len(c.values))
		target := 1 + math.Floor(t.rng.Float64()*exact.rows)
		truth, b := exact.values[sort.SearchFloat64s(exact.below, target)-1], must.Get(sketch.Quantile((target-0.5)/exact.rows, confidence))
		t.guarantee("a quantile with error=relative is within eps in value", b.Lower <= truth && truth <= b.Upper,
			math.Abs(b.Estimate-truth)/cmp.Or(config.Eps*math.Abs(truth), 1))
		if t.proves {
			t.proveSame(mergeClaim, sketch, merged(t.rng, len(c.values), build))
		}
	}}
}

// distanceScenario compares two normal samples whose means differ by a shift.
func distanceScenario(shift float64) scenario {
	a, b := shuffled("", 20_000), shuffled("", 30_000)
	b.values = each(b.values, func(x float64) float64 { return x + shift })
	truth := stat.KolmogorovSmirnov(a.ranking().values, nil, b.ranking().values, nil)
	return scenario{input: fmt.Sprint("normal, shifted by ", shift), setting: setting{eps: 0.01, delta: 0.05}, trial: func(t trial) {
		config := quantile.Config{Seed: t.seed}
		distance := must.Get(a.build(config, 0, len(a.values)).Distance(b.build(config, 0, len(b.values)), confidence))
		result := compare(distance, truth, 1)
		result.unpromised = true
		t.record(question{statistic: "Kolmogorov–Smirnov distance"}, result)
	}}
}

// ranking is a column's exact distribution.
type ranking struct {
	values []float64
	below  []float64 // the rows before each of values, and then all rows
	rows   float64
}

func (c column) ranking() ranking {
	order := make([]int, len(c.values))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(c.values[i], c.values[j]) })
	r := ranking{below: []float64{0}}
	for _, i := range order {
		if r.rows++; c.weights != nil {
			r.rows += float64(c.weights[i] - 1)
		}
		r.values, r.below = append(r.values, c.values[i]), append(r.below, r.rows)
	}
	return r
}

// span returns the first and last rank of a value of the column.
func (r ranking) span(x float64) (first, last float64) {
	return r.below[sort.SearchFloat64s(r.values, x)] + 1, r.below[sort.SearchFloat64s(r.values, math.Nextafter(x, math.Inf(1)))]
}

// offset returns how far a value's nearest rank is from the target, as a share of the rows.
func (r ranking) offset(x, target float64) float64 {
	first, last := r.span(x)
	return (min(max(target, first), last) - target) / r.rows
}

func (c column) build(config quantile.Config, from, to int) *quantile.Sketch {
	s := must.Get(quantile.New(config))
	if c.weights == nil {
		s.AddBatch(c.values[from:to])
		return s
	}
	for i := from; i < to; i++ {
		must.Do(s.AddWeighted(c.values[i], c.weights[i]))
	}
	return s
}

func quantileScenario(c column, s setting, merge bool) scenario {
	if merge {
		s = s.with("merged")
	}
	exact := c.ranking()
	return scenario{input: c.name, natural: c.natural, setting: s, trial: func(t trial) {
		build := func(from, to int) *quantile.Sketch {
			return c.build(quantile.Config{Eps: s.eps, Delta: s.delta, Seed: t.seed}, from, to)
		}
		var sketch *quantile.Sketch
		if merge {
			sketch = merged(t.rng, len(c.values), build)
		} else {
			sketch = build(0, len(c.values))
		}
		sketch = must.Get(quantile.Decode(stored(sketch)))
		for _, permille := range []float64{1, 10, 250, 500, 900, 990, 999} {
			q, target := permille/1000, math.Ceil(permille*exact.rows/1000)
			truth, argument := exact.values[sort.SearchFloat64s(exact.below, target)-1], fmt.Sprint("q=", q)
			b := must.Get(sketch.Quantile(q, confidence))
			first, last := exact.span(b.Estimate)
			t.record(question{"quantile", argument}, answer{
				err: exact.offset(b.Estimate, target), width: exact.offset(b.Upper, target) - exact.offset(b.Lower, target),
				covered: b.Lower <= truth && truth <= b.Upper, step: 1 / exact.rows, lump: last-first > s.eps/10*exact.rows,
			})
			_, rank := exact.span(truth)
			a := compare(must.Get(sketch.Rank(truth, confidence)), rank/exact.rows, 1)
			a.step = 1 / exact.rows
			t.record(question{"rank", argument}, a)
		}
		least, most := must.Get(sketch.Quantile(0, confidence)), must.Get(sketch.Quantile(1, confidence))
		t.guarantee("quantiles 0 and 1 are exact",
			least.Estimate == exact.values[0] && most.Estimate == exact.values[len(exact.values)-1], 0)
	}}
}
