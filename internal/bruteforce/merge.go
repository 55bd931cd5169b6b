package bruteforce

import "math/rand/v2"

// MergeTree cuts rows into parts at random places, builds a state from each, and
// merges the states two at a time in a random order.
func MergeTree[Row, State any](rng *rand.Rand, rows []Row, parts int, build func([]Row) State, merge func(into, from State) error) (State, error) {
	if parts == 1 {
		return build(rows), nil
	}
	left := 1 + rng.IntN(parts-1)
	cut := min(len(rows), max(0, len(rows)*left/parts+rng.IntN(5)-2))
	a, err := MergeTree(rng, rows[:cut], left, build, merge)
	if err != nil {
		return a, err
	}
	b, err := MergeTree(rng, rows[cut:], parts-left, build, merge)
	if err != nil {
		return b, err
	}
	if rng.IntN(2) == 0 {
		a, b = b, a
	}
	return a, merge(a, b)
}
