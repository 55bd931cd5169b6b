//go:build !amd64 || purego

package squares

func countUntilFull(groups []narrow, hashes []uint64) int { return countEach(groups, hashes) }
