package point

import "slices"

// cluster is a centre and the points nearest to it, itself included.
type cluster struct {
	center   member
	members  []member
	farthest member
}

type member struct {
	site
	index    int     // among the points
	distance float64 // to the centre
}

func (c *cluster) take(m member) {
	if len(c.members) == 0 || m.distance > c.farthest.distance {
		c.farthest = m
	}
	c.members = append(c.members, m)
}

// farthestFirst makes a centre of the point farthest from those so far, k times
// (Gonzalez, "Clustering to minimize the maximum intercluster distance"). The
// centres and the next such point are pairwise at least the radius apart, and
// any k discs hold two of them in one, so the radius is at most twice the best.
func farthestFirst(metric Metric, points []Point, k int) []cluster {
	first := cluster{center: member{site: metric.site(points[0])}, members: make([]member, 0, len(points))}
	for i, p := range points {
		s := metric.site(p)
		first.take(member{s, i, s.to(first.center.site)})
	}
	clusters := []cluster{first}
	scratch := make([]member, 0, len(points))
	for len(clusters) < k {
		next := cluster{members: scratch}
		for i := range clusters {
			if clusters[i].farthest.distance > next.center.distance {
				next.center = clusters[i].farthest
			}
		}
		if next.center.distance == 0 {
			break
		}
		for i := range clusters {
			clusters[i].yield(&next)
		}
		next.members = slices.Clone(next.members)
		clusters = append(clusters, next)
	}
	return clusters
}

// yield gives to next the members that are nearer to its centre.
func (c *cluster) yield(next *cluster) {
	// By the triangle inequality, none within half the centres' distance is.
	apart := c.center.to(next.center.site)
	if apart > 2.001*c.farthest.distance {
		return
	}
	members, kept, farthest := c.members, 0, 0
	for i := range members {
		m := &members[i]
		if apart <= 2.001*m.distance {
			if d := m.to(next.center.site); d < m.distance {
				next.take(member{m.site, m.index, d})
				continue
			}
		}
		if members[kept] = *m; m.distance > members[farthest].distance {
			farthest = kept
		}
		kept++
	}
	c.members, c.farthest = members[:kept], members[farthest] // the centre always stays
	// A chain of shrinking clusters would otherwise hold k copies of the points.
	if len(c.members) < cap(c.members)/4 {
		c.members = append([]member(nil), c.members...)
	}
}

// recenter moves the centre to the member nearest the middle of the cluster's
// bounding box, if that shrinks the cluster. Farthest-first picks points on the
// rim, so it usually does.
func (c *cluster) recenter() {
	low, high := c.center.site, c.center.site
	for _, m := range c.members {
		low = site{min(low.x, m.x), min(low.y, m.y), min(low.z, m.z)}
		high = site{max(high.x, m.x), max(high.y, m.y), max(high.z, m.z)}
	}
	middle := site{midway(low.x, high.x), midway(low.y, high.y), midway(low.z, high.z)}
	best, least := c.center, c.center.to(middle)
	for _, m := range c.members {
		if d := m.to(middle); d < least {
			best, least = m, d
		}
	}
	for _, m := range c.members {
		if m.to(best.site) >= c.farthest.distance {
			return
		}
	}
	c.center = best
}

func midway(a, b float64) float64 { return float64(a/2) + float64(b/2) }

// reach returns at least the distance from the centre to every member.
func (c *cluster) reach(metric Metric, points []Point) float64 {
	center := points[c.center.index]
	var longest float64
	if metric == Euclidean {
		for _, m := range c.members {
			longest = max(longest, reach(center, Point{m.x, m.y}))
		}
		return longest
	}
	alone := true
	for _, m := range c.members {
		longest = max(longest, m.to(c.center.site))
		alone = alone && samePlace(center, points[m.index])
	}
	if alone {
		return 0
	}
	return kilometres(longest)
}
