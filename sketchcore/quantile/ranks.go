package quantile

import (
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/tally"
)

// ranks is the default form: a summary, and the rows that are not yet in it.
//
//	fresh --a chunk--> sampler --> cells --no room--> late
//	                                ^  |               |
//	                        lay out |  v               |
//	                 summary <-- thin <-- flatten <----+      a fold
//
// Until the first fold there are no cells, and several thousand rows stay fresh, so a
// small group is never sorted. After it, rows in random order need few folds.
type ranks struct {
	budget
	seed uint64
	// The summary's weight and sum take in all but the fresh rows. Its items are never
	// changed in place, so clones share them.
	summary
	fresh []float64 // rows of weight 1, as they came

	cells   *cells
	sampler sampler
	late    []key // rows of weight 1
	// The other rows: first those that are late, and then up to a chunk that are fresh.
	weighted     []item
	lateWeighted int
	// The weight when the cells were laid out, and when they were last widened.
	foldedAt, widenedAt float64
}

const (
	// chunkRows is the number of fresh rows that go to the cells together. Chunks don't
	// follow the caller's batches, so results don't depend on those.
	chunkRows = 4 * blockRows

	// foldShare is the part of the allowance that a fold thins to. The gaps are then
	// narrow enough that few ever fill.
	foldShare = 0.8

	// minWeight keeps the squares of weights from rounding to zero.
	minWeight = 0x1p-400
)

// exactLimit returns the most distinct values that are certain to be counted exactly.
func exactLimit(k int) int { return 2 * k }

// firstFoldRows is enough rows to pass exactLimit, unless many are equal.
func firstFoldRows(k int) int { return exactLimit(k) + k/2 }

// waitLimit lets fresh or late rows take about as much memory as the cells do.
func waitLimit(k int) int { return min(16*k, 3*k+1<<16) }

func emptyRanks(b budget, seed uint64) ranks {
	return ranks{budget: b, seed: seed, summary: summary{noise: noise{state: seed}}}
}

// isRaw reports whether all the rows are fresh.
func (r *ranks) isRaw() bool { return len(r.items)+len(r.weighted) == 0 }

func (r *ranks) freshLimit() int {
	switch {
	case r.cells != nil:
		return chunkRows
	case r.isRaw():
		return waitLimit(r.k)
	}
	return firstFoldRows(r.k)
}

func (r *ranks) addAll(xs []float64) {
	for len(xs) > 0 {
		if r.cells != nil && len(r.fresh) == 0 && len(xs) >= chunkRows {
			r.addChunk((*[chunkRows]float64)(xs))
			xs = xs[chunkRows:]
			continue
		}
		n := min(len(xs), max(r.freshLimit()-len(r.fresh), 0))
		if r.fresh, xs = append(tally.Grow(r.fresh, n), xs[:n]...), xs[n:]; len(r.fresh) < r.freshLimit() {
			return
		}
		if r.cells == nil {
			r.start()
		} else {
			r.addChunk((*[chunkRows]float64)(r.fresh))
			r.fresh = r.fresh[:0]
		}
	}
}

// start makes the first cells from some of the fresh rows, and gives them the rest.
func (r *ranks) start() {
	n := min(len(r.fresh), firstFoldRows(r.k))
	first, rest := r.fresh[:n], r.fresh[n:]
	r.late, r.fresh = make([]key, n), make([]float64, 0, chunkRows)
	toKeys(r.late, first)
	r.sum, r.weight = r.sum+sumOfRows(first), r.weight+float64(n)
	r.fold(r.weight + float64(len(rest)))
	r.addAll(rest)
}

var ones = slices.Repeat([]float64{1}, chunkRows)

func (r *ranks) addChunk(chunk *[chunkRows]float64) {
	r.placeChunk(chunk)
	r.weight += chunkRows
	r.review()
}

