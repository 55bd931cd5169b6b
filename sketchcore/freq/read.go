package freq

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/moments"
)

var (
	errParts    = errors.New("the sketch was built for another statistic; build it with freq.New")
	errNegative = errors.New("some values were deleted more often than they were added")
)

// share returns the part of all hashes that is at most limit.
func share(limit uint64) float64 {
	if limit == math.MaxUint64 {
		return 1
	}
	return min(float64(limit+1), 1<<64-1<<11) / (1 << 64)
}

// classes appends the sample's absolute frequencies to dst.
func (s *Sketch) classes(dst []moments.Class) (_ []moments.Class, negative bool) {
	negative = s.sample.Histogram(s.limit, func(count int64, n int) {
		dst = append(dst, moments.Class{X: float64(count), N: float64(n)})
	})
	return dst, negative
}

// summary returns what the estimators need of a settled sketch.
func (s *Sketch) summary(withTower bool) *moments.Stream {
	stream := &moments.Stream{Share: share(s.limit), Rows: float64(s.rows)}
	stream.Sample, stream.Signed = s.classes(make([]moments.Class, 0, min(s.sample.Len(), 16)))
	if !withTower && !s.deletes {
		return stream
	}
	if s.squares != nil {
		stream.Levels = []moments.Level{s.squares.Level()}
	}
	for j, counters := range s.levels {
		level, negative := s.summariseLevel(j, counters)
		stream.Levels = append(stream.Levels, level)
		stream.Signed = stream.Signed || negative
	}
	// A recovery table is another view of the same level, in which values that
	// cancelled in the tower can show.
	for _, cells := range s.recovery {
		for i := 0; i < len(cells) && !stream.Signed; i++ {
			stream.Signed = cells[i].Count < 0 || cells[i].Count == 0 && cells[i].Low != 0
		}
	}
	return stream
}

func (s *Sketch) summariseLevel(j int, counters []int64) (level moments.Level, negative bool) {
	// The deepest level has only the hashes that the sample leaves it.
	part := math.Ldexp(1, -j-1)
	if j == s.tower.Levels()-1 {
		part = float64(math.MaxUint64>>j-s.limit) / (1 << 64)
	}
	if least := slices.Min(counters); least >= 0 {
		if level = moments.NewLevel(counters, least, part); !s.deletes || !level.HidesNegatives() {
			return level, false
		}
	}
	return moments.NewLevel(counters, typical(counters), part), true
}

func missChance(confidence float64) (float64, error) {
	if !(confidence > 0 && confidence < 1) {
		return 0, fmt.Errorf("confidence must be between 0 and 1, got %v", confidence)
	}
	return min(1-confidence, 1-1e-9), nil
}

func checkRecoverable(p float64) error {
	if p < 0 || p != math.Floor(p) || p > moments.MaxThinnedPower {
		return fmt.Errorf("moment %v can't be recovered from sampled rows, only the whole numbers from 0 to %d; "+
			"leave out rate to describe the sample itself", p, moments.MaxThinnedPower)
	}
	return nil
}

// summaryFor returns the summary from which moment p can be read.
func (s *Sketch) summaryFor(p float64) (*moments.Stream, error) {
	if err := checkPower(p); err != nil {
		return nil, err
	}
	if s.rate < 1 {
		if err := checkRecoverable(p); err != nil {
			return nil, err
		}
	}
	s = s.settledCounts()
	if !s.has(p) {
		return nil, errParts
	}
	stream := s.summary(s.shape == full || p > 0)
	if s.shape == rowsOnly && s.rows > 0 {
		stream.Share = 0
	}
	if stream.Signed && s.rate < 1 {
		return nil, fmt.Errorf("%w, which no sample of a table can hold; leave out rate", errNegative)
	}
	return stream, nil
}

// has reports whether a settled sketch has the parts that moment p needs.
func (s *Sketch) has(p float64) bool {
	switch s.shape {
	case rowsOnly:
		return p == 1
	case sampleOnly:
		return s.complete() || p <= 0
	case oneLevel:
		return s.complete() || p == 2 && s.rate == 1
	}
	return true
}

