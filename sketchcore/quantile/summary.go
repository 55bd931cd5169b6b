package quantile

import (
	"math"
	"math/bits"
	"slices"
	"sort"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/tally"
)

// item is a value of the input that stands for some of the rows around it.
type item struct {
	value  key
	weight float64
	// variance bounds that of the rank of any x from this value up to the next item's.
	variance float64
}

const itemBytes = int(unsafe.Sizeof(item{}))

// summary is the core of the default form: items in rising order of value. The rank of x
// is estimated, without bias, as the weight of the items that are at most x. The first
// and the last item are the true minimum and maximum.
type summary struct {
	items      []item
	weight     float64
	sum        float64 // of each row's value times its weight
	fractional bool    // some weight wasn't whole
	noise
	inherited inherited
}

// isLossless reports whether each item still stands for its own value alone.
func (m *summary) isLossless() bool { return m.variance == 0 && m.inherited.isZero() }

// appendCounted appends an item for each distinct value of some sorted rows.
func appendCounted(items []item, sorted []key) []item {
	n := len(items)
	items = slices.Grow(items, len(sorted))[:n+len(sorted)]
	var previous key // no number has the key 0
	first := 0
	for i, x := range sorted {
		isNew := tally.Bit(x != previous)
		n, first, previous = n+isNew, first+(i-first)&-isNew, x
		items[n-1] = item{value: x, weight: float64(i + 1 - first)}
	}
	return items[:n]
}

// mergeItems returns the items of two summaries as one, in the memory of dst. It loses
// nothing: ranks add up, and so do their variances.
func mergeItems(dst, a, b []item) []item {
	dst = slices.Grow(dst[:0], len(a)+len(b))[:len(a)+len(b)]
	// Which side comes next is a coin toss, so it is chosen with masks and not branches.
	var varianceA, varianceB uint64
	i, j, n := 0, 0, 0
	for ; i < len(a) && j < len(b); n++ {
		x, y := &a[i], &b[j]
		takeA, takeB := tally.Bit(x.value <= y.value), tally.Bit(y.value <= x.value)
		maskA, maskB := -uint64(takeA), -uint64(takeB)
		varianceA ^= (varianceA ^ math.Float64bits(x.variance)) & maskA
		varianceB ^= (varianceB ^ math.Float64bits(y.variance)) & maskB
		dst[n] = item{
			min(x.value, y.value),
			math.Float64frombits(math.Float64bits(x.weight)&maskA) + math.Float64frombits(math.Float64bits(y.weight)&maskB),
			math.Float64frombits(varianceA) + math.Float64frombits(varianceB),
		}
		i, j = i+takeA, j+takeB
	}
	// Past its maximum, the side that has ended has no variance.
	n += copy(dst[n:], a[i:])
	n += copy(dst[n:], b[j:])
	return dst[:n]
}

// thin joins runs of neighbours, in place, as far as the allowance goes.
//
// One item of a run survives, picked in proportion to its weight, and takes the weight W
// of them all. That is an error only for a rank inside the run: with a weight of h on one
// side, its variance is h·(W - h).
func (m *summary) thin(allowed allowance) {
	items, last := m.items, len(m.items)-1
	below, above := items[0].weight, totalWeight(items[1:])
	coins, allAdded := m.coins(), 0.0
	kept := 1
	for i := 1; i < last; kept++ {
		survivor, first := i, i
		weight, heaviest := items[i].weight, items[i].weight
		inside, added := 0.0, 0.0 // the variance that the run had, and has gained
		share := coins.shareOfRun()
		for i++; i < last; i++ {
			next := items[i].weight
			joined, limit := weight+next, share*share*allowed.variance(below, above-weight-next)
			heaviest = greater(heaviest, next)
			side := greater(heaviest, joined/2)
			had, gained := greater(inside, items[i-1].variance), float64(side*(joined-side))
			// A heavy item joined to a light one adds little variance, but its rare error is
			// all of its weight. So weights are limited too.
			if had+gained > limit || float64(joined*joined) > 4*limit {
				break
			}
			weight, inside, added = joined, had, gained
			survivor += (i - survivor) & -coins.picks(next, joined)
		}
		variance := items[i-1].variance
		if survivor > first {
			items[kept-1].variance = greater(items[kept-1].variance, inside+added)
		}
		if survivor < i-1 {
			variance = greater(variance, inside+added)
		}
		items[kept] = item{items[survivor].value, weight, variance}
		below, above, allAdded = below+weight, above-weight, allAdded+added
	}
	items[kept] = items[last]
	m.items = items[:kept+1]
	m.record(allAdded / float64(kept))
}

// thinToFit thins to a share of the allowance, and then beyond it until the items fit. The
// variances stay true, so the intervals do.
func (m *summary) thinToFit(b budget, share float64, fits func(*summary) bool) {
	if len(m.items) <= exactLimit(b.k) {
		return
	}
	m.stir(m.items[0].value + 3*m.items[len(m.items)/2].value + 5*m.items[len(m.items)-1].value)
	m.stir(math.Float64bits(m.weight))
	// Repeated choices have used up more of the budget than the items show. Chance
	// alone seldom suggests so many.
	if repetition := m.repetition(); repetition > 3 {
		share /= math.Sqrt(repetition)
	}
	for factor := share; factor == share || !fits(m); factor *= 1.1 {
		m.thin(b.at(m.weight, factor))
	}
}

// appendSampled is appendCounted and thin in one, for many rows: it looks only at those
// that survive.
func (m *summary) appendSampled(items []item, sorted []key, allowed allowance) []item {
	m.stir(sorted[0] + 3*sorted[len(sorted)/2])
	coins, last, allAdded := m.coins(), len(sorted)-1, 0.0
	items = append(items, item{value: sorted[0], weight: 1})
	for i := 1; i <= last; {
		rows := max(min(int(2*coins.shareOfRun()*math.Sqrt(allowed.variance(float64(i), float64(last-i)))), last-i), 1)
		pick, _ := bits.Mul64(coins.next(), uint64(rows))
		it, previous := item{value: sorted[i+int(pick)], weight: float64(rows)}, &items[len(items)-1]
		if sorted[i] != sorted[i+rows-1] {
			it.variance = float64(rows / 2 * (rows - rows/2))
		}
		if previous.variance = greater(previous.variance, it.variance); previous.value == it.value {
			previous.weight += it.weight
		} else {
			items = append(items, it)
		}
		i, allAdded = i+rows, allAdded+it.variance
	}
	items[len(items)-1].variance = 0
	m.record(allAdded / float64(len(items)))
	return items
}

func totalWeight(items []item) (weight float64) {
	for i := range items {
		weight += items[i].weight
	}
	return weight
}

// countUpTo returns the number of items that are at most x.
func countUpTo(items []item, x key) int {
	return sort.Search(len(items), func(i int) bool { return items[i].value > x })
}
