package moments

import (
	"cmp"
	"math"
	"slices"
)

// giants are the few values that stand out of the noise on every level. They
// are read straight from their buckets. Left in, they would set the variance of
// every smooth estimate, although one value can't collide with itself.
type giants struct {
	values []Class
	levels []giantLevel
}

// giantLevel is a level that has giants, counted from its other buckets' mean.
type giantLevel struct {
	giants, others []Class
	buckets        float64
}

// giantFloor returns the frequency above which values count as giants. It is
// the same for all levels, so that what is left is still split at random.
func (s *Stream) giantFloor(medians []float64) float64 {
	const clearance = 8
	// So few share a bucket in about one sketch of 25.
	most := math.Sqrt(s.Levels[0].Buckets) / 2
	var top []Class
	collect := func(classes []Class, centre float64) {
		for i, n := len(classes)-1, 0.0; i >= 0 && n <= most; i-- {
			top = append(top, Class{classes[i].X - centre, classes[i].N})
			n += classes[i].N
		}
	}
	collect(s.Sample, 0)
	for i := range s.Levels {
		collect(s.Levels[i].classes, medians[i])
	}
	slices.SortFunc(top, func(a, b Class) int { return cmp.Compare(b.X, a.X) })
	floor := 1.0
	for _, c := range top {
		if most -= c.N; most < 0 {
			floor = max(floor, c.X)
			break
		}
	}
	for before := 0.0; floor > before; {
		before = floor
		for i := range s.Levels {
			_, _, floor = s.Levels[i].noise(medians[i], floor, clearance)
		}
	}
	return floor
}

// withoutGiants splits a stream of positive frequencies.
func (s *Stream) withoutGiants() (rest *Stream, g giants) {
	medians := make([]float64, len(s.Levels))
	for i := range s.Levels {
		medians[i], _ = s.Levels[i].bulk(0)
	}
	floor := s.giantFloor(medians)
	split := func(classes []Class, centre float64) (small, large []Class) {
		i := len(classes)
		for i > 0 && classes[i-1].X-centre > floor {
			i--
		}
		return classes[:i], classes[i:]
	}

	rest = &Stream{Share: s.Share, Levels: slices.Clone(s.Levels)}
	rest.Sample, g.values = split(s.Sample, 0)
	g.values = slices.Clone(g.values)
	for _, c := range rest.Sample {
		rest.Rows += float64(c.N * c.X)
	}
	for i := range rest.Levels {
		l := &rest.Levels[i]
		small, large := split(l.classes, medians[i])
		l.classes = small
		_, mean, variance := spread(small)
		rest.Rows += float64(l.Buckets * (l.origin + mean))
		if len(large) == 0 {
			continue
		}
		level := giantLevel{others: coarse(small, mean, math.Sqrt(variance)), buckets: l.Buckets}
		for _, c := range large {
			level.giants = append(level.giants, Class{max(c.X-mean, 1), c.N})
		}
		g.values, g.levels = append(g.values, level.giants...), append(g.levels, level)
	}
	return rest, g
}

// collisions returns the errors in Σ term(f) from what shares a giant's bucket
// and is taken for a part of it.
func (g *giants) collisions(term func(float64) float64, scale float64) *collisions {
	c := newCollisions(scale)
	odd := func(x float64) float64 { return float64(math.Copysign(1, x) * term(max(math.Abs(x), 1e-9))) }
	for _, l := range g.levels {
		others := make([]float64, len(l.others))
		for i, o := range l.others {
			others[i] = odd(o.X)
		}
		alone := make([]float64, len(l.giants))
		for i, a := range l.giants {
			alone[i] = term(a.X)
			for j, o := range l.others {
				c.add(a.N*o.N/l.buckets, odd(a.X+o.X)-alone[i]-others[j])
			}
		}
		c.addPairs(l.giants, l.buckets, func(i, j int) float64 {
			return term(l.giants[i].X+l.giants[j].X) - alone[i] - alone[j]
		})
	}
	// Leaving the giants' buckets out of the rest has made up for the mean.
	c.correct()
	return c
}
