package datasketches

import (
	"encoding"
	"errors"
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
)

// A KLL blob is a list of values in levels, and a value of level h stands for 2^h rows.
// After its header it has nothing, or a single value, or else the number of rows, the place
// where each level starts in an array of the sketch's full capacity, the two ends, and the
// values from the first level's place on.
//
// Only that list is needed here. It is read and written directly, because the library
// can't be given values with weights, and misplaces the levels for k of 32,768 and up.
const (
	kllFlagsAt, kllKAt, kllNarrowestAt             = 3, 4, 6
	kllRowsAt, kllLeastKAt, kllLevelsAt, kllFullAt = 8, 16, 18, 20

	kllShortWords, kllFullWords                       = 2, 5
	kllVersion, kllSingleVersion, kllUpdatableVersion = 1, 2, 3
	kllEmpty, kllSorted, kllSingle                    = 1, 2, 4

	kllMinK, kllDefaultK, kllMaxK = 8, 200, math.MaxUint16
	kllMaxLevels                  = 61
)

// DataSketches states a rank error of kllErrorFactor / k^kllErrorPower, with 99% confidence.
const kllErrorFactor, kllErrorPower = 2.296, 0.9723

// mostRankError is the least useful eps that a quantile sketch is given.
const mostRankError = 0.5

// kllEps returns the stated error at the 95% that package quantile goes by.
func kllEps(k int) float64 {
	stated := kllErrorFactor / detmath.Pow(float64(k), kllErrorPower)
	return min(stated*detmath.Z(0.05)/detmath.Z(0.01), mostRankError)
}

// kllCapacity returns how many values a sketch has room for. The top level has k places,
// each one below has 2/3 as many, and none has fewer than narrowest.
func kllCapacity(k, narrowest, levels int) (total int64) {
	twice, divisor := uint64(2*k), uint64(1)
	for depth := range levels {
		places := uint64(0)
		if depth < 30 { // beyond that, any k is down to nothing
			places = (twice/divisor + 1) / 2
			twice, divisor = 2*twice, 3*divisor
		}
		total += max(int64(places), int64(narrowest))
	}
	return total
}

// kllReader reads the values of one type.
type kllReader struct {
	width int
	at    func(data []byte, at int) float64
}

var kllReaders = map[Type]kllReader{
	KLLDouble: {8, float64At},
	KLLFloat:  {4, float32At},
	KLLBigint: {8, func(data []byte, at int) float64 { return float64(int64(le.Uint64(data[at:]))) }},
}

func parseKLL(data []byte, items Type) (encoding.BinaryMarshaler, error) {
	summary, err := kllReaders[items].read(data)
	if err != nil {
		return nil, err
	}
	s, err := quantile.FromSummary(quantile.Config{Eps: kllEps(int(le.Uint16(data[kllKAt:])))}, summary)
	if err != nil {
		return nil, damaged("%v", err)
	}
	return s, nil
}

func (r kllReader) read(data []byte) (quantile.Summary, error) {
	words, version, isEmpty := data[0], data[1], data[kllFlagsAt]&kllEmpty != 0
	k, narrowest := int(le.Uint16(data[kllKAt:])), int(data[kllNarrowestAt])
	switch {
	case narrowest < 2 || narrowest > kllMinK || k < narrowest:
		return quantile.Summary{}, damaged("its k is %d, and its m %d", k, narrowest)
	case words == kllFullWords && version == kllUpdatableVersion:
		return quantile.Summary{}, errors.New("the blob is in the updatable form, and only the compact one can be imported")
	case words == kllFullWords && version == kllVersion && !isEmpty:
		return r.readLevels(data, k, narrowest)
	case words == kllShortWords && version == kllVersion && isEmpty:
		return quantile.Summary{}, exactly(data, headerBytes)
	case words != kllShortWords || version != kllSingleVersion || isEmpty:
		return quantile.Summary{}, damaged("its header has %d words, version %d and the flags %#x", words, version, data[kllFlagsAt])
	}
	if err := exactly(data, int64(headerBytes+r.width)); err != nil {
		return quantile.Summary{}, err
	}
	x := r.at(data, headerBytes)
	if math.IsNaN(x) {
		return quantile.Summary{}, damaged("its only value is NaN")
	}
	return quantile.Summary{Values: []float64{x}, Weights: []int64{1}, Min: x, Max: x}, nil
}

