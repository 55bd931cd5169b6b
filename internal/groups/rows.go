package groups

import (
	"encoding/binary"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/cells"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// A waiting row is its columns, one after another. A column is the word that a
// batch has for it, but an item in a packed cohort is one of these:
//
//	length (1)   | text                                the key is worked out again
//	kind tag (1) | key (8) | length (2) | bytes        any other small item
//	kind tag (1) | key (8) | 0 (2)      | bits (8)     one without bytes
//	largeTag (1) | key (8)                             the cohort has the item
const (
	kindTag  = 0xf0 // plus the kind; text is shorter than this
	largeTag = 0xff

	largeBytes = 1024
)

// largeItem is kept once for all the rows that have it. A sliding window gives the
// same stored sketch to many groups.
type largeItem struct {
	value value.Value
	rows  int64
}

// TextSource is a source of items that may be able to give them as cells.
type TextSource interface {
	// Cells returns nil unless all the items are text.
	Cells() []value.Cell
}

// rowBuffers is the memory for turning rows into bytes and back. Decoded rows last
// until joined next changes.
type rowBuffers struct {
	encoded []byte
	joined  []byte
	blocks  []block

	batch, tail udf.Batch
	head        countedRows
	words       [udf.MaxColumns][]uint64
	items       [udf.MaxColumns]packedItems
	integers    [udf.MaxColumns]integerItems
	hasher      cells.Hasher
}

// maxKeptBytes is the largest buffer that outlasts a call.
const maxKeptBytes = 1 << 20

func (r *rowBuffers) forget() {
	if cap(r.joined) > maxKeptBytes {
		*r = rowBuffers{}
	}
	for i := range r.items {
		r.items[i].cohort = nil
	}
}

// appendRow appends row i, and returns too the bytes that it counts for elsewhere in the cohort.
func (co *cohort) appendRow(row []byte, rows *udf.Batch, i int) (_ []byte, elsewhere int) {
	for c, arg := range rows.Args {
		if !co.Packed || !arg.HasItems() {
			row = binary.NativeEndian.AppendUint64(row, rows.Words[c][i])
			continue
		}
		switch v := rows.Items(c).Value(i); {
		case v.Kind == value.KindText && len(v.Bytes) < kindTag:
			row = appendText(row, v.Bytes)
		case len(v.Bytes) >= largeBytes:
			row = binary.NativeEndian.AppendUint64(append(row, largeTag), uint64(v.Key))
			elsewhere += co.keepLarge(v)
		default:
			row = binary.NativeEndian.AppendUint64(append(row, kindTag+byte(v.Kind)), uint64(v.Key))
			if row = append(binary.NativeEndian.AppendUint16(row, uint16(len(v.Bytes))), v.Bytes...); len(v.Bytes) == 0 {
				row = binary.NativeEndian.AppendUint64(row, v.Bits)
			}
		}
	}
	return row, elsewhere
}

// encodeWords returns the rows from lo up to hi of some columns of words, until the next call.
func (r *rowBuffers) encodeWords(columns [][]uint64, lo, hi int) []byte {
	if len(columns) == 1 {
		return bytesOf(columns[0][lo:hi])
	}
	r.encoded = r.encoded[:0]
	for i := lo; i < hi; i++ {
		for _, words := range columns {
			r.encoded = binary.NativeEndian.AppendUint64(r.encoded, words[i])
		}
	}
	return r.encoded
}

func appendText(row, text []byte) []byte { return append(append(row, byte(len(text))), text...) }

// keepLarge returns the bytes that the item adds to the cohort.
func (co *cohort) keepLarge(v value.Value) int {
	co.mutex.Lock()
	defer co.mutex.Unlock()
	if item := co.large[v.Key]; item != nil {
		item.rows++
		return 0
	}
	if co.large == nil {
		co.large = map[value.Key]*largeItem{}
	}
	co.large[v.Key] = &largeItem{v.Clone(), 1}
	co.charge(int64(len(v.Bytes)))
	return len(v.Bytes)
}

// releaseLarge takes back keepLarge for the rows that were last decoded.
func (r *rowBuffers) releaseLarge(co *cohort) {
	co.mutex.Lock()
	defer co.mutex.Unlock()
	for c := 0; c < len(co.Columns) && len(co.large) > 0; c++ {
		column := &r.items[c]
		for _, i := range column.tagged {
			if item := co.large[column.keys[i]]; column.data[column.offsets[i]] == largeTag {
				if item.rows--; item.rows == 0 {
					co.charge(-int64(len(item.value.Bytes)))
					delete(co.large, item.value.Key)
				}
			}
		}
	}
}

// join appends the bytes of a group's waiting rows to r.joined, oldest first.
func (r *rowBuffers) join(co *cohort, g *Group) {
	if !g.isOutside() {
		r.joined = append(r.joined, g.inlineRoom()[:g.inline]...)
		return
	}
	pages, blocks := co.arena.pages(), r.blocks[:0]
	for b := g.newest; b != 0; b = *pages.previous(b) {
		blocks = append(blocks, b)
	}
	for i := len(blocks) - 1; i >= 0; i-- {
		r.joined = append(r.joined, pages.rows(blocks[i])...)
	}
	r.blocks = blocks
}

func bytesOf(words []uint64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 8*len(words))
}

