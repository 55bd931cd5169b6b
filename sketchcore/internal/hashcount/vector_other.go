//go:build !amd64 || purego

package hashcount

func (t *Table) countIndexed(hashes []uint64) { t.countEach(hashes) }
