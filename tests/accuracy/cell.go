package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sqlsketch/sqlsketch/sketchcore"
)

const (
	confidence = 0.95
	// rounding is the relative difference that the exact answers' own sums can have.
	rounding = 1e-10
)

// cell is what was measured of one statistic, on one input, under one setting.
// Errors and widths are in the unit of the statistic's eps.
type cell struct {
	Family, Statistic, Argument, Input, Setting string

	Eps, Delta float64 // 0 if nothing was promised
	Natural    bool    // a real or Zipf input, read whole, so that the width is judged
	Sampled    bool    // the rows are a sample, under rate
	Certain    bool    // a guarantee that involves no chance

	Trials    int
	Refused   int // trials that failed with an error in place of an answer
	Missed    int // answers outside eps, or breaches of a certain guarantee
	Intervals int // trials with an estimate and an interval
	Uncovered int
	Lumps     int // quantiles that are a value with over eps/10 of the rows

	Bias, RMSE float64
	Width      float64 // the median interval's
	Needed     float64 // the width that holds 95% of the errors, on both sides of 0
	NeededMost float64 // the most that Needed could be, given the trials' noise
	Used       float64 // the largest share of a certain guarantee's allowance

	errors, widths []float64
	step           float64 // of a whole-number answer
}

func (c *cell) name() string { return join(c.Statistic, c.Argument, c.Input, c.Setting) }

func (c *cell) summarise() {
	if c.Intervals = len(c.errors); c.Intervals == 0 {
		return
	}
	c.Bias = stat.Mean(c.errors, nil)
	c.RMSE = math.Sqrt(stat.MomentAbout(2, c.errors, 0, nil))
	for i, e := range c.errors {
		c.errors[i] = math.Abs(e)
	}
	slices.Sort(c.errors)
	slices.Sort(c.widths)
	c.Width = stat.Quantile(0.5, stat.Empirical, c.widths, nil)
	c.Needed = 2 * max(stat.Quantile(confidence, stat.Empirical, c.errors, nil), c.step)
	c.NeededMost = math.MaxFloat64
	if rank := tooMany(c.Intervals, confidence); rank <= c.Intervals {
		c.NeededMost = 2 * max(c.errors[rank-1], c.step)
	}
	c.errors, c.widths = nil, nil
}

// question names a statistic, and the argument it was asked with.
type question struct{ statistic, argument string }

// answer is one trial's result, in the unit of the statistic's eps.
type answer struct {
	err, width float64
	step       float64 // what one row or value is worth, if answers are whole
	covered    bool
	refused    bool // the plain reader failed; its _bounds twin gave these figures
	lump       bool
	unpromised bool // eps doesn't apply to this statistic
}

// compare measures bounds against the truth, in the given unit.
func compare(b sketchcore.Bounds, truth, unit float64) answer {
	slack := rounding * math.Abs(truth)
	a := answer{width: (b.Upper - b.Lower) / unit, covered: b.Lower-slack <= truth && truth <= b.Upper+slack}
	if !(math.Abs(b.Estimate-truth) <= slack) {
		a.err = (b.Estimate - truth) / unit
	}
	return a
}

// compareWhole is compare for a statistic whose bounds are rounded outwards.
func compareWhole(b sketchcore.Bounds, truth, unit float64) answer {
	a := compare(b, truth, unit)
	a.step = 1 / unit
	return a
}

// recorder collects one scenario's trials into cells.
type recorder struct {
	template cell
	cells    []*cell
	index    map[question]*cell
}

func (r *recorder) trial(q question) *cell {
	c := r.index[q]
	if c == nil {
		c = new(r.template)
		c.Statistic, c.Argument = q.statistic, q.argument
		r.index[q], r.cells = c, append(r.cells, c)
	}
	c.Trials++
	return c
}

func (r *recorder) record(q question, a answer) {
	c := r.trial(q)
	if a.unpromised {
		c.Eps, c.Delta = 0, 0
	}
	c.errors, c.widths, c.step = append(c.errors, a.err), append(c.widths, a.width), a.step
	if !a.covered {
		c.Uncovered++
	}
	if a.lump {
		c.Lumps++
	}
	c.settle(math.Abs(a.err) <= c.Eps, a.refused)
}

// promise records a trial that has no estimate: a list, or a refusal.
func (r *recorder) promise(q question, kept, refused bool) { r.trial(q).settle(kept, refused) }

func (c *cell) settle(kept, refused bool) {
	if refused {
		c.Refused++
	} else if c.Eps > 0 && !kept {
		c.Missed++
	}
}

// guarantee records a bound that must always hold, and the share of its
// allowance that was used.
func (r *recorder) guarantee(statistic string, held bool, used float64) {
	c := r.trial(question{statistic: statistic})
	c.Certain, c.Eps, c.Delta, c.Used = true, 0, 0, max(c.Used, used)
	if !held || !(used <= 1) {
		c.Missed++
	}
}