func wordsOf(data []byte) []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/8)
}

// decode returns the rows in r.joined, and the counts of the first so many.
func (r *rowBuffers) decode(co *cohort, counted uint32) (rows *udf.Batch, counts []int64) {
	// Reading short text loads a whole cell's worth of bytes.
	r.joined = append(r.joined, make([]byte, unsafe.Sizeof(value.Cell{}))...)[:len(r.joined)]
	counts, data := udf.Cast[int64](wordsOf(r.joined)[:counted]), r.joined[8*counted:]
	r.batch.Args, r.batch.Measure.Unit = co.Columns, co.Unit
	if co.Packed {
		r.decodePacked(co, data)
		return &r.batch, counts
	}
	words, width := wordsOf(data), len(co.Columns)
	for c, arg := range co.Columns {
		column := words
		if width > 1 {
			r.words[c] = udf.Resize(r.words[c], len(words)/width)
			column = r.words[c]
			for i := range column {
				column[i] = words[i*width+c]
			}
		}
		if r.batch.Words[c] = column; arg.HasItems() {
			r.integers[c] = column
			r.batch.SetItems(c, &r.integers[c])
		}
	}
	return &r.batch, counts
}

func (r *rowBuffers) decodePacked(co *cohort, data []byte) {
	for c := range co.Columns {
		r.words[c] = r.words[c][:0]
		r.items[c].reset(co, data)
	}
	for at := 0; at < len(data); {
		for c, arg := range co.Columns {
			if arg.HasItems() {
				at = r.items[c].take(at, len(co.Columns) == 1)
			} else {
				r.words[c] = append(r.words[c], binary.NativeEndian.Uint64(data[at:]))
				at += 8
			}
		}
	}
	for c, arg := range co.Columns {
		if r.batch.Words[c] = r.words[c]; arg.HasItems() {
			r.batch.Words[c] = udf.Cast[uint64](r.items[c].findKeys(&r.hasher))
			r.batch.SetItems(c, &r.items[c])
		}
	}
}

// countedRows is a batch of one column, with counts for its weights.
type countedRows struct {
	udf.Batch
	args [2]udf.Arg
}

func (b *countedRows) of(column udf.Arg, words []uint64, counts []int64, items value.Source) *udf.Batch {
	b.args = [2]udf.Arg{column, {Name: "count", Input: udf.WeightColumn}}
	b.Args, b.Words[0], b.Words[1] = b.args[:], words, udf.Cast[uint64](counts)
	b.SetItems(0, items)
	return &b.Batch
}

// addTo gives a state the rows in r.joined.
func (r *rowBuffers) addTo(state udf.State, co *cohort, counted uint32) error {
	rows, counts := r.decode(co, counted)
	if counted > 0 {
		r.head.Measure = rows.Measure
		if err := state.Add(r.head.of(co.Columns[0], rows.Words[0][:counted], counts, rows.Items(0))); err != nil {
			return err
		}
		r.tail.Slice(rows, int(counted), rows.Len())
		rows = &r.tail
	}
	if rows.Len() == 0 {
		return nil
	}
	return state.Add(rows)
}