func (r *ranks) placeChunk(chunk *[chunkRows]float64) {
	least, greatest := r.items[0].value, r.items[len(r.items)-1].value
	if first := keyOf(chunk[0]); (first < least || first > greatest) && !r.isTally() {
		// In sorted input no row of the chunk has a cell.
		if sum, anyInside := scanRows(chunk[:], numberOf(least), numberOf(greatest)); !anyInside && greatest != nanKey {
			r.sum, r.late = r.sum+sum, appendKeys(r.late, chunk[:])
			return
		}
	}
	var keys [chunkRows]key
	if r.sampler.stretch == 0 {
		r.sum += sumOfRows(chunk[:])
		toKeys(keys[:], chunk[:])
		r.place(keys[:], ones)
		return
	}
	var weights [chunkRows]float64
	n, sum := r.sampler.pass(chunk, &r.cells.coins, &keys, &weights)
	r.sum += sum
	r.place(keys[:n], weights[:n])
}

// scanRows returns the sum of some rows, and whether any in their whole blocks is from low to high.
func scanRows(xs []float64, low, high float64) (sum float64, anyInside bool) {
	for ; len(xs) >= blockRows; xs = xs[blockRows:] {
		_, inside, blockSum := scanBlock((*block)(xs), low, high)
		sum, anyInside = sum+blockSum, anyInside || inside != 0
	}
	for _, x := range xs {
		sum += x
	}
	return sum, anyInside
}

func sumOfRows(xs []float64) float64 {
	sum, _ := scanRows(xs, 0, 0)
	return sum
}

// place gives up to chunkRows rows to the cells, and keeps those that are late.
func (r *ranks) place(keys []key, weights []float64) {
	var late [chunkRows]uint8
	for _, i := range late[:r.cells.addAll(keys, weights, late[:])] {
		if weights[i] == 1 {
			r.late = append(r.late, keys[i])
		} else {
			r.weighted = slices.Insert(r.weighted, r.lateWeighted, item{value: keys[i], weight: weights[i]})
			r.lateWeighted++
		}
	}
}

func (r *ranks) add(x, w float64) {
	if r.cells == nil && w == 1 {
		r.addAll([]float64{x})
		return
	}
	r.sum += float64(x * w)
	r.fractional = r.fractional || w != math.Floor(w)
	r.addItem(keyOf(x), greater(w, minWeight))
}

func (r *ranks) addItem(x key, w float64) {
	r.weight, r.weighted = r.weight+w, append(r.weighted, item{value: x, weight: w})
	switch n := len(r.weighted) - r.lateWeighted; {
	case r.cells == nil && n >= firstFoldRows(r.k):
		r.start()
	case r.cells != nil && n == chunkRows:
		r.addWeightedChunk()
	}
}

func (r *ranks) addWeightedChunk() {
	var keys [chunkRows]key
	var weights [chunkRows]float64
	for i, it := range r.weighted[r.lateWeighted:] {
		keys[i], weights[i] = it.value, it.weight
	}
	r.weighted = r.weighted[:r.lateWeighted]
	r.place(keys[:], weights[:])
	r.review()
}

// review widens the gaps as the rows grow. It folds when late rows have begun to cost more
// than that would, or when a new sampler would skip more rows.
func (r *ranks) review() {
	late, growth := len(r.late)+3*r.lateWeighted, r.weight/r.foldedAt // in words of memory
	isLong := r.weight > float64(r.k)*float64(r.k)/2 && r.sampler.stretch < blockRows
	switch {
	case r.isTally():
		if late >= max(len(r.items), chunkRows) {
			r.fold(r.weight)
		}
	case late >= waitLimit(r.k) || growth >= 2 && (isLong || late >= len(r.items)):
		r.fold(r.weight)
	case r.weight > 1.4*r.widenedAt:
		allowed := r.at(r.weight, 1)
		r.cells.widen(r.items, &allowed)
		r.widenedAt = r.weight
	}
}

// isTally reports whether the summary has few enough values that it must stay exact.
func (r *ranks) isTally() bool { return len(r.items) <= exactLimit(r.k) && r.isLossless() }

