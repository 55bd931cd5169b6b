package moments

import "math"

const maxClearance = 14

// band is the range of frequencies that one level can measure: those that stand
// out of its noise, and are few enough to have a bucket to themselves.
type band struct {
	share    float64
	floor    float64
	mean, sd float64 // of the noise
}

// weight rises smoothly from 0 at the floor to 1 at twice the floor. With a
// step, noise would move a value in and out of the sum whole.
func (b *band) weight(f float64) float64 {
	u := min(max(f/b.floor-1, 0), 1)
	return u * u * (3 - float64(2*u))
}

// bandSum estimates Σ g(|f|) for any g that grows about as f^p, and frequencies
// of any sign.
//
// This is the level-set method of Indyk and Woodruff ("Optimal approximations
// of the frequency moments of data streams"), as a Horvitz-Thompson sum: each
// value that stands out counts in inverse proportion to the share of the levels
// where it would. What collisions add is found by colliding the buckets once
// more, in all pairs, and is subtracted.
func (s *Stream) bandSum(g func(f float64) float64, p float64) Estimate {
	// The faster g grows, the more a chance pile of small values would count.
	clearance := min(max(1+float64(2.5*p), 4.5), maxClearance)
	crowd := min(1.0/12, 0.5/(p*p))
	bands := make([]band, len(s.Levels))
	largest := 2.0 // of the frequencies that the buckets leave room for
	for i := range s.Levels {
		l := &s.Levels[i]
		median, reach := l.bulk(max(crowd*l.Buckets, math.Sqrt(l.Buckets)/2))
		mean, sd, floor := l.noise(median, reach, clearance)
		bands[i] = band{l.Share, max(floor, 0.5), mean, sd}
		largest = max(largest, l.classes[len(l.classes)-1].X-mean+float64(2*sd), mean-l.classes[0].X+float64(2*sd))
	}
	// seen returns the share of the values of frequency f that are counted, and
	// the relative variance of one such value's part in the estimate.
	seen := func(f float64) (share, variance float64) {
		share, squares := s.Share, s.Share
		for i := range bands {
			if b := &bands[i]; f > b.floor {
				w := b.weight(f)
				share += float64(b.share * w)
				squares += float64(b.share * w * w)
			}
		}
		return share, max(squares/(share*share)-1, 0)
	}

	var e Estimate
	var size float64
	count := func(f, n float64) {
		share, variance := seen(f)
		term := g(f)
		e.Value += float64(n / share * term)
		e.Variance += float64(n / share * term * term * variance)
		size += float64(n / share * math.Abs(term))
	}
	for _, c := range s.Sample {
		count(c.X, c.N)
	}
	for i, b := range bands {
		for _, c := range s.Levels[i].classes {
			if f := math.Abs(c.X - b.mean); f > b.floor {
				count(f, c.N*b.weight(f))
			}
		}
		for _, f := range [...]float64{1, 2, b.floor, 1.25 * b.floor} {
			f = min(max(f, 1), largest)
			_, variance := seen(f)
			e.Missed = max(e.Missed, g(f)*variance)
			e.MissedBelow = max(e.MissedBelow, -g(f)*variance)
		}
	}

	e.collisions = newCollisions(size)
	for i, b := range bands {
		if l := s.Levels[i].classes; len(within(l, b.mean, b.floor)) == len(l) {
			continue // nothing was counted, so there is nothing to correct
		}
		part := func(x float64) float64 {
			f := math.Abs(x)
			if f <= b.floor {
				return 0
			}
			share, _ := seen(f)
			return g(f) * b.weight(f) / share
		}
		classes := coarse(s.Levels[i].classes, b.mean, b.sd)
		alone := make([]float64, len(classes))
		for j, c := range classes {
			alone[j] = part(c.X)
		}
		e.collisions.addPairs(classes, s.Levels[i].Buckets, func(j, k int) float64 {
			return part(classes[j].X+classes[k].X) - alone[j] - alone[k]
		})
	}
	usual, _ := e.collisions.correct()
	e.Value -= usual
	return e
}