// Moment returns Σ |f|^p over the distinct values, for any real p.
func (s *Sketch) Moment(p, confidence float64) (sketchcore.Bounds, error) {
	alpha, err := missChance(confidence)
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	s = s.orDefault()
	stream, err := s.summaryFor(p)
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	read := func(alpha float64) sketchcore.Bounds {
		switch table := (moments.Thinned{Stream: stream, Rate: s.rate}); {
		case s.rate == 1:
			return stream.Moment(p, alpha)
		case p == 0:
			return table.Distinct(alpha)
		default:
			return table.Moment(int(p), alpha)
		}
	}
	b := read(alpha)
	if s.eps == 0 || s.sizedFor(stream, p) {
		return b, nil
	}
	return b, s.checkRelative(s.atDelta(b, alpha, read), stream, p)
}

// Distinct returns the number of values whose net count is not 0.
func (s *Sketch) Distinct(confidence float64) (sketchcore.Bounds, error) {
	return s.Moment(0, confidence)
}

// MeanFrequency returns the power mean (F_p/F_0)^(1/p) of the frequencies:
// harmonic at p = -1, geometric at 0 and arithmetic at 1.
func (s *Sketch) MeanFrequency(p, confidence float64) (sketchcore.Bounds, error) {
	alpha, err := missChance(confidence)
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	s = s.orDefault()
	stream, err := s.summaryFor(p)
	switch {
	case err != nil:
		return sketchcore.Bounds{}, err
	case !stream.Exact() && (s.shape == oneLevel || s.shape == rowsOnly):
		return sketchcore.Bounds{}, errParts
	case s.rate < 1 && p == 0:
		return sketchcore.Bounds{}, errSampled("the geometric mean")
	case stream.Exact() && len(stream.Sample) == 0:
		return sketchcore.Bounds{}, sketchcore.ErrEmpty
	}
	read := func(alpha float64) sketchcore.Bounds {
		if s.rate < 1 {
			return moments.Thinned{Stream: stream, Rate: s.rate}.PowerMean(int(p), alpha)
		}
		return stream.PowerMean(p, alpha)
	}
	b := read(alpha)
	if s.eps == 0 {
		return b, nil
	}
	if s.rate < 1 {
		p = 0 // a mean is as uncertain as the distinct count in it
	}
	return b, s.checkRelative(s.atDelta(b, alpha, read), stream, p)
}

// Entropy returns the Shannon entropy of the frequencies in bits.
func (s *Sketch) Entropy(confidence float64) (sketchcore.Bounds, error) {
	alpha, err := missChance(confidence)
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	if s = s.settled(); s.shape != full && !s.Exact() {
		return sketchcore.Bounds{}, errParts
	}
	if s.complete() && s.rate == 1 && s.rows > 0 {
		// A query can have millions of such groups, so small ones allocate nothing.
		var room [16]moments.Class
		classes, negative := s.classes(room[:0])
		if !negative {
			return sketchcore.Exactly(moments.ExactEntropy(classes, float64(s.rows))), nil
		}
	}
	stream := s.summary(true)
	switch {
	case stream.Signed:
		return sketchcore.Bounds{}, fmt.Errorf("%w, and entropy needs frequencies that are not negative", errNegative)
	case s.rows == 0:
		return sketchcore.Bounds{}, sketchcore.ErrEmpty
	}
	read := func(alpha float64) sketchcore.Bounds {
		if s.rate < 1 {
			return moments.Thinned{Stream: stream, Rate: s.rate}.Entropy(alpha)
		}
		return stream.Entropy(alpha)
	}
	b := read(alpha)
	if s.eps == 0 || s.rate == 1 && (stream.Exact() || s.hasBuckets(entropySpread)) {
		return b, nil
	}
	sure := s.atDelta(b, alpha, read)
	if max(sure.Estimate-sure.Lower, sure.Upper-sure.Estimate) > s.eps {
		return b, s.refusal(sure, s.fixForMoment(stream, 1))
	}
	return b, nil
}

// Bin says how many values have one frequency.
type Bin struct {
	Frequency int64
	Items     float64
}

// Histogram returns the absolute frequencies in the sample, rising, each with
// an unbiased estimate of the number of values that have it. For a sum over
// them with bounds, use DecreasingSum or Moment.
func (s *Sketch) Histogram() ([]Bin, error) {
	if s = s.orDefault(); s.rate < 1 {
		return nil, errSampled("the histogram")
	}
	if s = s.settledCounts(); !s.has(0) {
		return nil, errParts
	}
	var bins []Bin
	s.sample.Histogram(s.limit, func(count int64, n int) {
		bins = append(bins, Bin{count, float64(n) / share(s.limit)})
	})
	return bins, nil
}

func errSampled(what string) error {
	return fmt.Errorf("%s can't be recovered from sampled rows; leave out rate to describe the sample itself", what)
}
