//go:build !amd64 || purego

package squares

func (t *Table) addSome(hashes []uint64, weights []int64) int { return t.addEach(hashes, weights) }
