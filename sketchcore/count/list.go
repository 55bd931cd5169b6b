package count

import (
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// list holds exact net counts. Those that reach zero stay until they are many.
type list struct {
	tally.Table
	values int // with a count other than zero
	// mass is the sum of the counts' sizes. While it fits, no counter of a grid
	// made from the list can overflow.
	mass int64
}

func abs(x int64) int64 { return max(x, -x) }

// overflows reports whether the size of a + b passes 2^63 - 1.
func overflows(a, b int64) bool {
	sum := a + b
	return (sum^a)&(sum^b) < 0 || sum == math.MinInt64
}

func (l *list) count(k value.Key) int64 {
	if i := l.Find(k); i >= 0 {
		return l.Entries[i].Count
	}
	return 0
}

// add changes nothing and returns false on overflow.
func (l *list) add(k value.Key, w int64) bool {
	i, old := l.Find(k), int64(0)
	if i >= 0 {
		old = l.Entries[i].Count
	}
	growth := abs(old+w) - abs(old)
	if overflows(old, w) || overflows(l.mass, growth) {
		return false
	}
	l.mass += growth
	l.values += tally.Bit(old == 0) - tally.Bit(old+w == 0)
	if i >= 0 {
		l.Entries[i].Count += w
	} else if w != 0 {
		if len(l.Entries) >= 2*l.values+8 {
			l.Entries = slices.DeleteFunc(l.Entries, isZero)
			l.Reindex()
		}
		l.Append(k, w)
	}
	return true
}

func isZero(e tally.Entry) bool { return e.Count == 0 }

func (l *list) clone() list { return list{l.Clone(), l.values, l.mass} }

func (l *list) toGrid(hasher value.Hasher, level uint8) *grid {
	g := newGrid(level)
	for _, e := range l.Entries {
		g.add(hasher.Hash(e.Key), e.Count)
	}
	return g
}
