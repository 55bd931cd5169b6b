package quantile

import (
	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// exactLimit returns the most distinct values that are counted exactly. Their table
// is then about as large as the ladder that replaces it.
func exactLimit(k int) int { return 2 * k }

// counts has the weight of each distinct value, in the order of arrival.
type counts struct {
	tally.Table
	isReused bool // its sketch has been reset, so its memory is worth keeping
}

func (c *counts) len() int {
	if c == nil {
		return 0
	}
	return len(c.Entries)
}

// add counts x, unless it is new and there are limit entries already.
func (c *counts) add(x key, w uint64, limit int) bool {
	if len(c.Entries) >= limit && c.Find(value.Key(x)) < 0 {
		return false
	}
	i, _ := c.Add(value.Key(x))
	c.Entries[i].Count += int64(w)
	return true
}

// addAll counts a chunk of numbers until one doesn't fit, and returns how many did.
func (c *counts) addAll(xs []float64, limit int) int {
	var room [chunkRows]value.Key
	keys := room[:len(xs)]
	for i, x := range xs {
		keys[i] = value.Key(keyOf(x))
	}
	c.Expect(limit / 2)
	for i := 0; i < len(keys); i++ {
		before := len(c.Entries)
		if !c.add(key(keys[i]), 1, limit) {
			return i
		}
		if len(c.Entries) == before { // a repeat is mostly followed by more
			i += tally.CountKnown(&c.Table, keys[i+1:])
		}
	}
	return len(xs)
}

// all yields each value with its weight.
func (c *counts) all(yield func(x key, w uint64) bool) {
	for i := range c.len() {
		if e := c.Entries[i]; !yield(key(e.Key), uint64(e.Count)) {
			return
		}
	}
}

// inOrder returns the values in order.
func (c *counts) inOrder() []key {
	keys := make([]key, len(c.Entries))
	for i, e := range c.Entries {
		keys[i] = key(e.Key)
	}
	sortTail(keys, 0)
	return keys
}

// weightOf takes a value that was counted.
func (c *counts) weightOf(x key) uint64 { return uint64(c.Entries[c.Find(value.Key(x))].Count) }
