// Package squares holds the counters from which F_2, the sum of the squared
// frequencies, is estimated.
//
// In a single array of counters, two heavy values that share a bucket double their part
// of the sum, and no array that fits in a cache makes that rare enough. So a hash picks
// a group, and in that group one of eight buckets in each of eight rows:
//
//	          row 0      row 1            row 7
//	group 0  [........] [........]  ...  [........]
//	group 1  [..+.....] [......+.]  ...  [+.......]   one value's eight buckets
//	  ...
//
// A collision shows as a row whose squares add up to more than those of the other rows
// of its group, and the reader leaves that row out. It goes unseen only if one group has
// a collision in every row.
//
// Counting goes to a byte for each bucket. A group is then one cache line, and a value
// costs two vector additions. Before a byte can overflow, its whole group moves to wide
// counters, which most groups of a short stream never get.
//
// The table is linear: it depends only on the values' counts, and tables add and fold
// exactly. No count may be negative.
package squares

import (
	"slices"
	"sync"
	"unsafe"
)

const (
	// Rows is the number of counters that a value adds to.
	Rows = 8
	// MinWidth gives 2,048 groups. Forty equal giants, the worst case for an error of
	// 5%, then collide in every row of a group for about one seed in 2 million.
	MinWidth = 14

	buckets      = 1 << bucketsWidth // in one row of a group
	bucketsWidth = 3

	// Between additions every byte is below fullByte, so that two can't overflow.
	fullByte  = 128
	fullBytes = fullByte * 0x0101010101010101
)

// narrow has a word for each row of a group, with bucket 0 in its lowest byte.
type narrow [Rows]uint64

type wide [Rows][buckets]int64

// Table is the counters. Each is the sum of its narrow and its wide part.
type Table struct {
	narrow  []narrow
	wide    []*wide // nil for a group that has none
	widened int     // the number of groups that have
}

// Buckets returns the length of a row, over all the groups, in the table of New(width).
func Buckets(width uint) int { return 1 << max(width, MinWidth) }

// New returns an empty table with rows of at least 2^width buckets.
func New(width uint) *Table {
	groups := Buckets(width) / buckets
	if t, _ := released.Get().(*Table); t != nil && len(t.narrow) == groups {
		clear(t.narrow)
		return t
	}
	return &Table{narrow: make([]narrow, groups), wide: make([]*wide, groups)}
}

// released spares each of a query's groups the allocation of a table.
var released sync.Pool

// Release says that the table won't be used again.
func (t *Table) Release() {
	clear(t.wide)
	t.widened = 0
	released.Put(t)
}

// Buckets returns the length of a row, over all the groups.
func (t *Table) Buckets() int { return len(t.narrow) * buckets }

// Size returns the bytes that the table holds on the heap.
func (t *Table) Size() int {
	const group = unsafe.Sizeof(narrow{}) + unsafe.Sizeof(&wide{})
	return int(unsafe.Sizeof(*t)) + len(t.narrow)*int(group) + t.widened*int(unsafe.Sizeof(wide{}))
}

// Clone returns an independent copy.
func (t *Table) Clone() *Table {
	c := &Table{slices.Clone(t.narrow), make([]*wide, len(t.wide)), t.widened}
	for group, counters := range t.wide {
		if counters != nil {
			copied := *counters
			c.wide[group] = &copied
		}
	}
	return c
}

// A hash's lowest bits are its bucket in row 0, and the next its group, so that row 0
// is a level of a tower. The other rows take the low or high half of a high byte.
var rowShifts = [Rows]uint{0, 40, 48, 56, 36, 44, 52, 60}

func (t *Table) groupOf(hash uint64) int { return int(hash>>bucketsWidth) & (len(t.narrow) - 1) }

// add adds w, which is below fullByte, to a hash's bytes, and reports whether one is full.
// The rows are spelled out, since a loop over rowShifts takes twice as long.
func (n *narrow) add(hash, w uint64) (isFull bool) {
	bump := func(row int, shift uint) uint64 {
		n[row] += w << (hash >> shift % buckets * 8)
		return n[row]
	}
	all := bump(0, 0) | bump(1, 40) | bump(2, 48) | bump(3, 56) | bump(4, 36) | bump(5, 44) | bump(6, 52) | bump(7, 60)
	return all&fullBytes != 0
}

