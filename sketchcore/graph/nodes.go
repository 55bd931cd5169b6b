package graph

import (
	"cmp"
	"errors"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/resident"
	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// maxNodes leaves a node's number two spare bits in a uint32.
const maxNodes = 1 << 30

// ErrTooManyNodes is returned when a graph would pass 2^30 nodes.
var ErrTooManyNodes = errors.New("the graph has more than 2^30 nodes; split it into parts")

// scanLimit is the size up to which a scan beats building an index.
const scanLimit = 8

// nodeTable numbers keys from 0 in order of first appearance. A decoded one has
// them in rising order, and no index until it changes, as most never do.
//
// It is not a tally.Set, with which finding components takes 1.6 times as long: an
// edge is two lookups and little else, and these slots save each a cache miss.
type nodeTable struct {
	keys      []value.Key
	slots     []nodeSlot // by linear probing; nil until a scan would be too long
	shift     uint8
	scattered bool
}

// nodeSlot repeats the key, so that a lookup costs one cache miss.
type nodeSlot struct {
	key   value.Key
	entry uint32 // the node's number + 1; 0 in a free slot
}

func (t *nodeTable) len() int  { return len(t.keys) }
func (t *nodeTable) size() int { return 8*cap(t.keys) + 16*cap(t.slots) }

func (t *nodeTable) clone() nodeTable {
	return nodeTable{slices.Clone(t.keys), slices.Clone(t.slots), t.shift, t.scattered}
}

// room reports an error unless n more nodes can be numbered.
func (t *nodeTable) room(n int) error {
	if n > maxNodes-len(t.keys) {
		return ErrTooManyNodes
	}
	return nil
}

// number returns k's number, which is len() from before the call if k is new.
func (t *nodeTable) number(k value.Key) uint32 {
	n := len(t.keys)
	if t.slots == nil && n > scanLimit {
		t.reindex()
	}
	if t.slots == nil {
		if i := slices.Index(t.keys, k); i >= 0 {
			return uint32(i)
		}
		if t.keys = append(t.keys, k); n >= scanLimit {
			t.reindex()
		}
		return uint32(n)
	}
	slot, steps := t.probe(k)
	if slot.entry != 0 {
		return slot.entry - 1
	}
	*slot = nodeSlot{k, uint32(n + 1)}
	t.keys = append(t.keys, k)
	if 2*len(t.keys) > len(t.slots) {
		t.scattered = false
		t.reindex()
	} else if t.giveUpOn(steps) {
		t.reindex()
	}
	return uint32(n)
}

// find returns the number of k, which must be present. It changes nothing.
func (t *nodeTable) find(k value.Key) uint32 {
	if t.slots == nil && len(t.keys) > scanLimit {
		i, _ := slices.BinarySearchFunc(t.keys, k, compareKeys)
		return uint32(i)
	}
	if t.slots == nil {
		return uint32(slices.Index(t.keys, k))
	}
	slot, _ := t.probe(k)
	return slot.entry - 1
}

// compareKeys orders keys as a blob does.
func compareKeys(a, b value.Key) int { return cmp.Compare(int64(a), int64(b)) }

// probe returns k's slot or the free one that it would take. Fibonacci hashing
// gives runs of integers, the usual node ids, hardly a collision.
func (t *nodeTable) probe(k value.Key) (slot *nodeSlot, steps uint64) {
	home := uint64(k) * 0x9e3779b97f4a7c15
	if t.scattered {
		home = tally.Scatter(home)
	}
	for home >>= t.shift & 63; ; steps++ {
		if slot = &t.slots[(home+steps)&uint64(len(t.slots)-1)]; slot.key == k || slot.entry == 0 {
			return slot, steps
		}
	}
}

// giveUpOn moves to a hash that no input can defeat, until the table next grows,
// once a probe is long. It reports whether the index must be rebuilt.
func (t *nodeTable) giveUpOn(steps uint64) bool {
	if steps < 32 || t.scattered {
		return false
	}
	t.scattered = true
	return true
}

func (t *nodeTable) reindex() {
	width := bits.Len(uint(2*len(t.keys) - 1))
	t.slots, t.shift = resident.Make[nodeSlot](1<<width), uint8(64-width)
	for i, k := range t.keys {
		slot, steps := t.probe(k)
		if t.giveUpOn(steps) {
			t.reindex()
			return
		}
		*slot = nodeSlot{k, uint32(i + 1)}
	}
}

// Edge is an edge of a result, with its ends as they were given.
type Edge struct{ U, V value.Value }

// link is an edge between numbered nodes.
type link struct{ u, v uint32 }

// namedNodes is a nodeTable that can show its nodes again.
type namedNodes struct {
	nodeTable
	names     []value.Value
	nameBytes int
}

func (t *namedNodes) size() int {
	return t.nodeTable.size() + int(unsafe.Sizeof(value.Value{}))*cap(t.names) + t.nameBytes
}

// clone shares the names' bytes, which never change.
func (t *namedNodes) clone() namedNodes {
	return namedNodes{t.nodeTable.clone(), slices.Clone(t.names), t.nameBytes}
}

// intern numbers k, and asks source for its i-th value only if k is new.
func (t *namedNodes) intern(k value.Key, source value.Source, i int) uint32 {
	n := t.number(k)
	if int(n) == len(t.names) {
		t.name(source.Value(i).Clone())
	}
	return n
}

func (t *namedNodes) name(v value.Value) {
	t.names = append(t.names, v)
	t.nameBytes += cap(v.Bytes)
}

// adopt adds o's nodes, and returns the number that each has here.
func (t *namedNodes) adopt(o *namedNodes) []uint32 {
	numbers := make([]uint32, o.len())
	for i, k := range o.keys {
		numbers[i] = t.number(k)
		if int(numbers[i]) == len(t.names) {
			t.name(o.names[i])
		}
	}
	return numbers
}

func (t *namedNodes) edge(l link) Edge { return Edge{t.names[l.u], t.names[l.v]} }