func (r kllReader) readLevels(data []byte, k, narrowest int) (none quantile.Summary, _ error) {
	if err := atLeast(data, kllFullAt); err != nil {
		return none, err
	}
	rows, leastK, levels := le.Uint64(data[kllRowsAt:]), int(le.Uint16(data[kllLeastKAt:])), int(data[kllLevelsAt])
	if rows == 0 || rows > math.MaxInt64 || leastK < narrowest || leastK > k || levels < 1 || levels > kllMaxLevels {
		return none, damaged("it declares %d rows in %d levels, and a least k of %d", rows, levels, leastK)
	}
	endsAt := kllFullAt + 4*levels
	if err := atLeast(data, int64(endsAt)); err != nil {
		return none, err
	}
	starts := make([]int64, levels+1)
	for h := range levels {
		starts[h] = uint32At(data, kllFullAt+4*h)
	}
	if starts[levels] = kllCapacity(k, narrowest, levels); !slices.IsSorted(starts) {
		return none, damaged("its levels are out of order")
	}
	if err := exactly(data, int64(endsAt)+int64(r.width)*(2+starts[levels]-starts[0])); err != nil {
		return none, err
	}
	s := quantile.Summary{Min: r.at(data, endsAt), Max: r.at(data, endsAt+r.width)}
	if levels > 1 {
		s.Eps = kllEps(leastK)
	}
	at, uncounted := endsAt+2*r.width, rows
	for h := range levels {
		last := s.Min
		for range starts[h+1] - starts[h] {
			x := r.at(data, at)
			if !(x >= last && x <= s.Max) || uncounted < 1<<h {
				return none, damaged("its values are out of order, beyond its ends, or more than its %d rows", rows)
			}
			if h > 0 { // the first level is in any order
				last = x
			}
			at, uncounted = at+r.width, uncounted-1<<h
			s.Values, s.Weights = append(s.Values, x), append(s.Weights, 1<<h)
		}
	}
	if uncounted > 0 {
		return none, damaged("its values don't add up to its %d rows", rows)
	}
	return s, nil
}

func exportKLL(s *quantile.Sketch) ([]byte, error) {
	summary, err := s.Summary()
	if err != nil {
		return nil, err
	}
	// DataSketches states a sketch's error by the least k that it has had, so that is set to
	// claim no more than is true. k itself must also leave room for the values.
	leastK := kllDefaultK
	if summary.Eps > 0 {
		leastK = firstK(kllMinK, func(k int) bool { return kllEps(k+1) < summary.Eps*(1-1e-9) })
	}
	levels, count := splitIntoLevels(summary, summary.Eps == 0 && s.Rows() <= kllMostRepeated)
	k := firstK(leastK, func(k int) bool { return kllCapacity(k, kllMinK, len(levels)) >= count })
	if summary.Eps == 0 {
		leastK = k
	}
	start := kllCapacity(k, kllMinK, len(levels)) - count
	switch {
	case start < 0 || len(levels) > kllMaxLevels:
		return nil, errors.New("the sketch has more values or rows than KLL has room for; build it with a larger eps")
	case math.IsNaN(summary.Max):
		return nil, errors.New("the sketch holds NaN, which KLL can't; leave such rows out")
	}
	data := append(le.AppendUint16([]byte{kllShortWords, kllVersion, kllFamily, kllSorted}, uint16(k)), kllMinK, 0)
	switch {
	case count == 0:
		data[kllFlagsAt] = kllEmpty
		return data, nil
	case s.Rows() == 1:
		data[1], data[kllFlagsAt] = kllSingleVersion, kllSingle
		return appendFloat64(data, summary.Min), nil
	}
	data[0] = kllFullWords
	data = append(le.AppendUint16(le.AppendUint64(data, uint64(s.Rows())), uint16(leastK)), byte(len(levels)), 0)
	for _, level := range levels {
		data = le.AppendUint32(data, uint32(start))
		start += int64(len(level))
	}
	data = appendFloat64(appendFloat64(data, summary.Min), summary.Max)
	for _, x := range slices.Concat(levels...) {
		data = appendFloat64(data, x)
	}
	return data, nil
}

// firstK returns the least k from the given one for which isEnough holds, or else the largest.
func firstK(from int, isEnough func(k int) bool) int {
	return from + sort.Search(kllMaxK-from, func(i int) bool { return isEnough(from + i) })
}

// kllMostRepeated is the most rows that an exact sketch is written with one by one, in 8 KB.
// Only then does DataSketches know that it is exact.
const kllMostRepeated = 1024

// splitIntoLevels puts each value into the levels of its weight's binary digits, or repeats
// it in the first; neither changes a rank. It returns too how many values the levels have.
func splitIntoLevels(s quantile.Summary, repeat bool) (levels [][]float64, count int64) {
	if repeat {
		var all []float64
		for i, x := range s.Values {
			all = append(all, slices.Repeat([]float64{x}, int(s.Weights[i]))...)
		}
		return [][]float64{all}, int64(len(all))
	}
	for i, x := range s.Values {
		for weight := uint64(s.Weights[i]); weight != 0; weight &= weight - 1 {
			h := bits.TrailingZeros64(weight)
			for len(levels) <= h {
				levels = append(levels, nil)
			}
			levels[h] = append(levels[h], x)
			count++
		}
	}
	return levels, count
}
