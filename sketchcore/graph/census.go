package graph

import (
	"cmp"
	"context"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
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
func takeCensus(ctx context.Context, g numbered) (census, error) {
	degree := make([]uint32, g.nodes)
	for _, l := range g.links {
		degree[l.u]++
		degree[l.v]++
	}
	start, head := orient(g.links, degree)
	onEdge := make([]uint32, len(head))
	core := denseCore(degree, start, head)
	if err := cmp.Or(core.addTriangles(ctx, onEdge, start, head), addClosedPaths(ctx, onEdge, start, head, core)); err != nil {
		return census{}, err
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
	return census{float64(corners / 3), float64(squares - corners), float64(second)}, nil
}

// orient lists the heads of the edges from node u in head[start[u]:start[u+1]].
func orient(links []link, degree []uint32) (start, head []uint32) {
	tail := func(l link) uint32 { // on a tie, the smaller number
		return uint32(min(uint64(degree[l.u])<<32|uint64(l.u), uint64(degree[l.v])<<32|uint64(l.v)))
	}
	start, head = make([]uint32, len(degree)+1), make([]uint32, len(links))
	for _, l := range links {
		start[tail(l)]++
	}
	for u := range degree {
		start[u+1] += start[u]
	}
	for _, l := range links {
		u := tail(l)
		start[u]--
		head[start[u]] = l.u ^ l.v ^ u
	}
	return start, head
}

// pollEdges is how many edges a count takes between looks at its context.
const pollEdges = 1 << 14

// addClosedPaths counts on their edges the triangles that aren't all in the core. It
// follows each path u, v, w. Whether an edge from u closes it is hard to predict, so
// both outcomes run the same instructions.
func addClosedPaths(ctx context.Context, onEdge, start, head []uint32, core *core) error {
	type end struct{ closes, paths uint32 }
	ends, work := make([]end, len(start)-1), 0
	for u := range ends {
		out, onOut := head[start[u]:start[u+1]], onEdge[start[u]:start[u+1]]
		if len(out) < 2 || core.has(u) {
			continue
		}
		if work += len(out); work > pollEdges {
			if err := ctx.Err(); err != nil {
				return err
			}
			work = 0
		}
		for _, w := range out {
			ends[w] = end{closes: 1}
		}
		for e, v := range out {
			from, to := start[v], start[v+1]
			onward, found := onEdge[from:to], uint32(0)
			for i, w := range head[from:to] {
				end := &ends[w]
				end.paths++
				onward[i] += end.closes
				found += end.closes
			}
			onOut[e] += found
		}
		for e, w := range out {
			onOut[e] += ends[w].paths
			ends[w].closes = 0
		}
	}
	return nil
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
