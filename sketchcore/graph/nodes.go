package graph

import (
	"cmp"
	"errors"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// maxNodes leaves a node's number two spare bits in a uint32.
const maxNodes = 1 << 30

// ErrTooManyNodes is returned when a graph would pass 2^30 nodes.
var ErrTooManyNodes = errors.New("the graph has more than 2^30 nodes; split it with GROUP BY or a filter")

// nodeTable numbers keys from 0 in order of first appearance. A decoded one has
// them in rising order.
type nodeTable struct{ set tally.Set[value.Key] }

func (t *nodeTable) keys() []value.Key { return t.set.Keys() }
func (t *nodeTable) len() int          { return t.set.Len() }
func (t *nodeTable) size() int         { return t.set.Size() }
func (t *nodeTable) clone() nodeTable  { return nodeTable{t.set.Clone()} }

// room reports an error unless n more nodes can be numbered.
func (t *nodeTable) room(n int) error {
	if n > maxNodes-t.len() {
		return ErrTooManyNodes
	}
	return nil
}

// number returns k's number, which is len() from before the call if k is new.
func (t *nodeTable) number(k value.Key) uint32 {
	position, _ := t.set.Add(k)
	return uint32(position)
}

// find returns the number of k, which must be present. It changes nothing.
func (t *nodeTable) find(k value.Key) uint32 {
	if t.set.IsIndexed() {
		return uint32(t.set.Find(k))
	}
	i, _ := slices.BinarySearchFunc(t.keys(), k, compareKeys)
	return uint32(i)
}

// compareKeys orders keys as a blob does.
func compareKeys(a, b value.Key) int { return cmp.Compare(int64(a), int64(b)) }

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
	for i, k := range o.keys() {
		numbers[i] = t.number(k)
		if int(numbers[i]) == len(t.names) {
			t.name(o.names[i])
		}
	}
	return numbers
}

func (t *namedNodes) edge(l link) Edge { return Edge{t.names[l.u], t.names[l.v]} }
