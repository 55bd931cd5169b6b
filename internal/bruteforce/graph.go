// Package bruteforce gives exact answers by the plainest methods, for tests to
// compare the graph and point sketches with. It shares no code with them.
package bruteforce

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
)

// Edge is an undirected edge with a weight.
type Edge struct {
	U, V   int
	Weight float64
}

// RandomGraph returns m edges of weight 1 among n nodes, with repeats and loops.
func RandomGraph(rng *rand.Rand, n, m int) []Edge {
	edges := make([]Edge, m)
	for i := range edges {
		edges[i] = Edge{rng.IntN(n), rng.IntN(n), 1}
	}
	return edges
}

type adjacency map[int]map[int]bool

func adjacencyOf(edges []Edge) adjacency {
	g := adjacency{}
	for _, e := range edges {
		for _, ends := range [][2]int{{e.U, e.V}, {e.V, e.U}} {
			if g[ends[0]] == nil {
				g[ends[0]] = map[int]bool{}
			}
			g[ends[0]][ends[1]] = true
		}
	}
	return g
}

// hops returns the distances from u, as far as limit.
func (g adjacency) hops(u, limit int) map[int]int {
	distance := map[int]int{u: 0}
	for queue := []int{u}; len(queue) > 0 && distance[queue[0]] < limit; queue = queue[1:] {
		for v := range g[queue[0]] {
			if _, seen := distance[v]; !seen {
				distance[v] = distance[queue[0]] + 1
				queue = append(queue, v)
			}
		}
	}
	return distance
}

// Components returns the number of components, and whether no cycle is odd.
func Components(edges []Edge) (count int, bipartite bool) {
	g, depth := adjacencyOf(edges), map[int]int{}
	for u := range g {
		if _, seen := depth[u]; !seen {
			count++
			for v, d := range g.hops(u, len(g)) {
				depth[v] = d
			}
		}
	}
	for _, e := range edges {
		if depth[e.U] == depth[e.V] {
			return count, false
		}
	}
	return count, true
}

// Triangles returns the number of triangles.
func Triangles(edges []Edge) (count int) {
	g := adjacencyOf(edges)
	for u := range g {
		for v := range g[u] {
			if v <= u {
				continue
			}
			few, many := g[u], g[v]
			if len(few) > len(many) {
				few, many = many, few
			}
			for w := range few {
				if w > v && many[w] {
					count++
				}
			}
		}
	}
	return count
}

// CheckSpanner reports an error unless spanner is a set of input edges in which
// the ends of every input edge are at most stretch hops apart.
func CheckSpanner(input, spanner []Edge, stretch int) error {
	g, h := adjacencyOf(input), adjacencyOf(spanner)
	seen := map[[2]int]bool{}
	for _, e := range spanner {
		ends := [2]int{min(e.U, e.V), max(e.U, e.V)}
		if !g[e.U][e.V] || e.U == e.V || seen[ends] {
			return fmt.Errorf("edge %d-%d is a loop, a repeat or not in the input", e.U, e.V)
		}
		seen[ends] = true
	}
	for u := range g {
		near := h.hops(u, stretch-1)
	neighbours:
		for v := range g[u] {
			if v <= u {
				continue
			}
			for w := range h[v] {
				if _, ok := near[w]; ok {
					continue neighbours
				}
			}
			return fmt.Errorf("%d and %d are more than %d hops apart", u, v, stretch)
		}
	}
	return nil
}

// MatchingWeight returns the weight of a matching of input edges, or an error
// if it is not one. Of repeated edges the heaviest counts.
func MatchingWeight(input, matching []Edge) (float64, error) {
	weights := map[[2]int]float64{}
	for _, e := range input {
		ends := [2]int{min(e.U, e.V), max(e.U, e.V)}
		weights[ends] = max(weights[ends], e.Weight)
	}
	var total float64
	taken := map[int]bool{}
	for _, e := range matching {
		w, ok := weights[[2]int{min(e.U, e.V), max(e.U, e.V)}]
		if !ok || e.U == e.V || taken[e.U] || taken[e.V] {
			return 0, fmt.Errorf("edge %d-%d is a loop, shares a node or is not in the input", e.U, e.V)
		}
		taken[e.U], taken[e.V] = true, true
		total += w
	}
	return total, nil
}

// BestMatching returns the largest weight of a matching. It tries every subset
// of the nodes, which must be numbered below 20 or so.
func BestMatching(edges []Edge) float64 {
	n := 0
	for _, e := range edges {
		n = max(n, e.U+1, e.V+1)
	}
	weight := make([]float64, n*n)
	for _, e := range edges {
		at := min(e.U, e.V)*n + max(e.U, e.V)
		weight[at] = max(weight[at], e.Weight)
	}
	best := make([]float64, 1<<n)
	for set := 1; set < len(best); set++ {
		u, rest := bits.TrailingZeros(uint(set)), set&(set-1)
		best[set] = best[rest]
		for v := u + 1; v < n; v++ {
			if rest&(1<<v) != 0 {
				best[set] = max(best[set], weight[u*n+v]+best[rest&^(1<<v)])
			}
		}
	}
	return best[len(best)-1]
}
