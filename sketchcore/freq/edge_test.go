package freq

import (
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

// With one value left out of the sample, the estimate's error is as skewed as it gets.
func TestIntervalsCoverJustPastTheExactForm(t *testing.T) {
	const seeds = 2000
	for _, extra := range []int{1, 2, 5} {
		counts, misses := repeat(minCapacity+extra, 2), 0
		for seed := range uint64(seeds) {
			s := fill(t, must.Get(NewMoment(0, Config{Eps: 0.5, Seed: seed})), counts)
			if b, n := must.Get(s.Distinct(0.95)), float64(len(counts)); b.Lower > n || b.Upper < n {
				misses++
			}
		}
		if misses >= tooMany(seeds, 0.06) {
			t.Errorf("%d values past the sample: %d of %d intervals miss", extra, misses, seeds)
		}
	}
}
