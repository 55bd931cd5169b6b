package quantile

import (
	"math/bits"
	"math/rand/v2"
)

// exactLimit returns the most distinct values that a tally holds. It is then
// about as large as the ladder that replaces it.
func exactLimit(k int) int { return 2 * k }

// A tally counts each distinct value. Entries stay in the order of arrival, so
// that the random placement in slots, which keeps any input from making the
// probes quadratic, can't affect a result.
type tally struct {
	keys    []key
	weights []uint64
	slots   []uint32 // 1 + an index into keys, or 0; nil while a scan is as fast
	scatter uint64
}

const scanLimit = 8

// slot returns the slot that refers to x, or else the free one where it belongs.
func (t *tally) slot(x key) *uint32 {
	hi, lo := bits.Mul64(x^x>>32, t.scatter)
	for i := (hi ^ lo) * golden >> 32; ; i++ {
		if slot := &t.slots[i&uint64(len(t.slots)-1)]; *slot == 0 || t.keys[*slot-1] == x {
			return slot
		}
	}
}

// index builds the slots, with room for n entries. They stay three quarters
// empty, because each collision is a mispredicted branch on every later row.
func (t *tally) index(n int) {
	n = 1 << bits.Len(uint(n-1))
	t.keys = append(make([]key, 0, n), t.keys...)
	t.weights = append(make([]uint64, 0, n), t.weights...)
	t.slots, t.scatter = make([]uint32, 4*n), rand.Uint64()|1
	for i, x := range t.keys {
		*t.slot(x) = uint32(i + 1)
	}
}

// add counts x, unless it is new and there are limit entries already.
func (t *tally) add(x key, w uint64, limit int) bool {
	if t.slots == nil {
		for i, y := range t.keys {
			if x == y {
				t.weights[i] += w
				return true
			}
		}
		if len(t.keys) < scanLimit {
			t.keys, t.weights = append(t.keys, x), append(t.weights, w)
			return true
		}
		t.index(4 * scanLimit)
	}
	slot := t.slot(x)
	if *slot != 0 {
		t.weights[*slot-1] += w
		return true
	}
	if len(t.keys) >= limit {
		return false
	}
	t.keys, t.weights = append(t.keys, x), append(t.weights, w)
	*slot = uint32(len(t.keys))
	if n := len(t.keys); 4*n >= len(t.slots) && n < limit {
		t.index(min(4*n, limit))
	}
	return true
}

// addAll counts numbers until one doesn't fit, and returns how many did.
func (t *tally) addAll(xs []float64, limit int) int {
	if t.slots == nil {
		t.index(4 * scanLimit)
	}
	for i, x := range xs {
		k := keyOf(x)
		if slot := *t.slot(k); slot != 0 {
			t.weights[slot-1]++
		} else if !t.add(k, 1, limit) {
			return i
		}
	}
	return len(xs)
}

func (t *tally) weightOf(x key) uint64 {
	if t.slots == nil {
		for i, y := range t.keys {
			if x == y {
				return t.weights[i]
			}
		}
	} else if slot := *t.slot(x); slot != 0 {
		return t.weights[slot-1]
	}
	return 0
}
