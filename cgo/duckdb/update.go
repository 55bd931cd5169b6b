package duckdb

import (
	"bytes"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/prefetch"
	"github.com/sqlsketch/sqlsketch/internal/states"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// update adds a chunk's rows, each to its group.
func (w *worker) update(groups []*group) error {
	for c := range w.columns {
		w.sources[c] = &w.args[c]
	}
	rows, err := w.loader.Load(w.columns, w.sources[:len(w.columns)], len(groups))
	if err != nil || rows.Len() == 0 {
		return err
	}
	if rows.Rows != nil {
		w.targets = udf.Resize(w.targets, rows.Len())
		for i, row := range rows.Rows {
			w.targets[i] = groups[row]
		}
		groups = w.targets
	}

	// There is no bind step, so parameters arrive as vectors like any column.
	// Nearly always, one look at the first row serves the chunk.
	params := w.args[len(w.columns):]
	constant := true
	for i := range params {
		constant = constant && params[i].isConstant()
	}
	var b binding
	defer func() { w.ledger.Release(b.prototype) }()
	if !constant {
		for i, g := range groups {
			if err := w.bind(&b, params, rows.Row(i)); err != nil {
				return err
			}
			if err := w.admit(g, &b); err != nil {
				return err
			}
		}
		return w.distribute(rows, groups, nil)
	}
	if err := w.bind(&b, params, 0); err != nil {
		return err
	}
	return w.distribute(rows, groups, &b)
}

// binding is a set of parameters, with the handle that its new groups share.
type binding struct {
	*udf.Binding
	params    uint32
	prototype states.Handle
}

func (w *worker) bind(b *binding, params []vector, row int) error {
	found, err := w.Binding(w.row(params, row))
	if err == nil && found != b.Binding {
		w.ledger.Release(b.prototype)
		*b = binding{Binding: found, params: uint32(found.ID>>32) | 1}
	}
	return err
}

// admit checks that a group has the parameters of b, and starts it if it is
// new. A nil b says that this has been done.
func (w *worker) admit(g *group, b *binding) error {
	switch {
	case b == nil || g.params == b.params:
		return nil
	case g.params == sealed:
		return errSealed
	case g.handle != 0:
		return w.Varying()
	case b.prototype == 0:
		b.prototype = w.ledger.KeepPrototype(b.Prototype)
	}
	g.handle, g.params = b.prototype.Share(), b.params
	return nil
}

func (w *worker) distribute(rows *udf.Batch, groups []*group, b *binding) error {
	switch {
	case len(groups) >= w.waitingRows && allSame(unsafe.Pointer(&groups[0]), 8, len(groups)):
		if err := w.admit(groups[0], b); err != nil {
			return err
		}
		return w.ledger.Add(&groups[0].handle, rows)
	case w.waitingRows == 0 || repeatsOften(groups):
		return w.sortByGroup(rows, groups, b)
	case w.waitingRows == groupWords && b != nil:
		return w.scatter(rows.Words[0], groups, b)
	}
	for i, g := range groups {
		if err := w.admit(g, b); err != nil {
			return err
		}
		if err := w.enqueue(g, &rows.Words, i); err != nil {
			return err
		}
	}
	return nil
}

// scatter is the general loop of distribute, for one column and one binding. It
// sets aside the rows that find their group full, until their states are loaded.
func (w *worker) scatter(words []uint64, groups []*group, b *binding) error {
	const stretch = states.Stretch
	w.order = udf.Resize(w.order, len(groups))
	late := w.order[:0]
	for first := 0; first < len(groups); first += stretch {
		end := min(first+stretch, len(groups))
		prefetch.Each(groups[end:min(end+stretch, len(groups))], unsafe.Sizeof(group{}))
		for i := first; i < end; {
			i, late = fill(words[:end], groups, i, b.params, late)
			if i < end {
				if err := w.admit(groups[i], b); err != nil {
					return err
				}
			}
		}
	}
	w.touched = w.touched[:0]
	for _, row := range late {
		w.touched = append(w.touched, groups[row])
	}
	for i, g := range w.touched {
		if warm(w.touched, i); g.rows == groupWords {
			g.rows = 0
			if err := w.ledger.AddLater(&g.handle, w.columns, g.words[:]); err != nil {
				return err
			}
		}
		g.words[g.rows] = words[late[i]]
		g.rows++
	}
	return nil
}

// fill puts words from row i on into their groups, and appends to late the rows
// that don't fit. It stops at a group that has other parameters, or none yet.
func fill(words []uint64, groups []*group, i int, params uint32, late []int32) (int, []int32) {
	groups = groups[:len(words)]
	n, late := len(late), late[:cap(late)]
	for ; i < len(groups) && groups[i].params == params; i++ {
		g := groups[i]
		if g.rows < groupWords {
			g.words[g.rows] = words[i]
			g.rows++
		} else {
			late[n] = int32(i)
			n++
		}
	}
	return i, late[:n]
}

// repeatsOften guesses whether a chunk's groups have many rows each in it.
func repeatsOften(groups []*group) bool {
	const sample, often = 256, 8
	if len(groups) < sample {
		return false
	}
	repeats, middle := 0, groups[sample/2]
	for _, g := range groups[:sample] {
		if g == middle {
			repeats++
		}
	}
	return repeats >= often
}

// sortByGroup gives each group its rows as one batch, by a counting sort that
// borrows the groups' counts of waiting rows.
func (w *worker) sortByGroup(rows *udf.Batch, groups []*group, b *binding) error {
	for _, g := range groups {
		if b != nil && g.params != b.params {
			if err := w.admit(g, b); err != nil {
				return err
			}
		}
		if g.rows != 0 {
			if err := w.flush(g); err != nil {
				return err
			}
		}
	}
	touched := w.touched[:0]
	for _, g := range groups {
		if g.rows++; g.rows == 1 {
			touched = append(touched, g)
		}
	}
	w.touched = touched
	defer func() {
		for _, g := range touched {
			g.rows = 0
		}
	}()
	start := uint32(0)
	for _, g := range touched {
		g.rows, start = start, start+g.rows
	}
	order := udf.Resize(w.order, len(groups))
	for i, g := range groups {
		order[g.rows] = int32(i)
		g.rows++
	}
	w.order = order
	w.sorted.Gather(rows, order)
	start = 0
	for _, g := range touched {
		w.view.Slice(&w.sorted, int(start), int(g.rows))
		start = g.rows
		if err := w.ledger.Add(&g.handle, &w.view); err != nil {
			return err
		}
	}
	return nil
}

// allSame reports whether n elements of the given size have the same bytes.
func allSame(data unsafe.Pointer, size, n int) bool {
	b := unsafe.Slice((*byte)(data), size*n)
	return bytes.Equal(b[size:], b[:len(b)-size])
}
