package hashcount

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// BenchmarkCount counts hashes that the table has, in each of its forms.
func BenchmarkCount(b *testing.B) {
	for _, n := range []int{4000, 200_000} {
		rng := rand.New(rand.NewPCG(1, 1))
		hashes := make([]uint64, 1<<20)
		for i := range hashes {
			hashes[i] = rng.Uint64()
			if i >= n {
				hashes[i] = hashes[rng.IntN(n)]
			}
		}
		for _, expected := range []bool{false, true} {
			b.Run(fmt.Sprintf("%d/expected=%v", n, expected), func(b *testing.B) {
				var table Table
				if expected {
					table.Expect(n)
				}
				for b.Loop() {
					for batch := range slices.Chunk(hashes, 256) {
						table.Count(batch)
					}
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(hashes)), "ns/hash")
			})
		}
	}
}
