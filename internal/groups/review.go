package groups

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const (
	// firstReviewBytes is about the size of the smallest sketch.
	firstReviewBytes = 512
	// maxChainBytes keeps the buffers of a read small, whatever the sketch's size.
	maxChainBytes = 8 << 20

	// A group with a sketch lets rows wait in proportion to the sketch's size, so that
	// each of its cache lines that a drain loads serves several rows.
	minDrainBytes, smallSketchBytes, maxDrainBytes = 256, 8 << 10, 256 << 10

	// Counting repeats costs more than a sketch does. A group that has had this
	// many rows, and this many for each value, will likely go on so, and gets one.
	busyRows, busyRepeats = 1024, 32
)

func (co *cohort) fullBytes() uint32 {
	return uint32(min(co.Binding.Growth.FullBytes, maxChainBytes))
}

func (co *cohort) firstReview() uint32 {
	if co.Binding.Growth.ExactValues == 0 {
		return co.fullBytes()
	}
	return firstReviewBytes
}

// review keeps a group's memory near the least of three sizes: that of its rows,
// that of its distinct values with a count each, and that of a full sketch.
func (c *Call) review(p *pin, g *Group) error {
	growth := &p.Binding.Growth
	if g.sketch != 0 || g.shared || g.bytes >= p.fullBytes() {
		return c.drain(p, g)
	}
	c.rows.joined = c.rows.joined[:0]
	c.rows.join(p.cohort, g)
	rows, counts := c.rows.decode(p.cohort, g.counted)
	distinct, rowBytes := c.counter.estimate(rows.Words[0]), (len(c.rows.joined)-8*len(counts))/max(rows.Len(), 1)
	switch {
	case distinct > growth.ExactValues: // counts would change the order that the sketch sees
		g.due = p.fullBytes()
	case 8*distinct > 7*rows.Len():
		g.due = min(4*g.bytes, p.fullBytes())
	case 3*distinct*(rowBytes+8) > 2*len(c.rows.joined):
		g.due = min(2*g.bytes, p.fullBytes())
	case len(rows.Args) > 1:
		return c.drain(p, g)
	default:
		if total := c.countRepeats(p, g, rows, counts); total >= max(busyRows, busyRepeats*int64(g.counted)) {
			return c.drain(p, g)
		}
	}
	return nil
}

// countRepeats rewrites a chain with each value once, in the order in which they
// came, and returns the number of rows that it stands for.
func (c *Call) countRepeats(p *pin, g *Group, rows *udf.Batch, counts []int64) (total int64) {
	entries, firsts := c.counter.count(rows.Keys(0), counts)
	chain := c.counter.chain[:0]
	for _, e := range entries {
		chain = binary.NativeEndian.AppendUint64(chain, uint64(e.Count))
		total += e.Count
	}
	for _, i := range firsts {
		chain, _ = p.appendRow(chain, rows, int(i))
	}
	c.counter.chain = chain
	c.dropRows(p, g)
	p.write(g, chain)
	g.counted, g.due = uint32(len(entries)), min(max(2*g.bytes, firstReviewBytes), p.fullBytes())
	return total
}

// dropRows empties a group's chain, whose rows must be the last that were decoded.
func (c *Call) dropRows(p *pin, g *Group) {
	if !g.shared && g.newest != 0 {
		if p.Packed {
			c.rows.releaseLarge(p.cohort)
		}
		p.withArena(func(a *arena) { a.recycle(g.newest) })
	}
	g.newest, g.bytes, g.counted = 0, 0, 0
}

// drainBytes returns how much may wait for a sketch, given how much did last time. A
// drain has a fixed cost too, so a group that keeps coming back gets a little more each time.
func drainBytes(s *sketch, last uint32) uint32 {
	busy := min(int64(last+last/8), smallSketchBytes)
	return uint32(min(max(s.bytes/2, min(s.bytes, smallSketchBytes), busy, minDrainBytes), maxDrainBytes))
}

// repeatCounter finds the repeats among waiting rows. It reuses its memory.
type repeatCounter struct {
	seen   []uint64
	table  tally.Table
	firsts []int32
	chain  []byte
}

// estimate returns about how many of the words differ, by the share of a bitmap
// that their hashes leave clear (linear counting).
func (r *repeatCounter) estimate(words []uint64) int {
	width := max(bits.Len(uint(len(words)))+2, 9)
	r.seen = udf.Resize(r.seen, 1<<width/64)
	seen := r.seen
	clear(seen)
	for _, word := range words {
		high, low := bits.Mul64(word, 0x9e3779b97f4a7c15)
		bit := (high ^ low) * 0x9e3779b97f4a7c15 >> ((64 - width) & 63)
		seen[bit/64] |= 1 << (bit % 64)
	}
	set, size := 0, float64(len(seen)*64)
	for _, word := range seen {
		set += bits.OnesCount64(word)
	}
	// The series of -size·ln(1 - share), which needs no logarithm for a share below 1/4.
	share := float64(set) / size
	return int(math.Round(float64(set) * (1 + float64(share*(0.5+share/3)))))
}

// count returns the distinct keys with their counts, and the first row of each.
// The first few keys all differ, and have counts already.
func (r *repeatCounter) count(keys []value.Key, counts []int64) ([]tally.Entry, []int32) {
	r.table.Reset()
	r.table.Expect(len(keys))
	r.firsts = r.firsts[:0]
	for i, n := range counts {
		r.table.Append(keys[i], n)
		r.firsts = append(r.firsts, int32(i))
	}
	for i := len(counts); i < len(keys); i++ {
		if i += tally.CountKnown(&r.table, keys[i:]); i < len(keys) {
			r.table.Append(keys[i], 1)
			r.firsts = append(r.firsts, int32(i))
		}
	}
	return r.table.Entries, r.firsts
}
