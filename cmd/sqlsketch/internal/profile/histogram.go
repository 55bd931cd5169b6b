package profile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
)

// mostSteps keeps a histogram to a glance. Round steps give it half as many or more.
const mostSteps = 16

// Bin is a bar of a histogram: the rows from Lower up to, but not including, Upper.
type Bin struct {
	Lower     Number  `json:"lower"`
	Upper     Number  `json:"upper"`
	Rows      float64 `json:"rows"`
	RowsLower float64 `json:"rows_lower"`
	RowsUpper float64 `json:"rows_upper"`
	// Outliers marks a bin at either end that isn't of the usual width.
	Outliers bool `json:"outliers,omitempty"`
}

// axis is the edges of a histogram's bins.
type axis struct {
	edges []float64
	step  string
	// Whether the first and the last bin are for outliers.
	below, above bool
}

// axisOf returns round edges for the finite values of a sketch like the column's. It has
// none if there is only one such value. One far value would put all the others in one bin,
// so a tail that is longer than the middle 98% gets a single bin.
func (c *Column) axisOf(s *quantile.Sketch) (a axis, err error) {
	all, err := s.Bins(1)
	if err != nil || len(all) == 0 || all[0].Lower == all[0].Upper {
		return a, err
	}
	least, greatest := all[0].Lower, all[0].Upper
	at := make([]float64, len(ranks))
	for i, q := range ranks {
		b, err := s.Quantile(q, confidence)
		if err != nil {
			return a, err
		}
		at[i] = b.Estimate
	}
	low, high := least, greatest
	if p1, p99 := at[1], at[len(at)-2]; p1 < p99 {
		if p1-least > p99-p1 {
			low = p1
		}
		if greatest-p99 > p99-p1 {
			high = p99
		}
	}
	if c.Scale != "" {
		a.edges, a.step = c.timeEdges(low, high)
	} else {
		var step float64
		a.edges, step = roundEdges(low, high, !slices.ContainsFunc(at, func(x float64) bool { return math.Abs(x-math.Trunc(x)) > 0 }))
		a.step = (&Column{Unit: c.Unit}).Format(Number(step))
	}
	if a.edges == nil {
		return axis{}, nil
	}
	if a.below = least < a.edges[0]; a.below {
		a.edges = slices.Insert(a.edges, 0, least)
	}
	if a.above = greatest >= a.edges[len(a.edges)-1]; a.above {
		a.edges = append(a.edges, math.Nextafter(greatest, math.Inf(1)))
	}
	return a, nil
}

// roundEdges returns edges from low or below to above high, in a step of 1, 2 or 5 times
// a power of ten. It returns none if a float64 is too coarse or too small for them.
func roundEdges(low, high float64, whole bool) (edges []float64, step float64) {
	least := high/mostSteps - low/mostSteps
	if whole {
		least = max(least, 1)
	}
	const finest = 1e-14 // a little over a float64's relative precision
	if least = max(least, finest*max(-low, high)); !(least > 0) {
		return nil, 0
	}
	// Through text, since 3 × 0.1 isn't 0.3.
	exponent := int(math.Floor(math.Log10(least)))
	times := func(n int64) float64 {
		x, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", n, exponent), 64)
		return x
	}
	digits := []int64{1, 2, 5, 10, 20}
	digit := digits[max(0, slices.IndexFunc(digits, func(n int64) bool { return times(n) >= least }))]
	if step = times(digit); step < least {
		return nil, 0
	}
	n := int64(math.Floor(low/step)) + 1
	for times(n*digit) > low {
		n--
	}
	for ; edges == nil || edges[len(edges)-1] <= high; n++ {
		edges = append(edges, times(n*digit))
	}
	return edges, step
}

// timeEdges is roundEdges for the clock and the calendar.
func (c *Column) timeEdges(low, high float64) (edges []float64, step string) {
	const (
		month  = 30.44 * secondsInDay
		monday = 4 * secondsInDay // the first of 1970
	)
	least := (high - low) / mostSteps
	if c.Scale == dateScale {
		least = max(least, secondsInDay)
	}
	for _, unit := range []struct {
		name            string
		seconds, origin float64
		counts          []int
	}{
		{"second", 1, 0, []int{1, 2, 5, 15, 30}}, {"minute", 60, 0, []int{1, 2, 5, 15, 30}}, {"hour", 3600, 0, []int{1, 2, 6, 12}},
		{"day", secondsInDay, 0, []int{1, 2}}, {"week", 7 * secondsInDay, monday, []int{1, 2}},
	} {
		for _, n := range unit.counts {
			if seconds := float64(n) * unit.seconds; seconds >= least {
				for i := math.Floor((low - unit.origin) / seconds); edges == nil || edges[len(edges)-1] <= high; i++ {
					edges = append(edges, unit.origin+i*seconds)
				}
				return edges, render.Count(n, unit.name)
			}
		}
	}
	first, last := time.Unix(int64(math.Floor(low)), 0).UTC(), time.Unix(int64(high), 0).UTC()
	for _, n := range []int{1, 2, 3, 6} {
		if float64(n)*month >= least {
			for m := (int(first.Month())-1)/n*n + 1; edges == nil || edges[len(edges)-1] <= high; m += n {
				edges = append(edges, startOf(first.Year(), m))
			}
			return edges, render.Count(n, "month")
		}
	}
	edges, years := roundEdges(float64(first.Year()), float64(last.Year()), true)
	for i, year := range edges {
		edges[i] = startOf(int(year), 1)
	}
	return edges, render.Count(int(years), "year")
}

func startOf(year, month int) float64 {
	return float64(time.Date(year, time.Month(month), 1, 0, 0, 0, 0, time.UTC).Unix())
}

// readHistogram counts the column's rows between an axis's edges.
func (c *Column) readHistogram(a axis) error {
	if c.Histogram, c.Step = nil, a.step; a.edges == nil {
		return nil
	}
	// The sketch's bins hold their upper edge. Ours hold the lower, as a month does its first day.
	s, before := c.summary.Quantile, make([]float64, len(a.edges))
	for i, edge := range a.edges {
		before[i] = math.Nextafter(edge, math.Inf(-1))
	}
	bins, err := s.BinsBetween(before)
	rows := float64(s.Rows())
	for i, bin := range bins {
		b := Bin{Lower: Number(a.edges[i]), Upper: Number(a.edges[i+1]), Rows: bin.Rows, RowsLower: bin.Rows, RowsUpper: bin.Rows,
			Outliers: i == 0 && a.below || i == len(bins)-1 && a.above}
		if !s.Exact() {
			const each = (1 + confidence) / 2 // so that both edges' bounds hold together
			from, errFrom := s.Rank(bin.Lower, each)
			to, errTo := s.Rank(bin.Upper, each)
			b.RowsLower = min(b.Rows, max(0, math.Round(rows*(to.Lower-from.Upper))))
			b.RowsUpper = max(b.Rows, math.Round(rows*(to.Upper-from.Lower)))
			err = errors.Join(err, errFrom, errTo)
		}
		c.Histogram = append(c.Histogram, b)
	}
	return err
}
