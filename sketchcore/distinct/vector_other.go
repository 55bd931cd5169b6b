//go:build !amd64 || purego

package distinct

func markMany(words, hashes []uint64, p uint8) int { return markAll(words, hashes, 1<<p) }

func locateVector([]uint64, uint8) int { return 0 }

// prefetch loads a word of each cache line. Loads in a row miss together, where
// the updates would miss in turn. The result keeps them from being dropped.
//
//go:noinline
func prefetch(words []uint64) (sum uint64) {
	for i := 0; i < len(words); i += 8 {
		sum += words[i]
	}
	return sum
}
