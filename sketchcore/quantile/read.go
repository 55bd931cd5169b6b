package quantile

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// Quantile returns a value of the input whose rank is about ceil(q·rows), and
// two more that hold the true one between them with the given chance. It never
// falls as q rises, and is exact for q = 0 and 1.
func (s *Sketch) Quantile(q, confidence float64) (sketchcore.Bounds, error) {
	if !(q >= 0 && q <= 1) {
		return sketchcore.Bounds{}, fmt.Errorf("q must be between 0 and 1, got %v", q)
	}
	if err := s.checkRead(confidence); err != nil {
		return sketchcore.Bounds{}, err
	}
	n := s.rows()
	rank := rankFor(q, n)
	if s.absorbed == 0 {
		var room [32]key
		return sketchcore.Exactly(numberOf(sortedKeys(room[:0], s.waiting)[rank-1])), nil
	}
	v := s.view()
	if s.Exact() || rank == 1 || rank == n {
		return sketchcore.Exactly(v.at(rank)), nil
	}
	lower, upper := s.around(rank, confidence)
	return sketchcore.Bounds{Estimate: v.at(rank), Lower: v.at(lower), Upper: v.at(upper)}, nil
}

// Rank returns the share of the rows that are at most x, with an interval that
// holds it with the given chance.
func (s *Sketch) Rank(x, confidence float64) (sketchcore.Bounds, error) {
	if err := s.checkRead(confidence); err != nil {
		return sketchcore.Bounds{}, err
	}
	v, k := s.view(), keyOf(x)
	switch {
	case k < v.min:
		return sketchcore.Exactly(0), nil
	case k >= v.max:
		return sketchcore.Exactly(1), nil
	}
	// The minimum is now known to count, and the maximum not to.
	share := func(rank uint64) float64 { return float64(min(max(rank, 1), v.rows-1)) / float64(v.rows) }
	rank := v.rank(k)
	lower, upper := s.around(rank, confidence)
	return sketchcore.Bounds{Estimate: share(rank), Lower: share(lower), Upper: share(upper)}, nil
}

func (s *Sketch) checkRead(confidence float64) error {
	switch {
	case !(confidence > 0 && confidence < 1):
		return fmt.Errorf("confidence must be between 0 and 1, got %v", confidence)
	case !s.hasRoom(0):
		return sketchcore.ErrOverflow
	case s.rows() == 0:
		return sketchcore.ErrEmpty
	}
	return nil
}

// around returns the interval of ranks around an estimated one.
func (s *Sketch) around(rank uint64, confidence float64) (lower, upper uint64) {
	if s.Exact() {
		return rank, rank
	}
	// A few large steps make up most of the error, so it is only roughly normal.
	const margin = 1.1
	n, z := s.rows(), margin*detmath.Z(1-confidence)
	tail := float64(min(rank, n-rank)) + float64(z*s.ladder.deviation(float64(n)))
	slack := n
	if rows := math.Ceil(z * s.ladder.deviation(tail)); rows < float64(n) {
		slack = uint64(rows)
	}
	return rank - min(slack, rank), rank + slack
}

// rankFor returns ceil(q·n), at least 1, for the q that was meant: 0.07·100 is
// just over 7 in floating point, but 7/100 is 0.07, and so the rank is 7.
func rankFor(q float64, n uint64) uint64 {
	rows := float64(n)
	rank := math.Ceil(q * rows)
	if n < 1<<53 {
		for rank > 1 && (rank-1)/rows >= q {
			rank--
		}
		for rank/rows < q {
			rank++
		}
	}
	if rank >= rows {
		return n
	}
	return max(uint64(rank), 1)
}

// sortedKeys returns the keys of xs in order, in room if they fit.
func sortedKeys(room []key, xs []float64) []key {
	keys := slices.Grow(room, len(xs))
	for _, x := range xs {
		keys = append(keys, keyOf(x))
	}
	sortTail(keys, 0)
	return keys
}

// inOrder returns a level's items in order, without changing the level.
func (v *level) inOrder() []key {
	if v.sorted == len(v.items) {
		return v.items
	}
	items := slices.Clone(v.items)
	sortTail(items, v.sorted)
	return items
}

// A run is items in order. They have the same weight, unless there are totals.
type run struct {
	items  []key
	weight uint64
	totals []uint64 // of the first i items
}

// A view is a sketch's contents as sorted runs. Searching them all is cheaper
// than merging them for a query or three.
type view struct {
	runs     []run
	min, max key
	rows     uint64
}

func (s *Sketch) view() view {
	v := view{min: nanKey, max: lowestKey, rows: s.rows()}
	add := func(r run) {
		if len(r.items) > 0 {
			v.runs = append(v.runs, r)
			v.min, v.max = min(v.min, r.items[0]), max(v.max, r.items[len(r.items)-1])
		}
	}
	add(run{items: sortedKeys(nil, s.waiting), weight: 1})
	if t := s.counts; t.len() > 0 {
		r := run{items: t.inOrder(), weight: 1}
		if s.absorbed > uint64(t.len()) {
			r.totals = make([]uint64, t.len()+1)
			for i, x := range r.items {
				r.totals[i+1] = r.totals[i] + t.weightOf(x)
			}
		}
		add(r)
	}
	if l := s.ladder; l != nil {
		v.min, v.max = min(v.min, l.min), max(v.max, l.max)
		for h := range l.levels {
			add(run{items: l.levels[h].inOrder(), weight: 1 << h})
		}
		if l.sampleWeight > 0 {
			add(run{items: []key{l.sample}, weight: l.sampleWeight})
		}
	}
	return v
}

// rank returns the weight of the items that are at most x.
func (v *view) rank(x key) uint64 {
	var rank uint64
	for _, r := range v.runs {
		if n, _ := slices.BinarySearch(r.items, x+1); r.totals != nil {
			rank += r.totals[n]
		} else {
			rank += uint64(n) * r.weight
		}
	}
	return rank
}

// at returns the least item that has the given rank or more.
func (v *view) at(rank uint64) float64 {
	if rank <= 1 {
		return numberOf(v.min)
	}
	best := v.max
	if rank >= v.rows {
		return numberOf(best)
	}
	// Each run is searched only between the bounds that earlier ones gave.
	var above key
	for _, r := range v.runs {
		lo, _ := slices.BinarySearch(r.items, above)
		hi, _ := slices.BinarySearch(r.items, best)
		for lo < hi {
			if mid := (lo + hi) / 2; v.rank(r.items[mid]) >= rank {
				best, hi = r.items[mid], mid
			} else {
				above, lo = r.items[mid]+1, mid+1
			}
		}
	}
	return numberOf(best)
}
