//go:build !amd64 || purego

package tower

func addVector(_ []int32, hashes []uint64, _ uint64, _ uint, _ int32) []uint64 { return hashes }
