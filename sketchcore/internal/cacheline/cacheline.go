// Package cacheline aligns buffers to cache lines.
package cacheline

import "unsafe"

// Spare is how many words longer than needed the buffer must be.
const Spare = 7

// Align returns all but Spare of the words, starting at a cache line, so that no
// vector of them crosses one. Go aligns the stack to a word only.
func Align(room []uint64) []uint64 {
	return room[-uintptr(unsafe.Pointer(&room[0]))%64/8:][:len(room)-Spare]
}
