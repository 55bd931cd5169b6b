package graph

import (
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// The payload is described in docs/format/graph.md.
const (
	flagOddCycle = 1 << iota
	flagSampled
	flagSized  // eps and delta follow
	knownFlags = flagOddCycle | flagSampled | flagSized
)

// MarshalBinary encodes the sketch. Sketches of the same rows have the same
// bytes, whatever the order and the merges.
func (s *Sketch) MarshalBinary() ([]byte, error) {
	t := s.triangles.orDefault()
	var flags byte
	if !s.Bipartite() {
		flags |= flagOddCycle
	}
	if !s.Exact() {
		flags |= flagSampled
	}
	if t.config.Eps != 0 || t.config.Delta != defaultDelta {
		flags |= flagSized
	}
	w := blob.NewWriter(blob.Graph)
	w.Byte(flags)
	w.Uvarint(t.config.Seed)
	w.Uvarint(uint64(s.rows))
	w.Uvarint(uint64(t.sample.capacity))
	if flags&flagSized != 0 {
		w.Float64(t.config.Eps)
		w.Float64(t.config.Delta)
	}
	if flags&flagSampled != 0 {
		w.Uint64(t.sample.limit)
	}
	t.writeEdges(w, &s.forest.nodes, s.forest.write(w))
	return w.Seal(), nil
}

// write stores the nodes in key order, and returns each node's place in it.
func (f *Forest) write(w *blob.Writer) (place []uint32) {
	order := make([]nodeSlot, f.Nodes())
	for i, k := range f.nodes.keys {
		order[i] = nodeSlot{k, uint32(i)}
	}
	slices.SortFunc(order, func(a, b nodeSlot) int { return compareKeys(a.key, b.key) })

	w.Uvarint(uint64(len(order)))
	place = make([]uint32, len(order))
	// By root: the component's number + 1, then the parity of its first node.
	labels := make([]uint32, len(order))
	var components uint32
	for i, node := range order {
		place[node.entry] = uint32(i)
		if i == 0 {
			w.Varint(int64(node.key))
		} else {
			w.Uvarint(uint64(node.key - order[i-1].key))
		}
		root, parity := f.sets.peek(node.entry)
		if labels[root] == 0 {
			components++
			labels[root] = components<<1 | parity
			w.Uvarint(0)
			continue
		}
		back := components - labels[root]>>1
		if f.Bipartite() {
			back = back<<1 | (parity^labels[root])&1
		}
		w.Uvarint(uint64(back) + 1)
	}
	return place
}

func (t *Triangles) writeEdges(w *blob.Writer, nodes *nodeTable, place []uint32) {
	cells := make([]uint64, t.Kept())
	for i, e := range t.sample.edges.Keys() {
		u, v := place[nodes.find(t.hasher.Unhash(e.A))], place[nodes.find(t.hasher.Unhash(e.B))]
		cells[i] = uint64(min(u, v))*uint64(len(place)) + uint64(max(u, v))
	}
	slices.Sort(cells)
	w.Uvarint(uint64(len(cells)))
	var previous uint64
	for _, cell := range cells {
		w.Uvarint(cell - previous)
		previous = cell
	}
}

// Decode returns the sketch that data encodes. It keeps no reference to data.
func Decode(data []byte) (*Sketch, error) {
	r, err := blob.Open(data, blob.Graph)
	if err != nil {
		return nil, err
	}
	s := new(Sketch)
	if s.readHeader(r) && s.forest.read(r) {
		s.readEdges(r)
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Sketch) readHeader(r *blob.Reader) bool {
	flags := r.Byte()
	config := Config{Seed: r.Uvarint(), Delta: defaultDelta}
	rows, capacity, limit := r.Uvarint(), r.Uvarint(), uint64(keepAll)
	if flags&flagSized != 0 {
		config.Eps, config.Delta = r.Float64(), r.Float64()
	}
	if flags&flagSampled != 0 {
		limit = r.Uint64()
	}
	t, err := NewTriangles(config)
	switch {
	case flags&^knownFlags != 0:
		r.Fail("unknown flags %#x", flags)
	case err != nil:
		r.Fail("%v", err)
	case config.Delta == 0 || math.Signbit(config.Eps) || capacity < minEdges || capacity > maxEdges:
		r.Fail("room for %d edges, eps %v and delta %v", capacity, config.Eps, config.Delta)
	case rows > math.MaxInt64:
		r.Fail("%d rows", rows)
	case flags&flagSampled != 0 && (limit == 0 || limit > 1<<63 || rows <= capacity):
		r.Fail("a sampling limit of %d after %d rows", limit, rows)
	default:
		s.rows, s.triangles = int64(rows), *t
		s.triangles.sample = edgeSample{capacity: int(capacity), limit: limit}
		s.forest.sets.oddCycle = flags&flagOddCycle != 0
		return true
	}
	return false
}

func (f *Forest) read(r *blob.Reader) bool {
	n := r.Len(2)
	if n > maxNodes {
		r.Fail("%d nodes", n)
		return false
	}
	f.nodes.keys, f.sets.up = make([]value.Key, n), make([]uint32, n)
	var roots []uint32
	var key int64
	for i := range n {
		if i == 0 {
			key = r.Varint()
		} else if next := key + int64(r.Uvarint()); next > key {
			key = next
		} else {
			r.Fail("nodes out of order")
			return false
		}
		f.nodes.keys[i] = value.Key(key)
		label := r.Uvarint()
		if label == 0 {
			f.sets.up[i] = rootBit
			roots = append(roots, uint32(i))
			continue
		}
		back, parity := label-1, uint32(0)
		if f.Bipartite() {
			back, parity = back>>1, uint32(back&1)
		}
		if back >= uint64(len(roots)) {
			r.Fail("a node in a component that has not begun")
			return false
		}
		root := roots[len(roots)-1-int(back)]
		f.sets.up[i], f.sets.up[root] = root<<1|parity, rootBit|1
	}
	f.sets.count = len(roots)
	return true
}

func (s *Sketch) readEdges(r *blob.Reader) {
	f, t := &s.forest, &s.triangles
	n, nodes := r.Len(1), uint64(f.Nodes())
	if n > t.sample.capacity || int64(n) > s.rows || (nodes+1)/2 > uint64(s.rows) || nodes == 0 && (s.rows > 0 || !f.Bipartite()) {
		r.Fail("%d edges and %d nodes from %d rows", n, nodes, s.rows)
		return
	}
	edges, links := make([]tally.Pair, n), make([]link, n)
	var cell uint64
	for i := range n {
		next := cell + r.Uvarint()
		if next <= cell || next >= nodes*nodes || next/nodes >= next%nodes {
			r.Fail("edges out of order or out of range")
			return
		}
		cell = next
		u, v := uint32(cell/nodes), uint32(cell%nodes)
		links[i] = link{u, v}
		ru, pu := f.sets.peek(u)
		rv, pv := f.sets.peek(v)
		a, b := t.hasher.Hash(f.nodes.keys[u]), t.hasher.Hash(f.nodes.keys[v])
		edges[i] = tally.Pair{A: min(a, b), B: max(a, b)}
		if ru != rv || f.Bipartite() && pu == pv || gap(edges[i]) >= t.sample.limit {
			r.Fail("an edge that contradicts the components or the sampling limit")
			return
		}
	}
	t.sample.edges, t.sample.decoded = tally.SetOf(edges), numbered{links, f.Nodes()}
}
