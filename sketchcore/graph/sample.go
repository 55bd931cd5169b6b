package graph

import (
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// edgeSample keeps the edges whose ends hash closest together on a circle of
// 2^64 points. It is Pagh and Tsourakakis's sampling ("Colorful triangle
// counting and a MapReduce implementation") with a sliding window in place of
// colours, so that the rate can fall smoothly: when a share q of the edges is
// kept, a triangle survives with chance 3q²/4, against q³ for independent coins.
//
// The state depends only on the set of edges: it holds those with a gap below
// limit, and limit is the (capacity+1)-th smallest gap.
type edgeSample struct {
	edges    tally.Set[tally.Pair] // the ends' hashes, smaller first
	heap     []tally.Pair          // the same edges, widest gap first; nil until the first eviction
	decoded  numbered              // the same edges as a blob had them, until they change
	capacity int
	limit    uint64
}

// numbered is a graph whose nodes are the numbers below nodes. It never changes.
type numbered struct {
	links []link
	nodes int
}

// keepAll is the limit of a sample that has dropped nothing.
const keepAll = math.MaxUint64

// gap is the distance round the circle, at most 2^63.
func gap(e tally.Pair) uint64 { return min(e.B-e.A, e.A-e.B) }

func (s *edgeSample) size() int { return s.edges.Size() + 16*cap(s.heap) + 8*cap(s.decoded.links) }

func (s *edgeSample) clone() edgeSample {
	return edgeSample{s.edges.Clone(), slices.Clone(s.heap), s.decoded, s.capacity, s.limit}
}

func (s *edgeSample) numbered() numbered {
	if s.decoded.links != nil {
		return s.decoded
	}
	var nodes nodeTable
	links := make([]link, s.edges.Len())
	for i, e := range s.edges.Keys() {
		links[i] = link{nodes.number(value.Key(e.A)), nodes.number(value.Key(e.B))}
	}
	return numbered{links, nodes.len()}
}

// rate returns the chance that an edge is kept.
func (s *edgeSample) rate() float64 { return min(1, float64(s.limit)/(1<<63)) }

// add offers the edge between the nodes with hashes a and b.
func (s *edgeSample) add(a, b uint64) {
	e := tally.Pair{A: min(a, b), B: max(a, b)}
	if a == b || gap(e) >= s.limit {
		return
	}
	if _, added := s.edges.Add(e); !added {
		return
	}
	s.decoded = numbered{}
	if s.heap != nil {
		s.push(e)
	}
	if s.edges.Len() > s.capacity {
		s.evict()
	}
}

func (s *edgeSample) merge(o *edgeSample) {
	if o.capacity < s.capacity || o.limit < s.limit {
		s.capacity, s.limit = min(s.capacity, o.capacity), min(s.limit, o.limit)
		s.evict()
	}
	for _, e := range o.edges.Keys() {
		s.add(e.A, e.B)
	}
}

// evict drops the widest edges until the capacity and the limit both hold.
func (s *edgeSample) evict() {
	s.decoded = numbered{}
	if s.heap == nil {
		s.heap = slices.Clone(s.edges.Keys())
		for i := len(s.heap)/2 - 1; i >= 0; i-- {
			s.sink(i)
		}
	}
	for len(s.heap) > 0 && (len(s.heap) > s.capacity || gap(s.heap[0]) >= s.limit) {
		s.limit = min(s.limit, gap(s.heap[0]))
		s.edges.Remove(s.heap[0])
		last := len(s.heap) - 1
		s.heap[0] = s.heap[last]
		s.heap = s.heap[:last]
		s.sink(0)
	}
}

func (s *edgeSample) push(e tally.Pair) {
	s.heap = append(s.heap, e)
	h := s.heap
	for i := len(h) - 1; i > 0 && gap(h[(i-1)/2]) < gap(e); i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], e
	}
}

func (s *edgeSample) sink(i int) {
	h := s.heap
	for child := 2*i + 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && gap(h[child+1]) > gap(h[child]) {
			child++
		}
		if gap(h[child]) <= gap(h[i]) {
			return
		}
		h[i], h[child] = h[child], h[i]
	}
}
