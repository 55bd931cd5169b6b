package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
)

// The tails of latencies, by the median error in value. peers.py repeats these figures.
const (
	tailTableRows, tailPlotRows = 5_000_000, 1_000_000
	tailTrials                  = 21
	tailPlot, tailPlotQ         = "tails", 0.999
)

type distribution struct {
	name string
	at   func(q float64) float64
	qs   []float64
}

var tailDistributions = []distribution{
	{"lognormal", func(q float64) float64 { return math.Exp(distuv.UnitNormal.Quantile(q)) }, []float64{0.0001, 0.001, 0.01, 0.99, 0.999, 0.9999}},
	{"Pareto", func(q float64) float64 { return math.Pow(1-q, -1/1.5) }, []float64{0.99, 0.999, 0.9999}},
}

// sorted returns n rows at evenly spaced quantiles, so that the true answers are known.
func (d distribution) sorted(n int) []float64 {
	return generated("", n, func(i int) float64 { return d.at((float64(i) + 0.5) / float64(n)) }).values
}

// cell names a column of the table, as the plot of a mark.
func (d distribution) cell(q float64) string { return fmt.Sprintf("%s p%.4g", d.name, 100*q) }

// inAnyUnit scales rows at random, so that a bucket's edges fall anew in each trial.
func inAnyUnit(sorted []float64, seed uint64) []float64 {
	unit := 1 + random(seed).Float64()
	return each(sorted, func(x float64) float64 { return x * unit })
}

func valueError(s *quantile.Sketch, sorted []float64, q float64) float64 {
	truth := sorted[int(math.Round(q*float64(len(sorted))))-1]
	return math.Abs(must.Get(s.Quantile(q, confidence)).Estimate/truth - 1)
}

func storedQuantiles(c quantile.Config, rows []float64) (*quantile.Sketch, int) {
	data := stored(column{values: rows}.build(c, 0, len(rows)))
	return must.Get(quantile.Decode(data)), len(data)
}

const oursRelative = ours + ", error=relative"

func tailCurves() []curve {
	base := tailDistributions[0].sorted(tailPlotRows)
	measure := func(relative bool) func(float64, uint64) (int, float64) {
		return func(eps float64, seed uint64) (int, float64) {
			sorted := inAnyUnit(base, seed)
			s, bytes := storedQuantiles(quantile.Config{Eps: eps, Relative: relative, Seed: seed}, permuted(sorted, random(seed)))
			return bytes, valueError(s, sorted, tailPlotQ)
		}
	}
	return []curve{
		{tailPlot, ours, 3 * tailTrials, []float64{0.07, 0.025, 0.01, 0.003}, measure(false)},
		{tailPlot, oursRelative, 3 * tailTrials, []float64{0.05, 0.01, 0.002}, measure(true)},
	}
}

// tailMarks measures the default sizes in each order.
func tailMarks(seeds int) (marks []mark) {
	trials, rows := tailTrials, tailTableRows
	if seeds < fullSeeds {
		trials, rows = 1, 100_000
	}
	for _, d := range tailDistributions {
		base := d.sorted(rows)
		byTrial := make([][]mark, trials)
		inParallel(trials, func(trial int) { byTrial[trial] = d.tailTrial(inAnyUnit(base, uint64(trial)), uint64(trial)) })
		for _, cell := range groups(slices.Concat(byTrial...), func(m mark) string { return m.Plot + m.Series }) {
			errors := slices.Sorted(slices.Values(each(cell, func(m mark) float64 { return m.Error })))
			marks = append(marks, mark{cell[0].Plot, cell[0].Series, cell[0].Bytes, errors[trials/2]})
		}
	}
	return marks
}

func (d distribution) tailTrial(sorted []float64, seed uint64) (marks []mark) {
	record := func(series string, c quantile.Config, rows []float64, inParts bool) {
		c.Seed = seed
		s, bytes := storedQuantiles(c, rows)
		if inParts {
			data := stored(merged(random(seed), len(rows), func(from, to int) *quantile.Sketch {
				part, _ := storedQuantiles(c, rows[from:to])
				return part
			}))
			s, bytes = must.Get(quantile.Decode(data)), len(data)
		}
		for _, q := range d.qs {
			marks = append(marks, mark{d.cell(q), series, float64(bytes), valueError(s, sorted, q)})
		}
	}
	mixed, reversed := permuted(sorted, random(seed)), slices.Clone(sorted)
	slices.Reverse(reversed)
	record(ours, quantile.Config{}, mixed, false)
	record(ours+", sorted rows", quantile.Config{}, sorted, false)
	record(ours+", reversed rows", quantile.Config{}, reversed, false)
	record(ours+", 1,000 stored parts", quantile.Config{}, mixed, true)
	record(oursRelative, quantile.Config{Relative: true}, mixed, false)
	return marks
}

func tailTable(marks []mark) string {
	var columns []string
	for _, d := range tailDistributions {
		columns = append(columns, each(d.qs, d.cell)...)
	}
	marks = where(marks, func(m mark) bool { return slices.Contains(columns, m.Plot) })
	return markdown("sketch | KB | "+strings.Join(columns, " | "),
		each(groups(marks, func(m mark) string { return m.Series }), func(series []mark) []string {
			row := []string{series[0].Series, strings.TrimPrefix(fmt.Sprintf("%.1f", series[0].Bytes/1000), "0.0")}
			for _, name := range columns {
				share := series[slices.IndexFunc(series, func(m mark) bool { return m.Plot == name })].Error
				digits := 2
				if share >= 0.995 {
					digits = 3 // or it would get an exponent
				}
				row = append(row, fmt.Sprintf("%.*g%%", digits, 100*share))
			}
			return row
		})...)
}
