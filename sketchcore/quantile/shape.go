package quantile

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// Mean returns the mean of the rows between the quantiles from and to; 0 and 1 take them
// all. That mean is exact but for rounding, unless the sketch is Relative or has a stored
// sketch of format 1 or another system's in it.
func (s *Sketch) Mean(from, to float64) (float64, error) {
	if !(from >= 0 && from <= to && to <= 1) {
		return 0, fmt.Errorf("the quantiles must be between 0 and 1, the lower first, got %v and %v", from, to)
	}
	w := takeWorkspace()
	defer w.release()
	v, err := s.read(w)
	if err != nil {
		return 0, err
	}
	// A sum that isn't finite may only have overflowed. The items tell.
	if from == 0 && to == 1 && !v.isLossless() && isFinite(v.sum) {
		return v.sum / v.weight, nil
	}
	start, end := v.position(from), v.position(to)
	if start >= end {
		return numberOf(v.items[v.at(v.rankFor(from))].value), nil
	}
	sum, mean := 0.0, 0.0
	for i, it := range v.items {
		weight := it.weight
		if before := v.weightOfFirst(i); from > 0 && before < start || to < 1 && v.upTo[i] > end {
			weight = min(v.upTo[i], end) - max(before, start)
		}
		if weight > 0 {
			sum += float64(numberOf(it.value) * weight)
			mean += float64(numberOf(it.value) * (weight / (end - start)))
		}
	}
	if isFinite(sum) {
		return sum / (end - start), nil
	}
	return mean, nil
}

