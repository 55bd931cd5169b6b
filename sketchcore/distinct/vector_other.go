//go:build !amd64 || purego

package distinct

func markMany(words, hashes []uint64, p uint8) int { return markAll(words, hashes, 1<<p) }

func locateVector([]uint64, uint8) int { return 0 }

func dropKnown(_, hashes []uint64, _ uint64) int { return len(hashes) }
