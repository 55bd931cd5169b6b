package frame

import (
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// log is a copy of the rows in a frame.
type log struct {
	args      []udf.Arg
	measure   udf.Measure // of all the rows that it has had
	ordinals  []int64     // each row's number among all that the host sent
	words     [udf.MaxColumns][]uint64
	items     [udf.MaxColumns]value.Values
	itemBytes int
}

func (l *log) append(rows *udf.Batch, firstOrdinal int64) (err error) {
	if l.args == nil {
		l.args, l.measure = rows.Args, rows.Measure
	}
	if l.measure, err = l.measure.Join(rows.Measure); err != nil {
		return err
	}
	for i := range rows.Len() {
		l.ordinals = append(l.ordinals, firstOrdinal+int64(rows.Row(i)))
	}
	for c, arg := range l.args {
		l.words[c] = append(l.words[c], rows.Words[c]...)
		if !arg.HasItems() {
			continue
		}
		source := rows.Items(c)
		for i := range rows.Len() {
			v := source.Value(i).Clone()
			l.items[c] = append(l.items[c], v)
			l.itemBytes += len(v.Bytes)
		}
	}
	return nil
}

// drop removes the first n rows.
func (l *log) drop(n int) {
	l.ordinals = slices.Delete(l.ordinals, 0, n)
	for c, arg := range l.args {
		l.words[c] = slices.Delete(l.words[c], 0, n)
		if arg.HasItems() {
			for _, v := range l.items[c][:n] {
				l.itemBytes -= len(v.Bytes)
			}
			l.items[c] = slices.Delete(l.items[c], 0, n)
		}
	}
}

// addTo adds the rows from lo up to hi to a state.
func (l *log) addTo(state udf.State, lo, hi int) error {
	if lo == hi {
		return nil
	}
	rows := &udf.Batch{Args: l.args, Measure: l.measure}
	for c, arg := range l.args {
		rows.Words[c] = l.words[c][lo:hi]
		if arg.HasItems() {
			rows.SetItems(c, l.items[c][lo:hi])
		}
	}
	return state.Add(rows)
}

func (l *log) size() int {
	size := 8*cap(l.ordinals) + l.itemBytes
	for c := range l.args {
		size += 8*cap(l.words[c]) + cap(l.items[c])*int(unsafe.Sizeof(value.Value{}))
	}
	return size
}
