package cells

import (
	"encoding/binary"
	"math"
	"math/bits"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// The key of long text is its XXH3 hash, which takes a different path for each
// class of lengths. Real text mixes the classes, so hashing it row by row spends
// most of its time on mispredicted branches. Here the rows are first listed by
// class, without a branch, and each list then has a straight loop.

// The constants of XXH3, and the words of its default secret.
const (
	lengthPrime = 0x9e3779b185ebca87
	finalPrime  = 0x165667919e3779f9

	secret0, secret1, secret2, secret3 = 0xbe4ba423396cfeb8, 0x1cad21f72c81017c, 0xdb979083e96dd4de, 0x1f67b3b7a4a44072
	secret4, secret5, secret6, secret7 = 0x78e5c0cc4ee679cb, 0x2172ffcc7dd05a82, 0x8e2443f7744608b8, 0x4c263a81e69035e0
)

// roundSecrets has four words for each round, which takes 16 more bytes from each
// end of the text.
var roundSecrets = [4][4]uint64{
	{secret0, secret1, secret2, secret3},
	{secret4, secret5, secret6, secret7},
	{0xcb00c391bb52283c, 0xa32e531b8b65d088, 0x4ef90da297486471, 0xd8acdea946ef1938},
	{0x3f349ce33f76faa8, 0x1d4f0bc7c7bbdcf9, 0x3159b4cd4be0518a, 0x647378d9c97e9fc8},
}

// Hasher gives cells their keys. It reuses its memory.
type Hasher struct{ rows []int32 }

// Keys sets keys[i] to the key of cells[i]. Every cell must hold text.
func (h *Hasher) Keys(keys []value.Key, cells []value.Cell) {
	keys = keys[:len(cells)]
	startsShort := len(cells) == 0 || cells[0].Short()
	if startsShort && value.CellKeys(keys, cells) {
		return
	}
	h.rows = selectLengths(h.rows, cells, value.ShortText+1, math.MaxUint32)
	if !startsShort && len(h.rows) < len(cells) {
		value.CellKeys(keys, cells)
	}
	if 8*len(h.rows) < len(cells) { // too few to pay for three more passes
		hashOneByOne(keys, cells, h.rows)
		return
	}
	left := len(h.rows)
	h.rows = selectLengths(h.rows, cells, 17, 32)
	hashUpTo32(keys, cells, h.rows)
	if left -= len(h.rows); left == 0 {
		return
	}
	h.rows = selectLengths(h.rows, cells, value.ShortText+1, 16)
	hashUpTo16(keys, cells, h.rows)
	h.hashOver32(keys, cells, left-len(h.rows))
}

func hashOneByOne(keys []value.Key, cells []value.Cell, rows []int32) {
	for _, row := range rows {
		keys[row] = value.TextBytesKey(Bytes(&cells[row]))
	}
}

func wordAt(text *byte, offset uint64) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(unsafe.Pointer(text), offset))[:])
}

func fold(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return high ^ low
}

func finish(sum uint64) value.Key {
	sum = (sum ^ sum>>37) * finalPrime
	return value.Key(sum ^ sum>>32)
}

func hashUpTo16(keys []value.Key, cells []value.Cell, rows []int32) {
	for _, row := range rows {
		text, n := Pointer(&cells[row]), length(&cells[row])
		head, tail := wordAt(text, 0)^(secret3^secret4), wordAt(text, n-8)^(secret5^secret6)
		keys[row] = finish(n + bits.ReverseBytes64(head) + tail + fold(head, tail))
	}
}

// hashOver32 takes the classes that need two, three and four rounds in turn.
func (h *Hasher) hashOver32(keys []value.Key, cells []value.Cell, left int) {
	for rounds := 2; rounds <= len(roundSecrets) && left > 0; rounds++ {
		h.rows = selectLengths(h.rows, cells, uint32(32*rounds-31), uint32(32*rounds))
		hashRounds(keys, cells, h.rows, rounds)
		left -= len(h.rows)
	}
	if left > 0 { // past 128 bytes, a branch is little beside the rest
		h.rows = selectLengths(h.rows, cells, 129, math.MaxUint32)
		hashOneByOne(keys, cells, h.rows)
	}
}

// hashEachInRounds hashes rows whose lengths all take so many rounds.
func hashEachInRounds(keys []value.Key, cells []value.Cell, rows []int32, rounds int) {
	for _, row := range rows {
		text, n := Pointer(&cells[row]), length(&cells[row])
		sum := n * lengthPrime
		for round, secret := range roundSecrets[:rounds] {
			inset := 16 * uint64(round)
			sum += fold(wordAt(text, inset)^secret[0], wordAt(text, inset+8)^secret[1])
			sum += fold(wordAt(text, n-inset-16)^secret[2], wordAt(text, n-inset-8)^secret[3])
		}
		keys[row] = finish(sum)
	}
}
