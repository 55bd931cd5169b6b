package freq

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/zipf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// A large sample has a form of its own in memory, while its counts fit in 32 bits.
func TestLargeSamples(t *testing.T) {
	c := Config{Eps: 0.05, MaxRows: 4e6}
	counts := zipf.Counts(1, 200_000, 5000)
	keys := rowsOf(counts)
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })

	for name, empty := range map[string]*Sketch{"sample": must.Get(NewMoment(-1, c)), "all": must.Get(New(c))} {
		if empty.capacity < largeSample {
			t.Fatalf("%s: a sample of %d is too small for this test", name, empty.capacity)
		}
		s, rest := empty.Clone(), empty.Clone()
		must.Do(s.AddBatch(keys[:len(keys)/2]))
		must.Do(rest.AddBatch(keys[len(keys)/2:]))
		must.Do(s.Merge(rest))

		byHash := slices.SortedFunc(slices.Values(rowsOf(slices.Repeat([]int64{1}, len(counts)))), func(a, b value.Key) int {
			return cmp.Compare(s.hasher.Hash(a), s.hasher.Hash(b))
		})
		want, scale := map[int64]float64{}, share(s.hasher.Hash(byHash[s.capacity])-1)
		for _, k := range byHash[:s.capacity] {
			want[counts[k]]++
		}
		bins := must.Get(s.Histogram())
		if len(bins) != len(want) || slices.ContainsFunc(bins, func(b Bin) bool { return b.Items != want[b.Frequency]/scale }) {
			t.Errorf("%s: the histogram isn't that of the lowest hashes", name)
		}

		wide := empty.Clone()
		must.Do(wide.AddWeighted(byHash[0], 1<<40))
		must.Do(wide.AddBatch(keys))
		must.Do(s.AddWeighted(byHash[0], 1<<40))
		if !bytes.Equal(stored(s), stored(wide)) {
			t.Errorf("%s: a large weight gives other bytes when it comes last", name)
		}
	}
}
