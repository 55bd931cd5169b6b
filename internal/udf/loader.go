package udf

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Column is a host's column for a run of rows. The bulk methods may fill the
// scratch slice, which has a word a row, or return the host's own memory. What
// they give for a NULL is ignored.
type Column interface {
	value.Source
	// Valid has a set bit for each row that isn't NULL; nil means all.
	Valid() []uint64
	Keys(scratch []value.Key) []value.Key
	// Numbers and Integers return nil unless every row converts plainly.
	Numbers(scratch []float64) []float64
	Integers(scratch []int64) []int64
}

// IsValid reads a row's bit in a mask from [Column.Valid].
func IsValid(mask []uint64, row int) bool { return mask == nil || mask[row>>6]>>(row&63)&1 != 0 }

// Loader turns a host's columns into a batch. It reuses its memory.
type Loader struct {
	// SkipItemKeys leaves the words of item columns undefined.
	SkipItemKeys bool

	all, kept Batch
	scratch   [MaxColumns][]uint64
	mask      []uint64
	skips     bool
	rows      []int32
}

// Load returns the batch of n rows, less those that are to be skipped. The
// batch lasts until the next call.
func (l *Loader) Load(args []Arg, columns []Column, n int) (*Batch, error) {
	l.all.Args, l.skips = args, false
	l.mask = Resize(l.mask, (n+63)/64)
	for i := range l.mask {
		l.mask[i] = math.MaxUint64
	}
	for c, column := range columns {
		if args[c].KeepsNull {
			continue
		}
		for i, word := range column.Valid() {
			l.mask[i] &= word
			l.skips = l.skips || word != math.MaxUint64
		}
	}
	for c, arg := range args {
		l.scratch[c] = Resize(l.scratch[c], n)
		words, err := l.words(arg, columns[c], l.scratch[c])
		if err != nil {
			return nil, err
		}
		l.all.Words[c] = words
		l.all.SetItems(c, columns[c])
	}
	for i, w := range l.all.Weights() {
		if w == 0 {
			l.skip(i)
		}
	}
	if !l.skips {
		return &l.all, nil
	}
	l.rows = Resize(l.rows, n)
	kept := 0
	for i := range n {
		l.rows[kept] = int32(i)
		kept += int(l.mask[i>>6] >> (i & 63) & 1)
	}
	l.kept.Gather(&l.all, l.rows[:kept])
	return &l.kept, nil
}

func (l *Loader) skip(row int) {
	l.mask[row>>6] &^= 1 << (row & 63)
	l.skips = true
}

func (l *Loader) words(arg Arg, column Column, scratch []uint64) ([]uint64, error) {
	switch arg.Input {
	case SketchColumn:
		return scratch, nil
	case ItemColumn:
		if l.SkipItemKeys {
			return scratch, nil
		}
	case NumberColumn:
		if numbers := column.Numbers(Cast[float64](scratch)); numbers != nil {
			return Cast[uint64](numbers), nil
		}
		return scratch, convert(l, arg, column, Cast[float64](scratch), ToNumber)
	case MeasureColumn:
		return l.measures(arg, column, scratch)
	case WeightColumn:
		if arg.TakesFractions {
			return l.fractions(arg, column, scratch)
		}
		if weights := column.Integers(Cast[int64](scratch)); weights != nil {
			return Cast[uint64](weights), nil
		}
		return scratch, convert(l, arg, column, Cast[int64](scratch), ToWeight)
	}
	return Cast[uint64](column.Keys(Cast[value.Key](scratch))), nil
}

// TimeColumn is a column whose type may be a date, a time or an interval.
type TimeColumn interface {
	// Unit returns Number for any other type.
	Unit() Unit
	// Times fills words, as a [Measure] of that unit describes them.
	Times(words []float64)
}

func (l *Loader) measures(arg Arg, column Column, scratch []uint64) ([]uint64, error) {
	l.all.Measure = Measure{}
	typed, hasTypes := column.(TimeColumn)
	if hasTypes && typed.Unit() != Number {
		l.all.Measure.Unit = typed.Unit()
		typed.Times(Cast[float64](scratch))
		return scratch, nil
	}
	if numbers := column.Numbers(Cast[float64](scratch)); numbers != nil {
		return Cast[uint64](numbers), nil
	}
	if hasTypes { // a host with types for times doesn't keep them as text
		return scratch, convert(l, arg, column, Cast[float64](scratch), ToNumber)
	}
	isFirst := true
	return scratch, convert(l, arg, column, Cast[float64](scratch), func(name string, v value.Value) (float64, bool, error) {
		m, present, err := toMeasured(name, v, l.all.Measure.Unit)
		if !present || m.Measure == l.all.Measure && !isFirst {
			return m.Word, present, err
		}
		if m.Zone = strings.Clone(m.Zone); isFirst {
			l.all.Measure, isFirst = m.Measure, false
		} else if l.all.Measure, err = l.all.Measure.Join(m.Measure); err != nil {
			err = fmt.Errorf("%w, such as %s", err, Show(v))
		}
		return m.Word, true, err
	})
}

func (l *Loader) fractions(arg Arg, column Column, scratch []uint64) ([]uint64, error) {
	words := Cast[int64](scratch)
	if whole := column.Integers(words); whole != nil {
		if !slices.ContainsFunc(whole, isFraction) {
			return Cast[uint64](whole), nil
		}
	} else if numbers := column.Numbers(Cast[float64](scratch)); numbers != nil && toWeightWords(words, numbers) {
		return scratch, nil
	}
	return scratch, convert(l, arg, column, words, toFractionalWeight)
}

func convert[T any](l *Loader, arg Arg, column Column, dst []T, to func(string, value.Value) (T, bool, error)) error {
	for i := range dst {
		if !IsValid(l.mask, i) {
			continue
		}
		x, present, err := to(arg.Name, column.Value(i))
		if err != nil {
			return err
		}
		if dst[i] = x; !present {
			l.skip(i)
		}
	}
	return nil
}
