package freq

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// A large sample has a form of its own in memory, while its counts fit in 32 bits.
func TestLargeSamples(t *testing.T) {
	c := Config{Eps: 0.05, MaxRows: 4e6}
	counts := zipf(1, 200_000, 5000)
	keys := rowsOf(counts)
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })

	for name, empty := range map[string]*Sketch{"sample": must(NewMoment(-1, c)), "all": must(New(c))} {
		if empty.capacity < largeSample {
			t.Fatalf("%s: a sample of %d is too small for this test", name, empty.capacity)
		}
		s, rest := empty.Clone(), empty.Clone()
		check(t, s.AddBatch(keys[:len(keys)/2]))
		check(t, rest.AddBatch(keys[len(keys)/2:]))
		check(t, s.Merge(rest))

		byHash := slices.SortedFunc(slices.Values(rowsOf(slices.Repeat([]int64{1}, len(counts)))), func(a, b value.Key) int {
			return cmp.Compare(s.hasher.Hash(a), s.hasher.Hash(b))
		})
		want, scale := map[int64]float64{}, share(s.hasher.Hash(byHash[s.capacity])-1)
		for _, k := range byHash[:s.capacity] {
			want[counts[k]]++
		}
		bins := must(s.Histogram())
		if len(bins) != len(want) || slices.ContainsFunc(bins, func(b Bin) bool { return b.Items != want[b.Frequency]/scale }) {
			t.Errorf("%s: the histogram isn't that of the lowest hashes", name)
		}

		wide := empty.Clone()
		check(t, wide.AddWeighted(byHash[0], 1<<40))
		check(t, wide.AddBatch(keys))
		check(t, s.AddWeighted(byHash[0], 1<<40))
		if !bytes.Equal(stored(s), stored(wide)) {
			t.Errorf("%s: a large weight gives other bytes when it comes last", name)
		}
	}
}