// wideOf returns a group's wide counters, which it makes if there are none.
func (t *Table) wideOf(group int) *wide {
	if t.wide[group] == nil {
		t.wide[group] = new(wide)
		t.widened++
	}
	return t.wide[group]
}

// empty moves a group's bytes to its wide counters.
func (t *Table) empty(group int) {
	counters := t.wideOf(group)
	for row, word := range &t.narrow[group] {
		addBytes(&counters[row], word)
	}
	t.narrow[group] = narrow{}
}

func addBytes(c *[buckets]int64, word uint64) {
	at := func(i int) int64 { return int64(uint8(word >> (8 * i))) }
	c[0], c[1], c[2], c[3] = c[0]+at(0), c[1]+at(1), c[2]+at(2), c[3]+at(3)
	c[4], c[5], c[6], c[7] = c[4]+at(4), c[5]+at(5), c[6]+at(6), c[7]+at(7)
}

// Add adds w to a hash's counters.
func (t *Table) Add(hash uint64, w int64) {
	group := t.groupOf(hash)
	if w >= fullByte {
		counters := t.wideOf(group)
		for row, shift := range &rowShifts {
			counters[row][hash>>(shift%64)%buckets] += w
		}
	} else if t.narrow[group].add(hash, uint64(w)) {
		t.empty(group)
	}
}

// AddAll adds each hash's weight, which is 1 if weights is nil.
func (t *Table) AddAll(hashes []uint64, weights []int64) {
	for len(hashes) > 0 {
		i := t.addSome(hashes, weights)
		switch {
		case i == len(hashes):
			return
		case weights != nil && weights[i] >= fullByte:
			t.Add(hashes[i], weights[i])
		default:
			t.empty(t.groupOf(hashes[i]))
		}
		if hashes = hashes[i+1:]; weights != nil {
			weights = weights[i+1:]
		}
	}
}

// addEach adds hashes to the bytes. It may stop after one that fills a byte, and stops before
// one whose weight is too large for a byte. It returns that one's index, or else their number.
func (t *Table) addEach(hashes []uint64, weights []int64) int {
	for i, hash := range hashes {
		w := int64(1)
		if weights != nil {
			w = weights[i]
		}
		if w >= fullByte || t.narrow[t.groupOf(hash)].add(hash, uint64(w)) {
			return i
		}
	}
	return len(hashes)
}

// Merge adds o, which must have no fewer buckets.
func (t *Table) Merge(o *Table) {
	for from := range o.narrow {
		group := from & (len(t.narrow) - 1)
		var all uint64
		for row, word := range &o.narrow[from] {
			t.narrow[group][row] += word
			all |= t.narrow[group][row]
		}
		if all&fullBytes != 0 {
			t.empty(group)
		}
		if o.wide[from] == nil {
			continue
		}
		counters := t.wideOf(group)
		for row := range Rows {
			for i, c := range &o.wide[from][row] {
				counters[row][i] += c
			}
		}
	}
}

// Fold shrinks the table to that of New(width), if it is larger.
func (t *Table) Fold(width uint) {
	if Buckets(width) < t.Buckets() {
		folded := New(width)
		folded.Merge(t)
		*t = *folded
	}
}

// copyRow copies out one row of one group.
func (t *Table) copyRow(dst []int64, group, row int) {
	counters := (*[buckets]int64)(dst)
	if *counters = [buckets]int64{}; t.wide[group] != nil {
		*counters = t.wide[group][row]
	}
	addBytes(counters, t.narrow[group][row])
}

// Row copies a row of all the groups into dst, whose length must be Buckets, and returns it.
func (t *Table) Row(row int, dst []int64) []int64 {
	for group := range t.narrow {
		t.copyRow(dst[group*buckets:], group, row)
	}
	return dst
}

// SetRow is the inverse of Row, for a row that is empty.
func (t *Table) SetRow(row int, src []int64) {
	for i, c := range src {
		if group, bucket := i/buckets, i%buckets; uint64(c) < fullByte {
			t.narrow[group][row] |= uint64(c) << (8 * bucket)
		} else {
			t.wideOf(group)[row][bucket] = c
		}
	}
}
