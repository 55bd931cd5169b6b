package heavy

import (
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/signed"
)

// How delta is spent by a reader of a sketch with Norm 2.
const (
	deltaOnNoise    = 0.5
	deltaOnNorm     = 0.25
	deltaOnSampling = 0.25
)

// survey is what every reader of a sketch with Norm 2 must first learn from all of it.
type survey struct {
	rows     int64 // of the sketch, when this was made
	gridRows int64
	noise    signed.Noise
	// peak bounds the grid's estimate of any value without a counter.
	peak int64
	// f2 is that of the rows added.
	f2 sketchcore.Bounds
	// norm is √F2 of the table, times the rate, so that it compares with the rows added.
	norm sketchcore.Bounds
}

// surveyed returns the sketch's survey, which readers may share.
func (s *Sketch) surveyed() *survey {
	t := s.two
	if v := t.cache.Load(); v != nil && v.rows == s.rows {
		return v
	}
	v := &survey{rows: s.rows, gridRows: s.rows}
	var busiest int64
	for i, e := range s.table.Entries {
		v.gridRows -= e.Count
		busiest = max(busiest, e.Count+s.gridEstimate(i))
	}
	if t.grid != nil {
		v.noise, v.peak = t.grid.Noise(), s.unexplainedPeak()
	}
	v.f2 = s.squares()
	f2 := v.f2
	if !s.sampling.Whole() {
		f2 = s.tableSquares(f2, float64(max(busiest, v.peak)))
	}
	v.norm = sketchcore.Bounds{Estimate: math.Sqrt(f2.Estimate), Lower: math.Sqrt(f2.Lower), Upper: math.Sqrt(f2.Upper)}
	t.cache.Store(v)
	return v
}

// gridEstimate returns the rows that a counter missed, by the grid. Noise can make it negative.
func (s *Sketch) gridEstimate(i int) int64 {
	if t := s.two; t.mayBeInGrid(i) {
		return t.grid.Estimate(t.hasher.Hash(s.table.Entries[i].Key))
	}
	return 0
}

// unexplainedPeak returns the grid's peak, without the values that have a counter and
// stand out in it. After a merge, most of a heavy value's rows can be in the grid.
func (s *Sketch) unexplainedPeak() int64 {
	// Noise seldom passes four standard deviations in one row, and never in four.
	const deviations, rows = 4, signed.Depth - 1
	t := s.two
	noise := deviations * math.Sqrt(signed.Median(t.grid.Squares())/float64(s.keep*bucketsPerKeep))
	rest := t.grid
	for i, e := range s.table.Entries {
		if !t.inGrid[i] {
			continue
		}
		hash, standing := t.hasher.Hash(e.Key), 0
		readings := rest.Readings(hash)
		for _, reading := range readings {
			if float64(reading) > noise {
				standing++
			}
		}
		if standing >= rows {
			if rest == t.grid {
				rest = rest.Clone()
			}
			rest.Add(hash, -signed.Median(readings))
		}
	}
	return rest.Peak()
}

// squares returns F2 of the rows added: the sum over all values of (seen + missed)².
// Each row of the grid estimates the terms with missed in them.
func (s *Sketch) squares() sketchcore.Bounds {
	t := s.two
	var seen, seenOfMissing float64 // Σ seen² over all counters, and over those that missed rows
	var byRow [signed.Depth]float64
	for i, e := range s.table.Entries {
		count := float64(e.Count)
		seen += float64(count * count)
		if t.mayBeInGrid(i) {
			seenOfMissing += float64(count * count)
			for r, reading := range t.grid.Readings(t.hasher.Hash(e.Key)) {
				byRow[r] += float64(2 * count * float64(reading))
			}
		}
	}
	if t.grid == nil {
		return sketchcore.Exactly(seen)
	}
	squares := t.grid.Squares()
	for r := range byRow {
		byRow[r] += squares[r]
	}
	// This is one row's variance. The median's is less, which is the margin for heavy tails.
	missed := signed.Median(squares)
	variance := 2 * missed * (missed + float64(2*seenOfMissing)) / float64(s.keep*bucketsPerKeep)
	least := max(seen, float64(s.rows))
	return around(seen+signed.Median(byRow), float64(detmath.Z(float64(t.delta*deltaOnNorm/2))*math.Sqrt(variance)), least)
}

// tableSquares turns F2 of a sample into rate² times F2 of its table. Ordered pairs of
// equal rows are sampled at rate², and single rows at rate (McGregor et al., section 3).
func (s *Sketch) tableSquares(f2 sketchcore.Bounds, busiest float64) sketchcore.Bounds {
	rate, rows := s.sampling.Rate, float64(s.rows)
	alpha := float64(s.two.delta * deltaOnNorm / 4)
	z, tail := detmath.Z(alpha), s.sampling.Tail(alpha)
	// The variance of the pairs is about (1 - rate) · Σ (4g + 2) · g(g - 1) over the counts g.
	reach := func(pairs float64) float64 {
		return float64(z * math.Sqrt((1-rate)*(float64(4*busiest)+2)*pairs))
	}
	pairs, fewest, most := f2.Estimate-rows, f2.Lower-rows, f2.Upper-rows
	return sketchcore.Bounds{
		Estimate: pairs + float64(rate*rows),
		Lower:    max(fewest-reach(fewest), 0) + float64(rate*rate*tail.Lower(rows)),
		Upper:    most + reach(most+float64(z*z)) + float64(rate*rate*tail.Upper(rows)),
	}
}

// around returns the bounds within reach of an estimate, none of them under least.
func around(estimate, reach, least float64) sketchcore.Bounds {
	return sketchcore.Bounds{Estimate: max(estimate, least), Lower: max(estimate-reach, least), Upper: max(estimate+reach, least)}
}
