package quantile

import (
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/tally"
)

// cells take rows without sorting them. Each item of a summary has a cell for the rows
// that equal it, and one for those in the gap up to the next item. A cell keeps its rows'
// weight, and one of them at random.
//
//	values     0        v1       v2      ...     max      padding
//	cells    - gap    = gap    = gap     ...    = gap
//
// A gap has room for as much weight as the budget lets one row stand for, which grows
// with the rows. Those beyond the ends have none. A row that finds no room is late, and waits for the next layout.
type cells struct {
	values []key
	cells  []cell
	rooms  []float32
	coins  coins

	// A search starts at hints[(x - base) >> shift], and takes steps that halve from
	// firstStep. Keys are nearly the logarithms of their numbers, so most data is spread
	// evenly enough over the hints for minFirstStep to do.
	hints     []uint32
	base      key
	shift     uint
	firstStep int
}

const minFirstStep = 4

type cell struct {
	weight float64
	sample key
}

// layOut makes empty cells for a summary, with no room in any gap.
func (c *cells) layOut(m *summary) {
	n := len(m.items) + 1
	c.values, c.cells, c.rooms = zeros(c.values, n+minFirstStep*2)[:n], zeros(c.cells, 2*n), zeros(c.rooms, 2*n)
	c.coins = m.coins()
	for i := range m.items {
		c.values[i+1], c.rooms[2*i+2] = m.items[i].value, math.MaxFloat32
	}
	c.makeHints()
}

// widen gives the gaps all the room that is allowed, now that they hold what they do. One
// row for a weight of w adds a variance of at most w²/4. That is twice what it mostly adds,
// so a gap may use twice the budget.
func (c *cells) widen(items []item, allowed *allowance) {
	cells := c.cells[2:]
	below, above := 0.0, 0.0
	for i := range items {
		above += items[i].weight + cells[2*i].weight + cells[2*i+1].weight
	}
	for i := range items[:len(items)-1] {
		equal, gap := items[i].weight+cells[2*i].weight, cells[2*i+1].weight
		below, above = below+equal, above-equal-gap
		c.rooms[2*i+3] = float32(2 * math.Sqrt(greater(float64(2*allowed.variance(below, above))-items[i].variance, 0)))
		below += gap
	}
}

// zeros returns n zeros, in the memory of s if that suits.
func zeros[T any](s []T, n int) []T {
	if cap(s) < n || cap(s) > 2*n {
		return make([]T, n, n+n/16)
	}
	clear(s[:n])
	return s[:n]
}

func (c *cells) makeHints() {
	// The hints leave out a few values at each end, which may be far from the rest.
	const outliers = 2
	n := len(c.values) - 1
	skip := min(outliers, (n-1)/2)
	c.base = c.values[1+skip]
	c.shift = uint(max(bits.Len64(c.values[n-skip]-c.base)-bits.Len(uint(2*n)), 0))
	c.hints = zeros(c.hints, int((c.values[n-skip]-c.base)>>c.shift)+1)
	for _, x := range c.values[1:] {
		c.hints[c.hintFor(x)]++
	}
	var before, most uint32
	for h, here := range c.hints {
		c.hints[h], before, most = before, before+here, max(most, here)
	}
	c.firstStep = max(1<<bits.Len32(most)>>1, minFirstStep)
	for range c.firstStep {
		c.values = append(c.values, math.MaxUint64)
	}
}

func (c *cells) hintFor(x key) uint64 {
	return min((max(x, c.base)-c.base)>>(c.shift&63), uint64(len(c.hints)-1))
}

// locate returns the position of the cell for x.
func (c *cells) locate(x key) int {
	i := int(c.hints[c.hintFor(x)])
	for step := c.firstStep; step > 0; step >>= 1 {
		i += step & -tally.Bit(c.values[i+step] <= x)
	}
	return 2*i + tally.Bit(c.values[i] < x)
}

// addAllPortable is addAll, which takes up to chunkRows rows. It lists those that are late,
// and returns their number.
func (c *cells) addAllPortable(keys []key, weights []float64, late []uint8) (n int) {
	for row, x := range keys {
		i := c.locate(x)
		cell := &c.cells[i]
		weight := cell.weight + weights[row]
		if isPicked := c.coins.picks(weights[row], weight); weight > float64(c.rooms[i]) {
			late[n] = uint8(row)
			n++
		} else {
			cell.weight = weight
			cell.sample ^= (cell.sample ^ x) & -uint64(isPicked)
		}
	}
	return n
}

// items returns the cells' rows in the memory of dst, and the gaps' mean variance.
// Each of the summary's values is among them, if only with a weight of 0, to end a gap.
func (c *cells) items(dst []item, fractional bool) (_ []item, mean float64) {
	dst = slices.Grow(dst[:0], len(c.cells))[:len(c.cells)]
	n := 0
	for i := 2; i < len(c.cells); i += 2 {
		gap := c.cells[i+1]
		side := float64(gap.weight / 2)
		if !fractional {
			side = math.Floor(side) // so that a lone row adds nothing
		}
		variance := float64(side * (gap.weight - side))
		dst[n], dst[n+1] = item{c.values[i/2], c.cells[i].weight, variance}, item{gap.sample, gap.weight, variance}
		n, mean = n+1+tally.Bit(gap.weight > 0), mean+variance
	}
	return dst[:n], mean / float64(len(c.cells)/2)
}

func (c *cells) clone() *cells {
	d := *c
	d.values, d.cells, d.rooms, d.hints = slices.Clone(c.values), slices.Clone(c.cells), slices.Clone(c.rooms), slices.Clone(c.hints)
	return &d
}

func (c *cells) size() int {
	return int(unsafe.Sizeof(*c)) + 8*cap(c.values) + int(unsafe.Sizeof(cell{}))*cap(c.cells) + 4*cap(c.rooms) + 4*cap(c.hints)
}
