package udf

import (
	"bytes"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Batch is some rows of one group, by column. It has no NULL and no weight of 0.
type Batch struct {
	// Args describes the columns.
	Args []Arg
	// Words has 64 bits a row for each column: a key, a float64 or an int64.
	Words [MaxColumns][]uint64
	// Rows, unless nil, has each row's position in the sources.
	Rows []int32
	// Measure says what the words of a MeasureColumn stand for.
	Measure Measure

	first int // the position of the first row, if Rows is nil
	items [MaxColumns]selection
}

// selection is the view of a source that a batch's rows have.
type selection struct {
	source value.Source
	batch  *Batch
}

func (s *selection) Value(i int) value.Value { return s.source.Value(s.batch.Row(i)) }

// Cast returns the same memory as a slice of another 64-bit type.
func Cast[To, From ~uint64 | ~int64 | ~float64](words []From) []To {
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(words))), len(words))
}

// Len returns the number of rows.
func (b *Batch) Len() int { return len(b.Words[0]) }

// Keys returns a key column, or the keys of an item column.
func (b *Batch) Keys(column int) []value.Key { return Cast[value.Key](b.Words[column]) }

// Numbers returns a number column.
func (b *Batch) Numbers(column int) []float64 { return Cast[float64](b.Words[column]) }

// Weights returns the rows' weights, or nil if the function takes none.
func (b *Batch) Weights() []int64 {
	if last := len(b.Args) - 1; b.Args[last].Input == WeightColumn {
		return Cast[int64](b.Words[last])
	}
	return nil
}

// Items returns an item column or a sketch column.
func (b *Batch) Items(column int) value.Source {
	if b.Rows == nil && b.first == 0 {
		return b.Source(column)
	}
	b.items[column].batch = b
	return &b.items[column]
}

// Source returns all that a column's items are chosen from, by [Batch.Row].
func (b *Batch) Source(column int) value.Source { return b.items[column].source }

// SetItems gives a column its source.
func (b *Batch) SetItems(column int, source value.Source) { b.items[column].source = source }

// Row returns the position in the sources of row i.
func (b *Batch) Row(i int) int {
	if b.Rows == nil {
		return b.first + i
	}
	return int(b.Rows[i])
}

// Slice makes b the rows from lo up to hi of another batch.
func (b *Batch) Slice(whole *Batch, lo, hi int) {
	b.Args, b.items, b.Rows, b.first = whole.Args, whole.items, nil, whole.first+lo
	for c := range b.Args {
		b.Words[c] = whole.Words[c][lo:hi]
	}
	if b.Measure = whole.Measure; whole.Rows != nil {
		b.Rows = whole.Rows[lo:hi]
	}
}

// Gather makes b the given rows of another batch, in memory that b reuses.
func (b *Batch) Gather(whole *Batch, rows []int32) {
	b.Args, b.items, b.Measure = whole.Args, whole.items, whole.Measure
	for c := range b.Args {
		b.Words[c] = Resize(b.Words[c], len(rows))
		for i, row := range rows {
			b.Words[c][i] = whole.Words[c][row]
		}
	}
	b.Rows = Resize(b.Rows, len(rows))
	for i, row := range rows {
		b.Rows[i] = int32(whole.Row(int(row)))
	}
}

// HasItems reports whether a column has more to it than its words.
func (a Arg) HasItems() bool { return a.Input == ItemColumn || a.Input == SketchColumn }

// Resize returns a slice of n elements, in s's memory if that is large enough.
func Resize[T any](s []T, n int) []T {
	if cap(s) < n || s == nil {
		return make([]T, n, max(n, 2*cap(s)))
	}
	return s[:n]
}

// AllSame reports whether the elements, of which there is at least one, have the same bytes.
func AllSame[T any](s []T) bool {
	size := int(unsafe.Sizeof(s[0]))
	b := unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size*len(s))
	return bytes.Equal(b[size:], b[:len(b)-size])
}
