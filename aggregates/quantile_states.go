package aggregates

import (
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
)

func unitOf(u udf.Unit) quantile.Unit {
	return [...]quantile.Unit{
		udf.Number: quantile.Number, udf.Instant: quantile.Instant, udf.TimeOfDay: quantile.TimeOfDay, udf.Duration: quantile.Duration,
	}[u]
}

func quantileConfig(p *params) quantile.Config {
	return quantile.Config{Eps: p.eps, Delta: p.delta, Seed: p.seed, Relative: p.relative, Deletes: p.deletes}
}

// quantileGrowth takes the bytes that the default form has for each unit of its k.
func quantileGrowth(empty *quantile.Sketch, bytesPerK int) udf.Growth {
	if setting[string](empty, "error") == "relative" {
		// Latencies span a dozen octaves or so. A bucket's counter takes 8 bytes, or 32 in a table.
		buckets := 12 << setting[int](empty, "scale")
		return udf.Growth{ExactValues: buckets, FullBytes: 32 * buckets, CheapMerges: true}
	}
	k := setting[int](empty, "k")
	return udf.Growth{ExactValues: 2 * k, FullBytes: bytesPerK * k, CheapMerges: true}
}

func newQuantileBuilder(p *params) (udf.State, error) {
	s, err := quantile.New(quantileConfig(p))
	if err != nil {
		return nil, err
	}
	return newState(s, addSeconds, marshal).growing(quantileGrowth(s, 320)), nil
}

// addSeconds gives a sketch numbers, or times as seconds.
func addSeconds(s *quantile.Sketch, rows *udf.Batch) error {
	unit, words, weights := rows.Measure.Unit, rows.Numbers(0), rows.Weights()
	if err := s.SetUnit(unitOf(unit)); err != nil {
		return err
	}
	if unit == udf.Number {
		return addNumbers(s, words, weights)
	}
	var room [256]float64
	for words := range slices.Chunk(words, len(room)) {
		for i, word := range words {
			room[i] = unit.Seconds(word)
		}
		n := min(len(words), len(weights))
		if err := addNumbers(s, room[:len(words)], weights[:n]); err != nil {
			return err
		}
		weights = weights[n:]
	}
	return nil
}

func addNumbers(s *quantile.Sketch, numbers []float64, weights []int64) (err error) {
	if weights == nil {
		s.AddBatch(numbers)
	}
	for i := 0; i < len(weights) && err == nil; i++ {
		if fraction, ok := udf.Fraction(weights[i]); ok {
			err = s.AddFractional(numbers[i], fraction)
		} else {
			err = s.AddWeighted(numbers[i], weights[i])
		}
	}
	return err
}

// estimator is the state of quantile_est. It is never stored, so it takes the words of
// times as they are, and gives one of them back.
type estimator struct {
	sketch  *quantile.Sketch
	measure udf.Measure
	hasRows bool
}

func newQuantileEstimator(p *params) (udf.State, error) {
	// The ends are always exact, and no other rank beyond those asked for has to be fine.
	config, qs := quantileConfig(p), p.list.numbers
	config.LowTail, config.HighTail = 1, 1
	for _, q := range qs {
		if q > 0 && q < 1 {
			config.LowTail, config.HighTail = min(config.LowTail, q), min(config.HighTail, 1-q)
		}
	}
	s, err := quantile.New(config)
	if err != nil {
		return nil, err
	}
	result := func(e *estimator) (any, error) {
		var room [8]float64
		words, err := e.sketch.AppendQuantiles(room[:0], qs...)
		if err != nil {
			return nil, err
		}
		return p.each(func(i int) (any, error) {
			if e.measure.Unit == udf.Number {
				return words[i], nil
			}
			return udf.Measured{Measure: e.measure, Word: words[i]}, nil
		})
	}
	return newState(&estimator{sketch: s}, (*estimator).add, result).growing(quantileGrowth(s, 192)), nil
}

func (e *estimator) add(rows *udf.Batch) error {
	if err := e.admit(rows.Measure); err != nil {
		return err
	}
	return addNumbers(e.sketch, rows.Numbers(0), rows.Weights())
}

// admit readies the state for rows of a measure.
func (e *estimator) admit(m udf.Measure) (err error) {
	if !e.hasRows {
		e.measure, e.hasRows = m, true
	}
	if e.measure, err = e.measure.Join(m); err != nil {
		return err
	}
	return e.sketch.SetUnit(unitOf(m.Unit))
}

func (e *estimator) Merge(o *estimator) error {
	if !o.hasRows {
		return nil
	}
	if err := e.admit(o.measure); err != nil {
		return err
	}
	return e.sketch.Merge(o.sketch)
}

func (e *estimator) Clone() *estimator { return &estimator{e.sketch.Clone(), e.measure, e.hasRows} }
func (e *estimator) Size() int         { return e.sketch.Size() + int(unsafe.Sizeof(*e)) }

func (e *estimator) Reset() {
	e.sketch.Reset()
	e.hasRows = false
}
