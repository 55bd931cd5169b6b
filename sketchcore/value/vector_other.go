//go:build !amd64 || purego

package value

// Without vector kernels, the scalar loops of the callers do all the work.

func hashVector([]uint64, []Key, uint64) (done int)        { return 0 }
func belowVector(_, _ []uint64, _ uint64) (read, kept int) { return 0, 0 }
func cellVector([]Key, []Cell) (done int, longest uint32)  { return 0, 0 }
