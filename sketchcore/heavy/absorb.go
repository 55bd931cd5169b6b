package heavy

import (
	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// absorb counts rows up to the first that needs a lookup or a new counter, and
// returns how many it counted. It is [counters.count] for weights of 1, each of
// which takes one unit of room.
func (s *Sketch) absorb(keys []value.Key) int {
	if len(s.filter) == 0 {
		return 0
	}
	return absorb(keys, s.filter, s.runs, s.table.Entries, s.salt, s.bar)
}

// absorbPortable is the loop that most rows take. Whether a row has a counter is a
// coin toss on skewed data, so both outcomes run the same instructions.
func absorbPortable(keys []value.Key, f filter, runs []run[int64], entries []tally.Entry, salt uint64, bar int64) int {
	for i, k := range keys {
		at := scatter(k, salt) & uint64(len(f)-1)
		c, r := &f[at], &runs[at/cellsPerRun]
		e := &entries[c.first]
		hit := int64(tally.Bit(e.Key == k))
		miss := hit - 1 // all ones or zero
		ran := r.rows
		if k != r.key {
			ran = 0
		}
		ran -= miss
		state := int64(c.state) + miss
		if (state|(bar-ran))&miss < 0 {
			return i
		}
		r.key, r.rows = k, ran
		c.state = int32(state)
		e.Count += hit
	}
	return len(keys)
}
