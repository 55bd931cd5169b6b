package point

import (
	"context"
	"slices"
)

// cluster is a centre and the points nearest to it, itself included.
type cluster struct {
	farthest member
	at       site // where the centre was first chosen
	center   int
	members  []member
	sites    []site // of all the points
}

type member struct {
	index    int     // among the points
	distance float64 // to the centre
}

// farthestFirst makes a centre of the point farthest from those so far, k times
// (Gonzalez, "Clustering to minimize the maximum intercluster distance"). The
// centres and the next such point are pairwise at least the radius apart, and
// any k discs hold two of them in one, so the radius is at most twice the best.
func farthestFirst(ctx context.Context, metric Metric, points []Point, k int) ([]cluster, error) {
	sites := make([]site, len(points))
	first := cluster{sites: sites, members: make([]member, len(points))}
	for i, p := range points {
		sites[i] = metric.site(p)
		first.members[i] = member{i, sites[i].to(sites[0])}
	}
	first.at = sites[0]
	first.findFarthest()
	clusters := []cluster{first}
	scratch := make([]member, 0, len(points))
	for len(clusters) < k {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var center member
		for i := range clusters {
			if clusters[i].farthest.distance > center.distance {
				center = clusters[i].farthest
			}
		}
		if center.distance == 0 {
			break
		}
		taken, at := scratch, sites[center.index]
		for i := range clusters {
			// By the triangle inequality, no member within half the centres' distance is nearer.
			if c := &clusters[i]; !c.at.surelyBeyond(at, 2.001*c.farthest.distance) && c.at.to(at) <= 2.001*c.farthest.distance {
				taken = c.yield(at, taken)
			}
		}
		next := cluster{sites: sites, at: at, center: center.index, members: slices.Clone(taken)}
		next.findFarthest()
		clusters = append(clusters, next)
	}
	return clusters, nil
}

func (c *cluster) findFarthest() {
	farthest := c.members[0] // the centre is always a member
	for _, m := range c.members {
		if m.distance > farthest.distance {
			farthest = m
		}
	}
	c.farthest = farthest
}

// yield moves to taken, which has room for all the points, the members that are
// nearer to another centre.
func (c *cluster) yield(other site, taken []member) []member {
	first := len(taken)
	kept, doubtful := sift(c.members, taken[first:cap(taken)], c.sites, other)
	for _, m := range doubtful {
		if d := c.sites[m.index].to(other); d < m.distance {
			taken = append(taken, member{m.index, d})
		} else {
			kept = append(kept, m)
		}
	}
	if c.members = kept; len(taken) > first {
		c.findFarthest()
	}
	// A chain of shrinking clusters would otherwise hold k copies of the points.
	if len(kept) < cap(kept)/4 {
		c.members = slices.Clone(c.members)
	}
	return taken
}

// sift keeps in place the members that are surely no nearer to another centre, and
// moves the rest to room. Without a call, its loop stays in registers.
//
//go:noinline
func sift(members, room []member, sites []site, other site) (kept, doubtful []member) {
	k, d := 0, 0
	for _, m := range members {
		if sites[m.index].surelyBeyond(other, m.distance) {
			members[k] = m
			k++
		} else {
			room[d] = m
			d++
		}
	}
	return members[:k], room[:d]
}

// recenter moves the centre to the member nearest the middle of the cluster's
// bounding box, if that shrinks the cluster. Farthest-first picks points on the
// rim, so it usually does.
func (c *cluster) recenter() {
	low, high := c.sites[c.center], c.sites[c.center]
	for _, m := range c.members {
		s := &c.sites[m.index]
		low.x, high.x = widen(low.x, high.x, s.x)
		low.y, high.y = widen(low.y, high.y, s.y)
		low.z, high.z = widen(low.z, high.z, s.z)
	}
	middle := site{midway(low.x, high.x), midway(low.y, high.y), midway(low.z, high.z)}
	best, least := c.center, c.sites[c.center].to(middle)
	for _, m := range c.members {
		if s := c.sites[m.index]; !s.surelyBeyond(middle, least) && s.to(middle) < least {
			best, least = m.index, s.to(middle)
		}
	}
	for _, m := range c.members {
		if c.sites[m.index].to(c.sites[best]) >= c.farthest.distance {
			return
		}
	}
	c.center = best
}

// widen is min and max without their care for NaN, which costs more than a
// branch that is rarely taken.
func widen(low, high, x float64) (float64, float64) {
	if x < low {
		return x, high
	}
	if x > high {
		return low, x
	}
	return low, high
}

func midway(a, b float64) float64 { return float64(a/2) + float64(b/2) }

// reach returns at least the distance from the centre to every member.
func (c *cluster) reach(metric Metric, points []Point) float64 {
	center := points[c.center]
	var longest float64
	if metric == Euclidean {
		for _, m := range c.members {
			longest = max(longest, reach(center, points[m.index]))
		}
		return longest
	}
	alone := true
	for _, m := range c.members {
		longest = max(longest, c.sites[m.index].to(c.sites[c.center]))
		alone = alone && samePlace(center, points[m.index])
	}
	if alone {
		return 0
	}
	return kilometres(longest)
}
