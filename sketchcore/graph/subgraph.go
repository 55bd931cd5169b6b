package graph

import (
	"cmp"
	"math"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/tally"
)

// A search that runs out of steps keeps its edge, which costs space and never
// stretch. Cheap searches save steps for dear ones.
const (
	stepsPerEdge   = 1 << 10
	stepsPerSearch = 1 << 16
)

// subgraph is the edges that a spanner has kept.
type subgraph struct {
	edges     tally.Set[tally.Pair] // node numbers, smaller first
	sets      unionFind
	adjacent  [][]uint32
	listBytes int
	offered   []uint32 // edges judged at each node, repeats included; only a hint

	visit  []uint32 // the stamp of the search side that last reached a node
	stamp  uint32
	queues [2][]uint32
}

func (g *subgraph) size() int {
	return int(unsafe.Sizeof(*g)) + g.edges.Size() + 24*cap(g.adjacent) + g.listBytes +
		4*(cap(g.sets.up)+cap(g.offered)+cap(g.visit)+cap(g.queues[0])+cap(g.queues[1]))
}

func (g *subgraph) clone() *subgraph {
	c := &subgraph{
		edges:    g.edges.Clone(),
		sets:     g.sets.clone(),
		adjacent: make([][]uint32, len(g.adjacent)),
		offered:  slices.Clone(g.offered),
		visit:    make([]uint32, len(g.visit)),
	}
	for u, list := range g.adjacent {
		c.adjacent[u] = slices.Clone(list)
		c.listBytes += 4 * cap(c.adjacent[u])
	}
	return c
}

// grow adds lone nodes until there are n.
func (g *subgraph) grow(n int) {
	g.sets.grow(n)
	g.adjacent = append(g.adjacent, make([][]uint32, n-len(g.adjacent))...)
	g.offered = append(g.offered, make([]uint32, n-len(g.offered))...)
	g.visit = append(g.visit, make([]uint32, n-len(g.visit))...)
}

func (l link) pair() tally.Pair {
	return tally.Pair{A: uint64(min(l.u, l.v)), B: uint64(max(l.u, l.v))}
}

func (g *subgraph) keep(l link) {
	if _, added := g.edges.Add(l.pair()); added {
		g.sets.join(l.u, l.v, 0)
		g.list(l.u, l.v)
		g.list(l.v, l.u)
	}
}

func (g *subgraph) list(u, v uint32) {
	before := cap(g.adjacent[u])
	g.adjacent[u] = append(g.adjacent[u], v)
	g.listBytes += 4 * (cap(g.adjacent[u]) - before)
}

// hubsFirst returns the links grouped by their busier end, busiest first. Stars
// round hubs make many short paths from few edges, so this order keeps far fewer
// than a shuffled one.
func (g *subgraph) hubsFirst(links []link) []link {
	for _, l := range links {
		g.offered[l.u]++
		g.offered[l.v]++
	}
	type ranked struct{ hub, other uint64 }
	rank := func(u uint32) uint64 { return uint64(^g.offered[u])<<32 | uint64(u) }
	order := make([]ranked, len(links))
	for i, l := range links {
		order[i] = ranked{min(rank(l.u), rank(l.v)), max(rank(l.u), rank(l.v))}
	}
	slices.SortFunc(order, func(a, b ranked) int {
		if a.hub != b.hub {
			return cmp.Compare(a.hub, b.hub)
		}
		return cmp.Compare(a.other, b.other)
	})
	sorted := make([]link, len(order))
	for i, r := range order {
		sorted[i] = link{uint32(r.hub), uint32(r.other)}
	}
	return sorted
}

// judge keeps each edge whose ends it does not find within hops of each other.
func (g *subgraph) judge(links []link, hops int) {
	credit := stepsPerSearch
	for _, l := range g.hubsFirst(links) {
		credit += stepsPerEdge
		if g.sets.join(l.u, l.v, 0) || hops == 1 {
			g.keep(l)
			continue
		}
		if hops >= len(g.adjacent)-1 || g.edges.Has(l.pair()) {
			continue
		}
		found, steps := g.search(l, hops, min(credit, stepsPerSearch))
		credit -= steps
		if !found {
			g.keep(l)
		}
	}
}

// search looks for a path of at most hops between the ends of l, breadth first
// from both, always advancing the side that has fewer edges to follow.
func (g *subgraph) search(l link, hops, budget int) (found bool, steps int) {
	if g.stamp > math.MaxUint32-2 {
		clear(g.visit)
		g.stamp = 0
	}
	g.stamp += 2
	var done, cost [2]int
	for side, end := range [2]uint32{l.u, l.v} {
		g.queues[side] = append(g.queues[side][:0], end)
		g.visit[end] = g.stamp - uint32(side)
		cost[side] = len(g.adjacent[end])
	}
	for ; hops > 0 && min(cost[0], cost[1]) > 0; hops-- {
		side := 0
		if cost[1] < cost[0] {
			side = 1
		}
		own, other := g.stamp-uint32(side), g.stamp-uint32(1-side)
		frontier := g.queues[side][done[side]:]
		done[side], cost[side] = len(g.queues[side]), 0
		for _, u := range frontier {
			for _, v := range g.adjacent[u] {
				steps++
				if g.visit[v] == other || steps >= budget {
					return g.visit[v] == other, steps
				}
				if hops > 1 && g.visit[v] != own {
					g.visit[v] = own
					g.queues[side] = append(g.queues[side], v)
					cost[side] += len(g.adjacent[v])
				}
			}
		}
	}
	return false, steps
}