// position returns q times the total weight, as the whole number that was meant if there is one.
func (v *view) position(q float64) float64 {
	if rows := math.Round(q * v.weight); rows/v.weight == q {
		return rows
	}
	return float64(q * v.weight)
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func sumOf(items []item) (sum float64) {
	for _, it := range items {
		sum += float64(numberOf(it.value) * it.weight)
	}
	return sum
}

// Bin is a bar of a histogram: the rows above Lower, up to and including Upper. The first
// bin also has those at its Lower.
type Bin struct {
	Lower, Upper float64
	Rows         float64
}

// Bins returns n bins of equal width, from the least finite value to the greatest. There
// are fewer only if the values are too close to tell so many edges apart.
func (s *Sketch) Bins(n int) ([]Bin, error) {
	if n < 1 {
		return nil, fmt.Errorf("the number of bins must be at least 1, got %d", n)
	}
	w := takeWorkspace()
	defer w.release()
	v, err := s.read(w)
	if err != nil {
		return nil, err
	}
	finite := v.items[countUpTo(v.items, lowestKey):countUpTo(v.items, keyOf(math.MaxFloat64))]
	if len(finite) == 0 {
		return nil, nil
	}
	least, _ := v.span(finite[0].value)
	_, greatest := v.span(finite[len(finite)-1].value)
	low, high := numberOf(least), numberOf(greatest)
	edges := []float64{low}
	for i := 1; i < n; i++ {
		edge := low + (high-low)*float64(i)/float64(n) // whole where it can be
		if !isFinite(edge) {
			edge = float64(low/float64(n)*float64(n-i)) + float64(high/float64(n)*float64(i))
		}
		if edge > edges[len(edges)-1] && edge < high {
			edges = append(edges, edge)
		}
	}
	bins := v.bins(append(edges, high))
	// An edge that the user didn't choose may be anywhere in a bucket. Giving the whole
	// bucket to one side would make an even distribution look jagged.
	for i := range bins[1:] {
		moved := v.weightAbove(bins[i].Upper)
		bins[i].Rows, bins[i+1].Rows = bins[i].Rows-moved, bins[i+1].Rows+moved
	}
	return bins, nil
}

// weightAbove returns the part of x's bucket that is above x, were its rows spread evenly.
func (v *view) weightAbove(x float64) float64 {
	low, high := v.span(keyOf(x))
	weight := totalWeight(v.items[countUpTo(v.items, low-1):countUpTo(v.items, high)])
	if low == high {
		return 0
	}
	if weight *= (numberOf(high) - x) / (numberOf(high) - numberOf(low)); v.fractional {
		return float64(weight)
	}
	return math.Round(weight)
}

// BinsBetween returns a bin between each two edges, which must rise. Rows outside the edges
// are in no bin.
func (s *Sketch) BinsBetween(edges []float64) ([]Bin, error) {
	if len(edges) < 2 {
		return nil, errors.New("a bin needs two edges; give at least two")
	}
	for i, edge := range edges[1:] {
		if !(edge > edges[i]) {
			return nil, fmt.Errorf("the edges must rise, but %v follows %v; sort them, and leave out repeats", edge, edges[i])
		}
	}
	w := takeWorkspace()
	defer w.release()
	v, err := s.read(w)
	if err != nil {
		return nil, err
	}
	return v.bins(edges), nil
}

func (v *view) bins(edges []float64) []Bin {
	bins := make([]Bin, len(edges)-1)
	low, _ := v.span(keyOf(edges[0]))
	first := countUpTo(v.items, low-1)
	for i := range bins {
		_, high := v.span(keyOf(edges[i+1]))
		end := countUpTo(v.items, high)
		bins[i], first = Bin{edges[i], edges[i+1], totalWeight(v.items[first:end])}, end
	}
	return bins
}

// Distance returns the Kolmogorov-Smirnov distance between two sketches' rows: the most
// by which their shares of the rows up to some value differ. The sketches may be of
// either form. The interval is for those rows, and not for what they are samples of.
func (s *Sketch) Distance(o *Sketch, confidence float64) (sketchcore.Bounds, error) {
	wa, wb := takeWorkspace(), takeWorkspace()
	defer wa.release()
	defer wb.release()
	va, errA := s.read(wa)
	vb, errB := o.read(wb)
	if err := cmp.Or(checkConfidence(confidence), s.checkSameUnit(o), errA, errB); err != nil {
		return sketchcore.Bounds{}, err
	}
	// The interval must hold at every step at once.
	z := max(normalMargin*detmath.Z((1-confidence)/float64(len(va.items)+len(vb.items))), 1)
	stepsA, stepsB := va.steps(), vb.steps()
	var result sketchcore.Bounds
	var a, b step
	for len(stepsA)+len(stepsB) > 0 {
		at := min(nextStep(stepsA), nextStep(stepsB))
		if nextStep(stepsA) == at {
			a, stepsA = stepsA[0], stepsA[1:]
		}
		if nextStep(stepsB) == at {
			b, stepsB = stepsB[0], stepsB[1:]
		}
		least, most := max(a.low-b.high, b.low-a.high), max(a.high-b.low, b.high-a.low)
		// The largest of many gaps is one that chance has widened, by about a deviation.
		deviation := math.Sqrt(a.variance + b.variance)
		result.Estimate = max(result.Estimate, least-deviation)
		slack := float64(z * deviation)
		result.Lower, result.Upper = max(result.Lower, least-slack), max(result.Upper, min(most+slack, 1))
	}
	return result, nil
}

// step is what is known of the share of the rows up to x, for each x from a key up to the
// next step's: that it is between low and high, but for an error of some variance.
type step struct {
	from                key
	low, high, variance float64
}

func nextStep(steps []step) key {
	if len(steps) == 0 {
		return math.MaxUint64
	}
	return steps[0].from
}

func (v *view) steps() []step {
	steps, d := make([]step, 0, len(v.items)), doubt{inherited: &v.inherited, factor: v.repetition(), tail: v.weight}
	for i := range v.items {
		low, high := v.span(v.items[i].value)
		share := v.upTo[i] / v.weight
		if low < high {
			steps = append(steps, step{from: low, low: v.weightOfFirst(i) / v.weight, high: share})
		}
		steps = append(steps, step{high, share, share, d.squaredSlack(&v.items[i]) / v.weight / v.weight})
	}
	return steps
}
