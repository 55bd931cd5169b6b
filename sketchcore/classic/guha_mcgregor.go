package classic

import (
	"cmp"
	"fmt"
	"math"
)

// GuhaMcGregor finds one quantile of a stream in uniformly random order with a
// few words of state. It is a binary search: each phase takes a pivot between
// two filters from its first half and estimates the pivot's rank from its
// second. On any other order, such as a sorted one, it promises nothing.
//
// From Guha and McGregor, "Stream Order and Order Statistics: Quantile
// Estimation in Random-Order Streams". The notes only outline it, so the
// constants are derived at [GuhaMcGregor.RankError]. It allows ties, and it
// runs every phase and returns the best pivot instead of stopping at a good one.
type GuhaMcGregor[T cmp.Ordered] struct {
	phi       float64
	phases    int
	half      int // elements in half a phase
	rankError float64

	seen                int
	lo, hi, pivot, best optional[T]
	below, upTo         int
	bestMiss            float64
}

type optional[T any] struct {
	value T
	set   bool
}

// NewGuhaMcGregor returns a search for the phi-quantile of exactly n elements.
// It takes no seed because the order of the stream is its only randomness.
func NewGuhaMcGregor[T cmp.Ordered](n int, phi, delta float64) (*GuhaMcGregor[T], error) {
	if n < 1 || phi < 0 || phi > 1 || math.IsNaN(phi) {
		return nil, fmt.Errorf("classic: n must be at least 1 and phi from 0 to 1, got %d and %v", n, phi)
	}
	if err := checkFraction("delta", delta); err != nil {
		return nil, err
	}
	size, confidence := float64(n), math.Log(3)-math.Log(delta)
	phases := int(math.Ceil((math.Log(size)/2 + confidence) / math.Log(4.0/3)))
	phases = max(1, min(phases, n/2))
	half := max(1, n/(2*phases))
	e := size * math.Sqrt((math.Log(2*size*float64(phases))+confidence)/float64(2*half))
	return &GuhaMcGregor[T]{phi: phi, phases: phases, half: half, rankError: min(size, 3*e), bestMiss: math.Inf(1)}, nil
}

// RankError returns how far the answer's rank may be from phi*n, except with
// probability delta. It is O(√n log(n/delta)).
//
// By Hoeffding's bound, every phase estimates every rank to within some e. The
// search is therefore a true quickselect until a pivot falls within e of the
// target, and each phase leaves 3/4 of the candidates on average, so one does.
// The pivot that looks best is then within 3e. The estimates, the number of
// phases and the chance of finding no pivot each get a third of delta.
func (g *GuhaMcGregor[T]) RankError() float64 { return g.rankError }

// Add records the next element.
func (g *GuhaMcGregor[T]) Add(x T) {
	phase, step := g.seen/(2*g.half), g.seen%(2*g.half)
	g.seen++
	switch {
	case phase >= g.phases:
	case step < g.half:
		if !g.pivot.set && (!g.lo.set || cmp.Less(g.lo.value, x)) && (!g.hi.set || cmp.Less(x, g.hi.value)) {
			g.pivot = optional[T]{x, true}
		}
	case g.pivot.set:
		if cmp.Less(x, g.pivot.value) {
			g.below++
		}
		if !cmp.Less(g.pivot.value, x) {
			g.upTo++
		}
		if step == 2*g.half-1 {
			g.endPhase()
		}
	}
}

func (g *GuhaMcGregor[T]) endPhase() {
	target := g.phi * float64(g.half)
	over, under := float64(g.below)-target, target-float64(g.upTo)
	if over > 0 {
		g.hi = g.pivot
	} else if under > 0 {
		g.lo = g.pivot
	}
	if miss := max(over, under); miss < g.bestMiss {
		g.best, g.bestMiss = g.pivot, miss
	}
	g.pivot, g.below, g.upTo = optional[T]{}, 0, 0
}

// Quantile returns the best element so far, or false if there was none.
func (g *GuhaMcGregor[T]) Quantile() (T, bool) {
	if !g.best.set {
		return g.pivot.value, g.pivot.set
	}
	return g.best.value, true
}

// Bytes returns the size of the state.
func (g *GuhaMcGregor[T]) Bytes() int { return 4*(bytesOf[T]()+wordBytes) + 1 }
