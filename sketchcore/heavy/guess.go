package heavy

import "math"

// past is what is known of a value's rows from before it took its counter.
type past[W weight] struct {
	missed W // at most this many
	// A counter that came by rows has the sketch's rows just after them, and their
	// weight. One that came by a merge or from a blob has entered = 0, and a guess at
	// its missed rows.
	entered, weightOrGuess W
	// meanSince is the mean of [counters.since] over the counter's life, up to the
	// last purge. It is half of since if the rows came steadily, and nearly all of
	// it if they came in a burst at the start.
	meanSince float64
}

// startPasts prepares an exact sketch for no longer being so.
func (s *counters[W]) startPasts() {
	if s.floor == 0 {
		s.pasts = resized(s.pasts, len(s.table.Entries))
		clear(s.pasts)
	}
}

// since returns the rows that a counter has seen after those that won it.
func (s *counters[W]) since(i int) float64 {
	return float64(s.table.Entries[i].Count - s.pasts[i].weightOrGuess)
}

// meanSince brings a past's mean up to date. It dates the rows since the last purge
// as early as they can be, which errs towards a burst.
func (s *counters[W]) meanSince(i int) float64 {
	p, since := &s.pasts[i], s.since(i)
	if p.entered >= s.purgedAt {
		return since
	}
	earlier := float64(s.purgedAt-p.entered) / float64(s.rows-p.entered)
	return since - float64(earlier*(since-p.meanSince))
}

// guess estimates the rows that a counter missed, from the pace of its value since.
// A top list picks the values whose guess is too high, so each step leans low.
func (s *counters[W]) guess(i int) W {
	if s.floor == 0 {
		return 0
	}
	p := &s.pasts[i]
	if p.entered == 0 {
		return p.weightOrGuess
	}
	// The rows that won the counter don't count towards the pace: they were picked for
	// being this value's. Nor does a burst after them, nor one standard deviation.
	since, weight := s.since(i), float64(p.weightOrGuess)
	steady := min(since, 2*(since-s.meanSince(i)))
	if steady <= weight || s.rows == p.entered {
		return 0
	}
	steady -= float64(math.Sqrt(steady) * math.Sqrt(weight))
	before := steady / float64(s.rows-p.entered) * float64(p.entered)
	if before > 2*float64(p.missed) {
		return 0 // the bound shows that the value didn't always have this pace
	}
	// Missed rows came in weights like the one that won the counter. If none of
	// those fits, what the cell had absorbed was most likely other values'.
	guess := math.Floor(min(before, steady, float64(p.missed))/weight) * weight
	return s.capGuess(i, min(W(guess), p.missed))
}

// capGuess keeps a count from passing the rows that some value certainly has.
func (s *counters[W]) capGuess(i int, guess W) W {
	return min(guess, max(s.mostSeen-s.table.Entries[i].Count, 0))
}

func (s *counters[W]) findMostSeen() {
	for _, e := range s.table.Entries {
		s.mostSeen = max(s.mostSeen, e.Count)
	}
}
