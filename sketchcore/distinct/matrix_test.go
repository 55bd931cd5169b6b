package distinct

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// anyLevel returns hashes of every level. Half of them start with a run of ones,
// which a conversion to floating point would round up.
func anyLevel(rng *rand.Rand, n int) []uint64 {
	hashes := make([]uint64, n)
	for i := range hashes {
		hashes[i] = (rng.Uint64() | -rng.Uint64N(2)<<4) >> rng.IntN(65)
	}
	return hashes
}

func TestKernelsFindThePortableCells(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for p := uint8(minPrecision); p <= maxPrecision; p++ {
		hashes := anyLevel(rng, 1000)
		cells := slices.Clone(hashes)
		done := locateVector(cells, p)
		if done == 0 {
			t.Skip("this CPU has no kernel")
		}
		for i := range done {
			if want := cell(hashes[i], 1<<p); cells[i] != want {
				t.Fatalf("p = %d: hash %#x has cell %d, want %d", p, hashes[i], cells[i], want)
			}
		}
	}
}

func TestKernelsStopAtALevelThatIsMissing(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for n := range 300 {
		p := uint8(minPrecision + n%7)
		levels := levelCount(p) - n%3
		hashes := anyLevel(rng, n)
		for i := range hashes[:n*3/4] {
			hashes[i] |= 1 << (64 - levels)
		}
		got, want := make([]uint64, levels*levelWords(p)), make([]uint64, levels*levelWords(p))
		if a, b := markMany(got, hashes, p), markAll(want, hashes, 1<<p); a != b || !slices.Equal(got, want) {
			t.Fatalf("%d hashes at p = %d: marked %d, want %d; same bits: %v", n, p, a, b, slices.Equal(got, want))
		}
	}
}
