package graph

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const (
	// margin is how far an edge must outweigh its ends' potentials to be stacked.
	// Each one raises both by an eighth or more, which bounds the stack.
	margin = 1.125
	// maxSpare is how many edges that lost are kept anyway. Until it is passed
	// nothing is lost, so small parts merge as well as one stream.
	maxSpare = 4096
)

// Matching finds a heavy matching by the local-ratio method of Paz and
// Schwartzman ("A (2+ε)-approximation for maximum weight matching in the
// semi-streaming model"). On one stream it has at least 1/2.25 of the best
// weight, and half when all weights are equal.
//
// Merges can lower that share, so it also keeps a solution of the dual linear
// program, which bounds the best matching whatever the merges were. The zero
// value is an empty graph.
type Matching struct {
	nodes      namedNodes
	prices     []price
	stack      []weightedLink
	spare      []weightedLink
	lossy      bool // an edge is in neither list
	fractional bool // a weight was not a whole number
}

type weightedLink struct {
	link
	weight float64
}

// price is what is known of one node.
type price struct {
	potential float64 // the gains of the stacked edges at this node
	cover     float64 // no edge outweighs the covers of its two ends
	heaviest  float64 // the largest weight at this node
}

// MatchingResult is a matching, with Weight ≤ the best weight ≤ Upper.
type MatchingResult struct {
	Edges         []Edge
	Weight, Upper float64
}

// Add adds an edge of weight w. Of repeated edges the heaviest counts; self
// loops and edges of weight 0 are skipped.
func (m *Matching) Add(u, v value.Value, w float64) error {
	return m.AddBatch([]value.Key{u.Key}, []value.Key{v.Key}, value.Values{u}, value.Values{v}, []float64{w})
}

// AddBatch adds the edge between us[i] and vs[i], for each i. Nil weights are
// all 1. The sources are asked only for nodes that are new. After an error
// nothing has been added.
func (m *Matching) AddBatch(us, vs []value.Key, uSource, vSource value.Source, weights []float64) error {
	for _, w := range weights {
		if !(w >= 0 && w <= math.MaxFloat64) {
			return fmt.Errorf("a weight must be finite and not negative, got %v", w)
		}
	}
	if err := m.nodes.room(2 * len(us)); err != nil {
		return err
	}
	for i, u := range us {
		w := 1.0
		if weights != nil {
			w = weights[i]
		}
		if u == vs[i] || w == 0 {
			continue
		}
		l := link{m.nodes.intern(u, uSource, i), m.nodes.intern(vs[i], vSource, i)}
		m.grow()
		m.fractional = m.fractional || w != math.Floor(w)
		m.offer(weightedLink{l, w})
	}
	return nil
}

func (m *Matching) grow() {
	for len(m.prices) < m.nodes.len() {
		m.prices = append(m.prices, price{})
	}
}

func (m *Matching) offer(e weightedLink) {
	u, v := &m.prices[e.u], &m.prices[e.v]
	u.heaviest, v.heaviest = max(u.heaviest, e.weight), max(v.heaviest, e.weight)
	paid := u.potential + v.potential
	if e.weight > margin*paid {
		m.stack = append(m.stack, e)
		u.potential += e.weight - paid
		v.potential += e.weight - paid
		u.cover, v.cover = max(u.cover, u.potential), max(v.cover, v.potential)
		return
	}
	if e.weight > u.cover+v.cover {
		u.cover = max(u.cover, u.potential/paid*e.weight)
		v.cover = max(v.cover, v.potential/paid*e.weight)
	}
	if len(m.spare) < maxSpare {
		m.spare = append(m.spare, e)
	} else {
		m.lossy = true
	}
}

// Merge adds o's edges.
func (m *Matching) Merge(o *Matching) error {
	if m == o {
		return nil
	}
	if err := m.nodes.room(o.nodes.len()); err != nil {
		return err
	}
	if m.nodes.len() == 0 {
		*m = *o.Clone()
		return nil
	}
	number := m.nodes.adopt(&o.nodes)
	m.grow()
	for _, list := range [][]weightedLink{o.stack, o.spare} {
		for _, e := range list {
			m.offer(weightedLink{link{number[e.u], number[e.v]}, e.weight})
		}
	}
	m.fractional = m.fractional || o.fractional
	if o.lossy {
		m.lossy = true
		for i, theirs := range o.prices {
			ours := &m.prices[number[i]]
			ours.cover, ours.heaviest = max(ours.cover, theirs.cover), max(ours.heaviest, theirs.heaviest)
		}
	}
	return nil
}

// Result returns the matching and its bound. It fails if they overflow.
func (m *Matching) Result() (MatchingResult, error) {
	// The guarantee comes from taking the stack newest first. Heaviest first has
	// none here, but often does better.
	newest := slices.Clone(m.stack)
	slices.Reverse(newest)
	heaviest := slices.Concat(m.stack, m.spare)
	slices.SortStableFunc(heaviest, func(a, b weightedLink) int { return cmp.Compare(b.weight, a.weight) })
	links, weight := m.greedy(newest, heaviest)
	if other, w := m.greedy(heaviest); w > weight {
		links, weight = other, w
	}

	result := MatchingResult{Edges: make([]Edge, len(links)), Weight: weight, Upper: max(weight, m.upper())}
	if math.IsInf(result.Upper, 0) {
		return MatchingResult{}, errors.New("the weights add up past the largest number; scale them down")
	}
	for i, l := range links {
		result.Edges[i] = m.nodes.edge(l)
	}
	return result, nil
}

// greedy takes, in order, each edge whose ends are both free.
func (m *Matching) greedy(lists ...[]weightedLink) (links []link, weight float64) {
	taken := make([]bool, m.nodes.len())
	for _, list := range lists {
		for _, e := range list {
			if !taken[e.u] && !taken[e.v] {
				taken[e.u], taken[e.v] = true, true
				links = append(links, e.link)
				weight += e.weight
			}
		}
	}
	return links, weight
}

// upper returns the smaller of two dual solutions: the covers, and half of each
// node's heaviest edge.
func (m *Matching) upper() float64 {
	var covers, heaviest float64
	for _, p := range m.prices {
		covers += min(p.cover, p.heaviest)
		heaviest += p.heaviest
	}
	// Each cover and each addition may have rounded down.
	n := float64(len(m.prices))
	bound := float64(min(covers, heaviest/2) * (1 + float64((n+8)*0x1p-52)))
	if !m.fractional {
		return math.Floor(bound)
	}
	return bound + float64(n*math.SmallestNonzeroFloat64)
}

// Clone returns an independent copy.
func (m *Matching) Clone() *Matching {
	return &Matching{m.nodes.clone(), slices.Clone(m.prices), slices.Clone(m.stack), slices.Clone(m.spare), m.lossy, m.fractional}
}

// Size returns the live bytes.
func (m *Matching) Size() int {
	return int(unsafe.Sizeof(*m)) + m.nodes.size() + 24*cap(m.prices) + 16*(cap(m.stack)+cap(m.spare))
}
