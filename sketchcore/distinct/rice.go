package distinct

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// A level is stored as the gaps between its rarer bits, in Rice's code. That is
// a few percent above the entropy, which an arithmetic coder would reach, but
// it costs a step per rare bit and not per bit, and decoding is what limits a
// merge of stored sketches. All the remainders come first and then all the
// unary quotients, so that no gap has to wait for the length of the one before.

// levelCode is how a level is stored. It follows from the number of set bits.
type levelCode struct {
	rare  int    // the number of bits that have the rarer value
	flip  uint64 // all ones if that value is 0
	shift uint   // the width of a remainder; 0 means that the level is stored raw
}

func codeFor(ones, buckets int) levelCode {
	c := levelCode{rare: ones}
	if 2*ones > buckets {
		c = levelCode{rare: buckets - ones, flip: math.MaxUint64}
	}
	// Denser levels would save under a fifth of their bytes, for most of the time.
	if c.rare > 0 && c.rare <= buckets/4 {
		c.shift = uint(bits.Len(uint((buckets-c.rare/2)/c.rare)) - 1)
	}
	return c
}

func (c levelCode) raw() bool { return c.rare > 0 && c.shift == 0 }

// window returns the bits of data from the given one on, at least 57 of them,
// with zeros past the end.
func window(data []byte, bit uint) uint64 {
	if i := bit / 8; i+8 <= uint(len(data)) {
		return binary.LittleEndian.Uint64(data[i:]) >> (bit % 8)
	}
	var w uint64
	for i := uint(len(data)); i > bit/8; i-- {
		w = w<<8 | uint64(data[i-1])
	}
	return w >> (bit % 8)
}

// appendLevel appends the code of a level.
func (c levelCode) appendLevel(out []byte, level []uint64) []byte {
	if c.raw() {
		for _, w := range level {
			out = binary.LittleEndian.AppendUint64(out, w)
		}
		return out
	}
	start := len(out)
	remainder, quotient := uint(0), uint(c.rare)*c.shift
	longest := quotient + uint(c.rare) + uint(64*len(level))>>c.shift
	out = append(out, make([]byte, longest/8+8)...)
	code, next := out[start:], uint(0)
	for i, w := range level {
		for w ^= c.flip; w != 0; w &= w - 1 {
			bucket := uint(64*i + bits.TrailingZeros64(w))
			gap := bucket - next
			next = bucket + 1

			at := code[remainder/8:]
			low := uint64(gap&(1<<c.shift-1)) << (remainder % 8)
			binary.LittleEndian.PutUint64(at, binary.LittleEndian.Uint64(at)|low)
			remainder += c.shift

			quotient += gap >> c.shift
			code[quotient/8] |= 1 << (quotient % 8)
			quotient++
		}
	}
	return out[:start+int(quotient+7)/8]
}

// readLevel fills a zeroed level from the front of data. It returns the length
// of the code, and false if appendLevel can't have written it.
func (c levelCode) readLevel(level []uint64, data []byte) (int, bool) {
	if c.raw() {
		if len(data) < 8*len(level) {
			return 0, false
		}
		for i := range level {
			level[i] = binary.LittleEndian.Uint64(data[8*i:])
		}
		ones := c.rare
		if c.flip != 0 {
			ones = 64*len(level) - c.rare
		}
		return 8 * len(level), onesIn(level) == ones
	}
	end, ok := readGaps(level, data, uint(c.rare), c.shift)
	if c.flip != 0 {
		for i := range level {
			level[i] = ^level[i]
		}
	}
	return int(end+7) / 8, ok && window(data, end)&(1<<(-end%8)-1) == 0
}

// readGaps sets the n bits that data codes, and returns the code's bit length.
func readGaps(level []uint64, data []byte, n, shift uint) (uint, bool) {
	const stride = 56
	var quotients [stride]uint
	var remainder uint
	cursor := gapCursor{bucket: math.MaxUint64}
	end := n * shift
	for base := end; n > 0; base += stride {
		if base/8 >= uint(len(data)) {
			return 0, false
		}
		w := window(data, base) & (1<<stride - 1)
		found := quotients[:min(uint(bits.OnesCount64(w)), n)]
		for i := range found {
			stop := base + uint(bits.TrailingZeros64(w))
			found[i], end = stop-end, stop+1
			w &= w - 1
		}
		n -= uint(len(found))
		for len(found) > 0 {
			some := found[:min(uint(len(found)), stride/shift)]
			if !cursor.advance(level, some, window(data, remainder), shift) {
				return 0, false
			}
			found, remainder = found[len(some):], remainder+uint(len(some))*shift
		}
	}
	return end, true
}

// gapCursor is the last bit that was set, and a copy of its word: reading that
// back from memory would make each gap wait for the store before it.
type gapCursor struct{ bucket, word uint64 }

func (c *gapCursor) advance(level []uint64, quotients []uint, remainders uint64, shift uint) bool {
	bucket, word, unit := c.bucket, c.word, uint64(1)<<(shift&63)
	for _, q := range quotients {
		next := bucket + uint64(q)*unit + remainders&(unit-1) + 1
		remainders >>= shift & 63
		if next^bucket >= 64 {
			word = 0
		}
		bucket = next
		word |= 1 << (bucket % 64)
		if bucket/64 >= uint64(len(level)) {
			return false
		}
		level[bucket/64] = word
	}
	c.bucket, c.word = bucket, word
	return true
}
