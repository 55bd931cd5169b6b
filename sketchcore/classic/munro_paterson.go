package classic

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"sort"
)

// A Selection is the result of [MunroPaterson] and what it cost.
type Selection[T cmp.Ordered] struct {
	Value  T
	Passes int
	Bytes  int // the most that a pass held in its buffers
}

// MunroPaterson returns the exact element of the given rank, counted from 1,
// in a stream that it may read several times. Each pass summarizes the elements
// between two filters, in about log2(m/buffer) buffers for m elements, and then
// draws the filters closer. [MunroPatersonBuffer] picks the buffer, which must
// be even: one under 2*log2(m) is still exact but may take very many passes.
//
// From Munro and Paterson, "Selection and Sorting with Limited Storage". It
// allows ties, and it adds up the summary's error as it goes, so it needs
// neither the length in advance nor padding to a power of two.
func MunroPaterson[T cmp.Ordered](stream iter.Seq[T], rank, buffer int) (Selection[T], error) {
	if stream == nil || buffer < 2 || buffer%2 != 0 {
		return Selection[T]{}, fmt.Errorf("classic: need a stream and an even buffer of at least 2, got buffer %d", buffer)
	}
	var (
		result Selection[T]
		lo, hi *T // the answer is in [lo, hi]; nil is unbounded
		length int
	)
	for {
		sample := halvingSample[T]{size: buffer}
		seen, upToLo, inside := 0, 0, 0
		for x := range stream {
			seen++
			if lo != nil && !cmp.Less(*lo, x) {
				upToLo++
			} else if hi == nil || cmp.Less(x, *hi) {
				inside++
				sample.add(x)
			}
		}
		if result.Passes > 0 && seen != length {
			return Selection[T]{}, errors.New("classic: the stream changed between passes; it must replay the same elements")
		}
		if length = seen; rank < 1 || rank > length {
			return Selection[T]{}, fmt.Errorf("classic: rank must be from 1 to the stream's length %d, got %d", length, rank)
		}
		result.Passes++
		result.Bytes = max(result.Bytes, min(inside, buffer*(len(sample.levels)+1))*bytesOf[T]())

		switch r := rank - upToLo; {
		case r < 1:
			hi = lo
		case r > inside:
			lo = hi
		default:
			lo, hi = sample.bracket(r, lo)
		}
		if lo != nil && cmp.Compare(*lo, *hi) == 0 {
			result.Value = *lo
			return result, nil
		}
	}
}

// MunroPatersonBuffer returns a buffer with which [MunroPaterson] reads any m
// elements at most the given number of times. It grows as m^(1/passes), up to
// logarithms.
func MunroPatersonBuffer(m, passes int) (int, error) {
	if m < 1 || passes < 1 {
		return 0, fmt.Errorf("classic: m and passes must be at least 1, got %d and %d", m, passes)
	}
	half := sort.Search(maxCells, func(h int) bool {
		buffer, left := 2*(h+1), float64(m)
		for range passes {
			// Each level that fills adds at most left/buffer to the slack, and
			// twice the slack bounds what stays between the filters.
			levels := 0.0
			for span := 2 * float64(buffer); span <= left; span *= 2 {
				levels++
			}
			if levels == 0 || 2*levels >= float64(buffer) {
				return levels == 0
			}
			left *= 2 * levels / float64(buffer)
		}
		return false
	})
	return roundUp(float64(2 * (half + 1)))
}

// A halvingSample stands for a multiset by sorted buffers whose elements weigh
// 2^level. Keeping every second element can only undercount those below a
// value, and slack bounds the total undercount.
type halvingSample[T cmp.Ordered] struct {
	size   int
	fresh  []T
	levels [][]T
	slack  int
}

func (s *halvingSample[T]) add(x T) {
	if s.fresh = append(s.fresh, x); len(s.fresh) < s.size {
		return
	}
	carry := s.fresh
	s.fresh = nil
	slices.Sort(carry)
	for level, held := range s.levels {
		if held == nil {
			s.levels[level] = carry
			return
		}
		for i := range s.size / 2 {
			carry[i] = carry[2*i+1]
		}
		for i := range s.size / 2 {
			carry[s.size/2+i] = held[2*i+1]
		}
		slices.Sort(carry)
		s.levels[level] = nil
		s.slack += 2 << level
	}
	s.levels = append(s.levels, carry)
}

// bracket returns the closest elements known to enclose the one of rank r. It
// keeps the old lower filter if the slack hides every better one.
func (s *halvingSample[T]) bracket(r int, oldLo *T) (lo, hi *T) {
	type weighted struct {
		value  T
		weight int
	}
	var all []weighted
	for _, x := range s.fresh {
		all = append(all, weighted{x, 1})
	}
	for level, held := range s.levels {
		for _, x := range held {
			all = append(all, weighted{x, 1 << level})
		}
	}
	slices.SortFunc(all, func(a, b weighted) int { return cmp.Compare(a.value, b.value) })
	lo = oldLo
	for i, before := 0, 0; before < r; i++ {
		value := all[i].value
		if before+s.slack < r {
			lo = &value
		}
		hi = &value
		before += all[i].weight
	}
	return lo, hi
}
