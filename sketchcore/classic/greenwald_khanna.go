package classic

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// GreenwaldKhanna answers any quantile of n elements to within eps*n ranks,
// whatever their order. It keeps some elements with bounds on their ranks.
//
// From Greenwald and Khanna, "Space-Efficient Online Computation of Quantile
// Summaries". Like the notes, it merges any neighbours that the invariant
// allows. The error bound does not depend on the paper's more careful merging
// by bands, but the proof of O(log(eps*n)/eps) space does.
type GreenwaldKhanna[T cmp.Ordered] struct {
	eps    float64
	n      int
	tuples []rankTuple[T]
}

// A tuple's least rank is the sum of the gaps up to it, and its greatest is
// delta more. The invariant is gap + delta <= max(1, 2*eps*n).
type rankTuple[T any] struct {
	value      T
	gap, delta int
}

// NewGreenwaldKhanna returns an empty summary. NaN sorts first, as in [cmp.Less].
func NewGreenwaldKhanna[T cmp.Ordered](eps float64) (*GreenwaldKhanna[T], error) {
	if err := checkFraction("eps", eps); err != nil {
		return nil, err
	}
	return &GreenwaldKhanna[T]{eps: eps}, nil
}

// Add records x.
func (g *GreenwaldKhanna[T]) Add(x T) {
	before := g.allowance()
	g.n++
	i := sort.Search(len(g.tuples), func(i int) bool { return cmp.Less(x, g.tuples[i].value) })
	delta := max(0, before-1)
	if i == 0 || i == len(g.tuples) {
		delta = 0
	}
	g.tuples = slices.Insert(g.tuples, i, rankTuple[T]{x, 1, delta})
	if g.allowance() > before {
		g.compress()
	}
}

func (g *GreenwaldKhanna[T]) allowance() int { return int(2 * g.eps * float64(g.n)) }

// compress spares the two ends, which keeps the minimum and maximum exact.
func (g *GreenwaldKhanna[T]) compress() {
	if len(g.tuples) < 3 {
		return
	}
	t, kept := g.tuples, len(g.tuples)-1
	for i := kept - 1; i > 0; i-- {
		if t[i].gap+t[kept].gap+t[kept].delta <= g.allowance() {
			t[kept].gap += t[i].gap
		} else {
			kept--
			t[kept] = t[i]
		}
	}
	g.tuples = slices.Delete(t, 1, kept)
}

// Quantile returns an element whose rank is within eps*n of ceil(phi*n), or of
// 1 if phi is 0. It reports false if n is 0 or phi is outside [0, 1].
func (g *GreenwaldKhanna[T]) Quantile(phi float64) (value T, ok bool) {
	if g.n == 0 || phi < 0 || phi > 1 || math.IsNaN(phi) {
		return value, false
	}
	rank := max(1, int(math.Ceil(phi*float64(g.n))))
	least, best := 0, math.MaxInt
	for _, t := range g.tuples {
		least += t.gap
		if miss := max(rank-least, least+t.delta-rank); miss < best {
			value, best = t.value, miss
		}
	}
	return value, true
}

// Bytes returns the size of the state.
func (g *GreenwaldKhanna[T]) Bytes() int {
	return wordBytes + len(g.tuples)*(bytesOf[T]()+2*wordBytes)
}
