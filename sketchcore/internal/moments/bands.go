package moments

import "math"

const maxClearance = 14

// band is the range of frequencies that one level can measure: those that stand
// out of its noise, and are few enough to have a bucket to themselves.
type band struct {
	*Level
	floor    float64
	mean, sd float64 // of the noise
}

// weight rises smoothly from 0 at the floor to 1 at twice the floor. With a
// step, noise would move a value in and out of the sum whole.
func (b *band) weight(f float64) float64 {
	u := min(max(f/b.floor-1, 0), 1)
	return u * u * (3 - float64(2*u))
}

// farthest returns the largest distance of a bucket from the noise's mean.
func (b *band) farthest() float64 {
	return max(b.classes[len(b.classes)-1].X-b.mean, b.mean-b.classes[0].X)
}

// levelSets estimates Σ g(|f|) for any g, and frequencies of any sign.
//
// This is the method of Indyk and Woodruff ("Optimal approximations of the
// frequency moments of data streams"), as a Horvitz-Thompson sum: each value
// that stands out counts in inverse proportion to the share of the levels where
// it would. What collisions add is found by colliding the buckets once more, in
// all pairs, and is subtracted.
type levelSets struct {
	*Stream
	bands []band
}

// levelSets returns the estimator for functions that grow about as f^p.
func (s *Stream) levelSets(p float64) levelSets {
	// The faster they grow, the more a chance pile of small values would count.
	clearance := min(max(1+float64(2.5*p), 6.5), maxClearance)
	crowd := min(1.0/12, 0.5/(p*p))
	bands := make([]band, len(s.Levels))
	for i := range s.Levels {
		l := &s.Levels[i]
		median, reach := l.bulk(max(crowd*l.Buckets, math.Sqrt(l.Buckets)/2))
		mean, sd, floor := l.noise(median, reach, clearance)
		bands[i] = band{l, max(floor, 0.5), mean, sd}
	}
	return levelSets{s, bands}
}

// bandSum estimates Σ g(|f|) for a g that grows about as f^p.
func (s *Stream) bandSum(g func(f float64) float64, p float64) Estimate {
	return s.levelSets(p).sum(g, 0)
}

// seen returns the share of the values of frequency f that are counted, and the
// relative variance of one such value's part in a sum.
func (s levelSets) seen(f float64) (share, variance float64) {
	share, squares := s.Share, s.Share
	for i := range s.bands {
		if b := &s.bands[i]; f > b.floor {
			w := b.weight(f)
			share += float64(b.Share * w)
			squares += float64(b.Share * w * w)
		}
	}
	return share, max(squares/(share*share)-1, 0)
}

// each visits the frequencies that are counted, with the number of the stream's
// values that each stands for.
func (s levelSets) each(visit func(f, n, variance float64)) {
	count := func(f, n float64) {
		share, variance := s.seen(f)
		visit(f, n/share, variance)
	}
	for _, c := range s.Sample {
		count(c.X, c.N)
	}
	for _, b := range s.bands {
		for _, c := range b.classes {
			if f := math.Abs(c.X - b.mean); f > b.floor {
				count(f, c.N*b.weight(f))
			}
		}
	}
}

// bestSquare returns the multiple of f² that is best left to the estimator of
// F_2, which sees values in a crowd too. It is a regression's slope.
func (s levelSets) bestSquare(g func(f float64) float64) float64 {
	var covariance, variance float64
	s.each(func(f, n, relative float64) {
		covariance += float64(n * relative * f * f * g(f))
		variance += float64(n * relative * f * f * f * f)
	})
	for _, b := range s.bands {
		n, _, perBucket := spread(b.classes)
		variance += float64(2 * n * perBucket * perBucket)
	}
	if variance == 0 {
		return 0
	}
	return covariance / variance
}

// sum estimates Σ g(|f|), taking square·f² of it from the buckets' variance.
func (s levelSets) sum(g func(f float64) float64, square float64) Estimate {
	rest := func(f float64) float64 { return g(f) - float64(square*f*f) }
	var e Estimate
	var size float64
	s.each(func(f, n, variance float64) {
		term := rest(f)
		e.Value += float64(n * term)
		e.Variance += float64(n * term * term * variance)
		size += float64(n * (math.Abs(term) + float64(math.Abs(square)*f*f)))
	})
	for _, c := range s.Sample {
		e.Value += float64(square * c.N * c.X * c.X)
	}
	e.Missed, e.MissedBelow = s.missed(rest)

	e.collisions = newCollisions(size)
	for _, b := range s.bands {
		// Where nothing was counted, there is nothing to correct.
		counted := b.farthest() > b.floor
		if !counted && square == 0 {
			continue
		}
		part := func(x float64) float64 {
			f := math.Abs(x)
			if f <= b.floor || !counted {
				return 0
			}
			share, _ := s.seen(f)
			return rest(f) * b.weight(f) / share
		}
		classes := coarse(b.classes, b.mean, b.sd)
		alone := make([]float64, len(classes))
		for j, c := range classes {
			alone[j] = part(c.X)
			e.Value += float64(square * c.N * c.X * c.X)
		}
		e.collisions.addPairs(classes, b.Buckets, func(j, k int) float64 {
			x, y := classes[j].X, classes[k].X
			return part(x+y) - alone[j] - alone[k] + float64(2*square*x*y)
		})
	}
	usual, _ := e.collisions.correct()
	e.Value -= usual
	return e
}

// missed returns Estimate's fields of that name. The worst values to miss are
// just under a level's floor, if the buckets leave room for one so large.
func (s levelSets) missed(g func(f float64) float64) (above, below float64) {
	largest := 2.0
	for _, b := range s.bands {
		largest = max(largest, b.farthest()+float64(2*b.sd))
	}
	for _, b := range s.bands {
		for _, f := range [...]float64{1, 2, b.floor, 1.25 * b.floor} {
			f = min(max(f, 1), largest)
			_, variance := s.seen(f)
			above, below = max(above, g(f)*variance), max(below, -g(f)*variance)
		}
	}
	return above, below
}
