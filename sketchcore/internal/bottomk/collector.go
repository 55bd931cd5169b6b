package bottomk

import (
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/hashcount"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Collector finds the k smallest hashes of a stream. The caller passes k, which
// lets it vary between merges. The zero value is empty.
//
// New hashes go to a table, which drops their repeats. Only when the table alone has
// more than k are they sorted into the sample, whose limit then falls. After that most
// rows fail one comparison with the limit, and cost nothing more.
type Collector struct {
	sorted Sample
	recent hashcount.Table // at most the limit; may repeat what is sorted
}

// Collect returns a collector that has had a sample's set.
func Collect(s Sample) Collector { return Collector{sorted: s} }

// Expect says that n hashes are about to come. A collector that was reset then
// takes up its old memory at once, and doesn't grow into it.
func (c *Collector) Expect(n, k int) {
	if c.recent.Len() == 0 {
		c.recent.Reserve(min(n+n/2, k, c.recent.Spare()))
	}
}

// Add takes some hashes, and overwrites them.
func (c *Collector) Add(hashes []uint64, k int) {
	if !c.sorted.Complete() {
		hashes = hashes[:value.Below(hashes, hashes, c.sorted.Limit())]
	}
	c.take(hashes, k)
}

// take is Add for hashes that are within the limit.
func (c *Collector) take(hashes []uint64, k int) {
	if c.recent.Count(hashes); c.recent.Len() > k {
		c.sorted = c.Sample(k)
		c.recent.Reset()
		c.recent.Reserve(k)
	}
}

// Merge adds a sample's set.
func (c *Collector) Merge(s Sample, k int) {
	// A pass over both costs too much for each of many tiny sets.
	const tinyShare = 16
	if s.Limit() >= c.sorted.Limit() && tinyShare*len(s.Hashes) < len(c.sorted.Hashes) && len(c.sorted.Hashes) <= k {
		c.take(s.UpTo(c.sorted.Limit()).Hashes, k)
		return
	}
	*c = Collect(Union(c.Sample(k), s).Smallest(k))
}

// Sample returns the k smallest hashes so far.
func (c *Collector) Sample(k int) Sample {
	if c.recent.Len() == 0 {
		return c.sorted.Smallest(k)
	}
	entries := c.recent.Sorted(c.sorted.Limit())
	hashes := make([]uint64, len(entries))
	for i, e := range entries {
		hashes[i] = e.Hash
	}
	return Union(c.sorted, NewSample(hashes, c.sorted.Limit())).Smallest(k)
}

// Clone returns an independent copy.
func (c *Collector) Clone() Collector { return Collector{c.sorted, c.recent.Clone()} }

// Reset empties the collector, and keeps its table's memory.
func (c *Collector) Reset() {
	c.sorted = Sample{}
	c.recent.Reset()
}

// Size returns the bytes that the collector holds on the heap.
func (c *Collector) Size() int { return 8*cap(c.sorted.Hashes) + c.recent.Size() }
