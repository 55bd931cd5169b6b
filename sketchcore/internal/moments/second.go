package moments

import "math"

// deviations returns the level's classes, coarsely, counted from its noise.
func (l *Level) deviations() []Class {
	median, reach := l.bulk(l.Buckets / 16)
	mean, sd, _ := l.noise(median, reach, 6)
	return coarse(l.classes, mean, sd)
}

// Second estimates F_2. Each level gives its own values' part through the
// variance of its buckets, which is Alon, Matias and Szegedy's estimator in
// Thorup and Zhang's bucketed form. Values on different levels never collide.
func (s *Stream) Second() Estimate {
	var e Estimate
	for _, c := range s.Sample {
		e.Value += float64(c.N * c.X * c.X)
	}
	levels := make([][]Class, len(s.Levels))
	for i := range levels {
		levels[i] = s.Levels[i].deviations()
		for _, c := range levels[i] {
			e.Value += float64(c.N * c.X * c.X)
		}
	}
	e.collisions = newCollisions(e.Value)
	for i, classes := range levels {
		if l := &s.Levels[i]; l.Mean != nil {
			e.Value += l.Mean.Excess
			l.Mean.addCollisions(e.collisions, classes)
			continue
		}
		e.collisions.addPairs(classes, s.Levels[i].Buckets, func(j, k int) float64 {
			return 2 * classes[j].X * classes[k].X
		})
	}
	usual, _ := e.collisions.correct()
	e.Value -= usual
	return e
}

// Product estimates Σ f·g for two streams that were split and bucketed alike.
type Product struct {
	sum, scale float64
	levels     []levelPair
}

// levelPair is one level of both streams, counted from its noise. The buckets
// that stand out in either stream are listed. Of the others, it has each
// stream's distribution and their correlation.
type levelPair struct {
	outliers    [][2]float64
	quiet       [2][]Class
	sd          [2]float64
	correlation float64
	buckets     float64
}

// AddValue adds a value whose frequencies are both known.
func (p *Product) AddValue(f, g int64) { p.sum += float64(float64(f) * float64(g)) }

// AddLevel adds the same level of both streams, as counters and summarised.
func (p *Product) AddLevel(xs, ys []int64, a, b Level) {
	const listed = 16 // of each stream
	pair := levelPair{buckets: a.Buckets}
	var centre, reach [2]float64
	for i, l := range [...]*Level{&a, &b} {
		median, far := l.bulk(listed)
		centre[i], pair.sd[i], reach[i] = l.noise(median, far, 4)
		pair.quiet[i] = coarse(within(l.classes, median, reach[i]), centre[i], pair.sd[i])
		centre[i] += l.origin
	}
	var sumX, sumY, all, quiet, quietX, quietY float64
	for i := range xs {
		x, y := float64(xs[i])-centre[0], float64(ys[i])-centre[1]
		sumX, sumY, all = sumX+x, sumY+y, all+float64(x*y)
		if (math.Abs(x) > reach[0] || math.Abs(y) > reach[1]) && len(pair.outliers) < 8*listed {
			pair.outliers = append(pair.outliers, [2]float64{x, y})
			p.scale += math.Abs(x * y)
		} else {
			quiet, quietX, quietY = quiet+float64(x*y), quietX+float64(x*x), quietY+float64(y*y)
		}
	}
	if quietX > 0 && quietY > 0 {
		pair.correlation = quiet / math.Sqrt(quietX*quietY)
	}
	p.sum += (all - sumX*sumY/a.Buckets) * a.Buckets / (a.Buckets - 1)
	p.scale += math.Sqrt(quietX * quietY)
	p.levels = append(p.levels, pair)
}

// Estimate returns the sum. Buckets (x, y) and (x', y') that collide add
// x·y' + y·x' to it.
func (p *Product) Estimate() Estimate {
	c := newCollisions(p.scale)
	for _, l := range p.levels {
		rate := 1 / (l.buckets - 1)
		for i, o := range l.outliers {
			for _, other := range l.outliers[:i] {
				c.add(rate, float64(o[0]*other[1])+float64(o[1]*other[0]))
			}
			// Against a quiet bucket, take the shape of the larger of the two terms.
			terms := [2]float64{float64(o[1] * l.sd[0]), float64(o[0] * l.sd[1])}
			sd := math.Sqrt(max(float64(terms[0]*terms[0])+float64(terms[1]*terms[1])+float64(2*l.correlation*terms[0]*terms[1]), 0))
			larger := 0
			if math.Abs(terms[1]) > math.Abs(terms[0]) {
				larger = 1
			}
			if sd > 0 {
				for _, q := range l.quiet[larger] {
					c.add(q.N*rate, math.Copysign(sd, terms[larger])*q.X/l.sd[larger])
				}
			}
		}
		// Pairing the streams' quiet buckets at random gives the right variance,
		// but for this factor.
		factor := math.Sqrt(1 + float64(l.correlation*l.correlation))
		for _, x := range l.quiet[0] {
			for _, y := range l.quiet[1] {
				c.add(x.N*y.N*rate, factor*x.X*y.X)
			}
		}
	}
	_, rare := c.correct()
	return Estimate{Value: p.sum + rare, collisions: c}
}
