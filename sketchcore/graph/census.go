package graph

import (
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/pairset"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// census is what the estimator needs to know about a graph.
type census struct {
	triangles float64
	sharing   float64 // ordered pairs of triangles with an edge in common
	degree    float64 // the second largest degree, which no edge's triangle count exceeds
}

// takeCensus counts exactly. Each edge points from its end of lower degree, so
// that m edges take O(m^1.5) steps (Chiba and Nishizeki, "Arboricity and
// subgraph listing algorithms").
func takeCensus(edges []pairset.Pair) census {
	links, degree := numberEnds(edges)
	start := make([]uint32, len(degree)+1)
	for i, l := range links {
		if degree[l.u] > degree[l.v] { // on a tie, the smaller hash stays first
			links[i] = link{l.v, l.u}
		}
		start[links[i].u]++
	}
	for u := range degree {
		start[u+1] += start[u]
	}
	head := make([]uint32, len(links))
	for _, l := range links {
		start[l.u]--
		head[start[l.u]] = l.v
	}

	// closing[w] is the position of the edge from u to w, plus one. Entries left
	// by earlier nodes are at most start[u], so they need no clearing.
	closing := make([]uint32, len(degree))
	onEdge := make([]uint32, len(links))
	for u := range degree {
		first, end := start[u], start[u+1]
		for e := first; e < end; e++ {
			closing[head[e]] = e + 1
		}
		for e := first; e < end; e++ {
			from, to := start[head[e]], start[head[e]+1]
			onward, found := onEdge[from:to], uint32(0)
			for i, w := range head[from:to] {
				if c := closing[w]; c > first {
					found++
					onward[i]++
					onEdge[c-1]++
				}
			}
			onEdge[e] += found
		}
	}

	var corners, squares uint64
	for _, t := range onEdge {
		corners += uint64(t)
		squares += uint64(t) * uint64(t)
	}
	var largest, second uint32
	for _, d := range degree {
		largest, second = max(largest, d), max(second, min(largest, d))
	}
	return census{float64(corners / 3), float64(squares - corners), float64(second)}
}

func numberEnds(edges []pairset.Pair) (links []link, degree []uint32) {
	var nodes nodeTable
	links = make([]link, len(edges))
	for i, e := range edges {
		links[i] = link{nodes.number(value.Key(e.A)), nodes.number(value.Key(e.B))}
	}
	degree = make([]uint32, nodes.len())
	for _, l := range links {
		degree[l.u]++
		degree[l.v]++
	}
	return links, degree
}

// survival returns the chances that one triangle, and two with an edge in
// common, are in a sample of rate q. Given the ends of one edge at distance d
// on a circle of length 1, a third node must fall in an arc of length
// max(q − d, 2q − 1); these are the integrals of that and of its square.
func survival(q float64) (one, two float64) {
	half := float64(q / 2)
	bend := min(half, 1-q)
	floor, rest := q-bend, half-bend
	one = float64(bend*(q+floor)) + float64(2*rest*floor)
	two = float64(2*(cube(q)-cube(floor))/3) + float64(2*rest*floor*floor)
	return one, two
}

func cube(x float64) float64 { return float64(x * x * x) }

// scaleUp estimates the census of the whole graph from that of a sample.
func (c census) scaleUp(q float64) census {
	one, two := survival(q)
	return census{c.triangles / one, c.sharing / two, c.degree / q}
}

// interval bounds the triangle count of a graph whose census was estimated at
// rate q. Triangles that share only a node survive independently, so the
// variance has two terms.
//
// The count is a sum of rare events of unequal weight, so this is Fay and
// Feuer's gamma interval ("Confidence intervals for directly standardized
// rates"): its upper end allows for one more event of the largest weight. Here
// that is a lone triangle, or an unseen edge between the two largest hubs with
// all the triangles on it, which no sample variance can reveal.
func (c census) interval(q, delta float64) sketchcore.Bounds {
	one, two := survival(q)
	variance := max(0, float64(c.triangles*(1/one-1))+float64(c.sharing*(two/(one*one)-1)))
	unseen := max(1/one, c.degree/q)
	z := detmath.Z(delta)
	return sketchcore.Bounds{
		Estimate: c.triangles,
		Lower:    min(c.triangles, gammaQuantile(c.triangles, variance, -z)),
		Upper:    max(c.triangles, gammaQuantile(c.triangles+unseen, variance+float64(unseen*unseen), z)),
	}
}

// gammaQuantile is Wilson and Hilferty's approximation, at the normal score z.
func gammaQuantile(mean, variance, z float64) float64 {
	if mean == 0 {
		return 0
	}
	spread := min(1, variance/(mean*mean)) / 9
	return mean * cube(max(0, 1-spread+float64(z*math.Sqrt(spread))))
}
