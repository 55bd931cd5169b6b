package point

import (
	"math"
	"slices"
	"sync"
)

const (
	minDirections = 8
	maxDirections = 4096
)

// compass returns maxDirections unit vectors, anticlockwise from the x axis.
var compass = sync.OnceValue(func() *[maxDirections]Point {
	var units [maxDirections]Point
	for i := range units {
		units[i].Y, units[i].X = sinCosDegrees(float64(float64(i) * (360.0 / maxDirections)))
	}
	return &units
})

// extremes holds the farthest point in each of a power of two of directions.
type extremes struct {
	best []Point
	// ring is an earlier best without repeats. A point inside it cannot be
	// extreme, so most rows cost a binary search and not a step per direction.
	ring []Point
	// low and high are the corners of a box inside the ring, which most rows are in.
	low, high Point
	misses    uint8
}

func (e *extremes) add(p Point) {
	if e.low.X < p.X && p.X < e.high.X && e.low.Y < p.Y && p.Y < e.high.Y || e.surrounds(p) {
		return
	}
	units, stride := compass(), maxDirections/len(e.best)
	for i, q := range e.best {
		if beyond(p, q, units[i*stride]) {
			e.best[i] = p
		}
	}
	if e.misses++; e.misses%8 == 0 {
		e.refresh()
	}
}

func (e *extremes) refresh() {
	e.ring = slices.Compact(append(e.ring[:0], e.best...))
	if last := len(e.ring) - 1; last > 0 && e.ring[last] == e.ring[0] {
		e.ring = e.ring[:last]
	}
	eighth := len(e.best) / 8
	ne, nw, sw, se := e.best[eighth], e.best[3*eighth], e.best[5*eighth], e.best[7*eighth]
	e.low, e.high = Point{max(nw.X, sw.X), max(sw.Y, se.Y)}, Point{min(ne.X, se.X), min(ne.Y, nw.Y)}
}

// merge takes in o, which has at least as many directions.
func (e *extremes) merge(o *extremes) {
	units, stride, skip := compass(), maxDirections/len(e.best), len(o.best)/len(e.best)
	for i, q := range e.best {
		if p := o.best[i*skip]; beyond(p, q, units[i*stride]) {
			e.best[i] = p
		}
	}
}

// thinned returns a copy with n of the directions.
func (e *extremes) thinned(n int) *extremes {
	best := make([]Point, n)
	for i := range best {
		best[i] = e.best[i*(len(e.best)/n)]
	}
	return &extremes{best: best}
}

// beyond reports whether p is surely farther than q along unit. Projecting the
// difference keeps the error in proportion to the points' spread, however far
// they are from the origin; leaving near ties alone keeps it from building up.
func beyond(p, q, unit Point) bool {
	dx, dy := p.X-q.X, p.Y-q.Y
	switch size := math.Abs(dx) + math.Abs(dy); {
	case size > 0x1p900:
		dx, dy = float64(p.X/8)-float64(q.X/8), float64(p.Y/8)-float64(q.Y/8)
	case size < 0x1p-900:
		dx, dy = float64(dx*0x1p600), float64(dy*0x1p600)
	}
	return float64(dx*unit.X)+float64(dy*unit.Y) > 0x1p-51*(math.Abs(dx)+math.Abs(dy))
}

// surrounds reports whether p is surely inside a triangle of the ring's points.
func (e *extremes) surrounds(p Point) bool {
	ring := e.ring
	if len(ring) < 3 {
		return false
	}
	apex := ring[0]
	dx, dy := p.X-apex.X, p.Y-apex.Y
	low, high := 1, len(ring)-1
	for high-low > 1 {
		if middle := (low + high) / 2; (ring[middle].X-apex.X)*dy > (ring[middle].Y-apex.Y)*dx {
			low = middle
		} else {
			high = middle
		}
	}
	return turnsLeft(apex, ring[low], p) && turnsLeft(ring[low], ring[high], p) && turnsLeft(ring[high], apex, p)
}

// turnsLeft reports whether p is surely to the left of the line from a to b. It
// is false wherever rounding, overflow or underflow leaves a doubt.
func turnsLeft(a, b, p Point) bool {
	left, right := float64((b.X-a.X)*(p.Y-a.Y)), float64((b.Y-a.Y)*(p.X-a.X))
	return left-right > float64(0x1p-50*(math.Abs(left)+math.Abs(right)))+0x1p-1000
}