// fold puts the cells and the late rows into the summary, and lays out new cells. n is the
// weight so far, with that of any rows that are certain to follow.
func (r *ranks) fold(n float64) {
	w := takeWorkspace()
	defer w.release()
	r.summary = r.flattened(w, nil)
	if len(r.items) > firstFoldRows(r.k) {
		r.thinToFit(r.budget, foldShare, r.fitsInMemory)
	}
	if len(r.late) < waitLimit(r.k) { // so the input isn't sorted, and few more will be late
		r.late = nil
	}
	r.items, r.late, r.weighted, r.lateWeighted = slices.Clone(r.items), r.late[:0], nil, 0
	r.foldedAt, r.widenedAt = n, n
	if r.cells == nil {
		r.cells = new(cells)
	}
	r.cells.layOut(&r.summary)
	if r.sampler = (sampler{}); r.isTally() {
		return
	}
	allowed := r.at(n, 1)
	r.cells.widen(r.items, &allowed)
	// Where rows have fractions for weights, the total says little about their number.
	if !r.fractional {
		r.sampler = newSampler(r.items, &allowed, n)
	}
}

// fitsInMemory guards against input that defeats the budget, which leaves up to 6k items.
func (r *ranks) fitsInMemory(m *summary) bool { return len(m.items) <= 12*r.k }

// flattened returns the summary with the cells, the late rows and some fresh rows in it, and
// no new loss. Its items are in the workspace, and may be changed.
func (r *ranks) flattened(w *workspace, fresh []float64) summary {
	m, added := r.summary, 0.0
	if w.items = w.items[:0]; r.cells != nil {
		w.items, added = r.cells.items(w.items, r.fractional)
	}
	if len(r.late)+len(fresh) > 0 {
		w.keys = append(appendKeys(w.keys[:0], fresh), r.late...)
		sortKeys(w.keys)
		if len(r.late) >= waitLimit(r.k) {
			w.more = m.appendSampled(w.more[:0], w.keys, r.at(float64(len(w.keys)), 0.5))
		} else {
			w.more = appendCounted(w.more[:0], w.keys)
		}
		w.mergeIn(w.more)
		m.sum, m.weight = m.sum+sumOfRows(fresh), m.weight+float64(len(fresh))
	}
	if len(r.weighted) > 0 {
		w.mergeIn(w.sortWeighted(r.weighted))
	}
	if r.cells != nil {
		m.record(added + r.sampler.addVariance(w.items))
	}
	w.mergeIn(r.items)
	m.items = w.items
	return m
}

func (r *ranks) merge(o *ranks) {
	if o.isRaw() {
		r.addAll(o.fresh)
		return
	}
	theirs := takeWorkspace()
	defer theirs.release()
	other := o.flattened(theirs, o.fresh)
	r.sum, r.fractional = r.sum+other.sum, r.fractional || other.fractional
	// A merge of lists costs as much as the longer one, so a short list goes in as rows.
	if other.isLossless() && len(other.items) <= r.k {
		for _, it := range other.items {
			r.addItem(it.value, it.weight)
		}
		return
	}
	w := takeWorkspace()
	defer w.release()
	m := r.flattened(w, r.fresh)
	w.mergeIn(other.items)
	m.items, m.weight = w.items, m.weight+other.weight
	m.mergeNoise(&other.noise)
	m.inherited.merge(other.inherited)
	if len(m.items) > max(len(r.items), len(other.items)) {
		m.thinToFit(r.budget, 1, r.fitsInMemory)
	}
	m.items = slices.Clone(m.items)
	*r = ranks{budget: r.budget, seed: r.seed, summary: m}
}

func (r *ranks) clone() ranks {
	c := *r
	if c.fresh, c.late, c.weighted = slices.Clone(r.fresh), slices.Clone(r.late), slices.Clone(r.weighted); r.cells != nil {
		c.cells = r.cells.clone()
	}
	return c
}

func (r *ranks) reset() {
	fresh, weighted := r.fresh[:0], r.weighted[:0]
	*r = emptyRanks(r.budget, r.seed)
	r.fresh, r.weighted = fresh, weighted
}

func (r *ranks) size() int {
	size := 8*(cap(r.fresh)+cap(r.late)) + itemBytes*(cap(r.items)+cap(r.weighted))
	if r.cells != nil {
		size += r.cells.size()
	}
	return size
}
