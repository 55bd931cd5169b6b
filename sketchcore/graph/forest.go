package graph

import (
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Forest holds a graph's connected components and a two-colouring of each, in
// memory that grows with the nodes only. The zero value is an empty graph.
type Forest struct {
	nodes nodeTable
	sets  unionFind
}

// Add adds the edge between u and v.
func (f *Forest) Add(u, v value.Key) error {
	return f.AddBatch([]value.Key{u}, []value.Key{v})
}

// AddBatch adds the edge between us[i] and vs[i], for each i.
func (f *Forest) AddBatch(us, vs []value.Key) error {
	if err := f.nodes.room(2 * len(us)); err != nil {
		return err
	}
	// Numbering a block before joining it lets the table's cache misses overlap.
	var block [32]link
	for len(us) > 0 {
		n := min(len(us), len(block))
		for i, u := range us[:n] {
			block[i] = link{f.nodes.number(u), f.nodes.number(vs[i])}
		}
		f.sets.grow(f.nodes.len())
		for _, l := range block[:n] {
			f.sets.join(l.u, l.v, 1)
		}
		us, vs = us[n:], vs[n:]
	}
	return nil
}

// Merge adds o's edges.
func (f *Forest) Merge(o *Forest) error {
	if err := f.nodes.room(o.nodes.len()); err != nil {
		return err
	}
	for i, k := range o.nodes.keys {
		root, parity := o.sets.peek(uint32(i))
		u, v := f.nodes.number(k), f.nodes.number(o.nodes.keys[root])
		f.sets.grow(f.nodes.len())
		f.sets.join(u, v, parity)
	}
	f.sets.oddCycle = f.sets.oddCycle || o.sets.oddCycle
	return nil
}

// Nodes returns the number of nodes.
func (f *Forest) Nodes() int { return f.nodes.len() }

// Components returns the number of connected components.
func (f *Forest) Components() int { return f.sets.count }

// Bipartite reports whether the graph has no odd cycle and no self loop.
func (f *Forest) Bipartite() bool { return !f.sets.oddCycle }

// Clone returns an independent copy.
func (f *Forest) Clone() *Forest {
	c := f.clone()
	return &c
}

func (f *Forest) clone() Forest { return Forest{f.nodes.clone(), f.sets.clone()} }

// Size returns the live bytes.
func (f *Forest) Size() int { return int(unsafe.Sizeof(*f)) + f.nodes.size() + 4*cap(f.sets.up) }

// unionFind is Tarjan's disjoint sets, by rank with path halving, where each
// link also records whether its two ends have different colours.
type unionFind struct {
	up       []uint32 // a root: rootBit | rank; another node: parent<<1 | parity
	count    int
	oddCycle bool
}

const rootBit = 1 << 31

func (s *unionFind) clone() unionFind { return unionFind{slices.Clone(s.up), s.count, s.oddCycle} }

// grow adds lone nodes until there are n.
func (s *unionFind) grow(n int) {
	for len(s.up) < n {
		s.up = append(s.up, rootBit)
		s.count++
	}
}

// peek returns x's root, and 1 if their colours differ. It changes nothing.
func (s *unionFind) peek(x uint32) (root, parity uint32) {
	for s.up[x] < rootBit {
		parity ^= s.up[x] & 1
		x = s.up[x] >> 1
	}
	return x, parity
}

// find is peek that also shortens the path.
func (s *unionFind) find(x uint32) (root, parity uint32) {
	for s.up[x] < rootBit {
		step := s.up[x]
		if next := s.up[step>>1]; next < rootBit {
			step = next ^ step&1
			s.up[x] = step
		}
		parity ^= step & 1
		x = step >> 1
	}
	return x, parity
}

// join records that the colours of u and v differ (parity 1) or agree (0), and
// reports whether they were in different sets.
func (s *unionFind) join(u, v, parity uint32) bool {
	u, pu := s.find(u)
	v, pv := s.find(v)
	parity ^= pu ^ pv
	if u == v {
		s.oddCycle = s.oddCycle || parity != 0
		return false
	}
	if s.up[u] < s.up[v] {
		u, v = v, u
	} else if s.up[u] == s.up[v] {
		s.up[u]++
	}
	s.up[v] = u<<1 | parity
	s.count--
	return true
}
