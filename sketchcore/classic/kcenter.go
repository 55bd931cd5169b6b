package classic

import (
	"errors"
	"math"
	"slices"
)

// KCenter picks at most k of a stream's points so that every point is near
// one of them, in any metric. [NewDoubling] and [NewGuha] build one.
//
// Both rest on one test of a guess t at the best radius: keep each point that
// is over 2t from all those kept. If k+1 are kept, two of them share a center
// in any solution, so the best radius is above t. The guess then grows, and the
// kept points stand in for the stream so far.
type KCenter[P any] struct {
	k       int
	metric  func(a, b P) float64
	growth  float64
	guesses []guess[P]
}

type guess[P any] struct {
	start     float64 // the first threshold, as a multiple of the first lower bound
	threshold float64 // 0 until k+1 different points give the stream a scale
	radius    float64 // no point so far is farther from the centers
	centers   []P
}

// newKCenter staggers its guesses by the factor step. A refuted guess leaps
// over all the others, so the lowest is always within step of a refuted one.
func newKCenter[P any](k int, metric func(a, b P) float64, step float64, guesses int) (*KCenter[P], error) {
	if metric == nil {
		return nil, errors.New("classic: metric must be set")
	}
	if err := checkCount("k", k); err != nil {
		return nil, err
	}
	c := &KCenter[P]{k: k, metric: metric, growth: 1, guesses: make([]guess[P], guesses)}
	for i := range c.guesses {
		c.growth *= step
		c.guesses[i].start = c.growth
	}
	return c, nil
}

// Add records p. It may keep p, so the caller must not change what p points to.
func (c *KCenter[P]) Add(p P) {
	for i := range c.guesses {
		g := &c.guesses[i]
		c.offer(g, p)
		for len(g.centers) > c.k {
			c.raise(g)
		}
	}
}

func (c *KCenter[P]) offer(g *guess[P], p P) {
	if c.nearest(g.centers, p) > 2*g.threshold || len(g.centers) == 0 {
		g.centers = append(g.centers, p)
	}
}

func (c *KCenter[P]) raise(g *guess[P]) {
	if g.threshold > 0 {
		g.threshold *= c.growth
	} else {
		closest := math.Inf(1)
		for i, p := range g.centers {
			closest = min(closest, c.nearest(g.centers[:i], p))
		}
		g.threshold = max(g.start*closest/2, math.SmallestNonzeroFloat64)
	}
	g.radius += 2 * g.threshold
	old := g.centers
	g.centers = make([]P, 0, len(old))
	for _, p := range old {
		c.offer(g, p)
	}
}

func (c *KCenter[P]) nearest(centers []P, p P) float64 {
	d := math.Inf(1)
	for _, q := range centers {
		d = min(d, c.metric(p, q))
	}
	return d
}

// Centers returns at most k points and a radius within which they cover the
// whole stream. The approximation factor holds for this radius.
func (c *KCenter[P]) Centers() (centers []P, radius float64) {
	best := c.guesses[0]
	for _, g := range c.guesses[1:] {
		if g.radius < best.radius {
			best = g
		}
	}
	return slices.Clone(best.centers), best.radius
}

// Bytes returns the size of the state, without anything that a P points to.
func (c *KCenter[P]) Bytes() int {
	total := 0
	for _, g := range c.guesses {
		total += 2*wordBytes + len(g.centers)*bytesOf[P]()
	}
	return total
}
