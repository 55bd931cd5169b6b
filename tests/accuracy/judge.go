package main

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"
)

// level is the chance that noise alone fails a cell that is exactly on a limit.
// The study makes thousands of tests, so it is small.
const level = 1e-4

const (
	mostUncovered = 0.06
	mostWidth     = 2
	mostBias      = 1.0 / 3
)

// rule is one of the things that must hold in every cell.
type rule string

const (
	withinEps rule = "eps"
	coverage  rule = "coverage"
	width     rule = "width"
	bias      rule = "bias"
	certainty rule = "guarantee"
)

// tooMany returns the least count that n trials at the given chance reach with
// a probability of at most level. It is n+1 if there is none.
func tooMany(n int, chance float64) int {
	binomial := distuv.Binomial{N: float64(n), P: chance}
	return sort.Search(n+1, func(k int) bool { return k > 0 && binomial.Survival(float64(k-1)) <= level })
}

// broken returns the rules that the cell fails by more than noise.
func (c *cell) broken() (rules []rule) {
	if c.Certain && c.Missed > 0 {
		rules = append(rules, certainty)
	}
	if c.Eps > 0 && c.Missed >= tooMany(c.Trials, c.Delta) {
		rules = append(rules, withinEps)
	}
	if c.Intervals < 2 {
		return rules
	}
	if c.Uncovered >= tooMany(c.Intervals, mostUncovered) {
		rules = append(rules, coverage)
	}
	if c.Natural && !(c.Width/mostWidth <= c.NeededMost) {
		rules = append(rules, width)
	}
	freedom := float64(c.Intervals - 1)
	noise := math.Sqrt(max(c.RMSE*c.RMSE-c.Bias*c.Bias, 0) / freedom)
	t := distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(1 - level)
	if !(math.Abs(c.Bias)-t*noise <= mostBias*c.RMSE) {
		rules = append(rules, bias)
	}
	return rules
}

// failure is a rule that a cell breaks.
type failure struct {
	cell   *cell
	rule   rule
	excuse *exception // nil unless it is a known one
}

func judge(cells []*cell) (failures []failure) {
	for _, c := range cells {
		for _, r := range c.broken() {
			failures = append(failures, failure{c, r, exceptionFor(c, r)})
		}
	}
	return failures
}
