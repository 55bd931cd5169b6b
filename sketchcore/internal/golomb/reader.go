package golomb

import (
	"encoding/binary"
	"math/bits"
)

// Reader reads what a Writer wrote. After a fault its results mean nothing,
// and Done reports false.
type Reader struct {
	data []byte
	at   uint64 // in bits
	bad  bool
}

// NewReader returns a Reader of data.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

// peek returns the next bits, of which at least window are valid.
func (r *Reader) peek() uint64 {
	if i := r.at / 8; i+8 <= uint64(len(r.data)) {
		return binary.LittleEndian.Uint64(r.data[i:]) >> (r.at % 8)
	}
	return r.peekAtEnd()
}

func (r *Reader) peekAtEnd() uint64 {
	var last [8]byte
	copy(last[:], r.data[min(r.at/8, uint64(len(r.data))):])
	return binary.LittleEndian.Uint64(last[:]) >> (r.at % 8)
}

// Position returns the number of bits that have been read.
func (r *Reader) Position() int64 { return int64(r.at) }

// Left returns the number of unread bits, which is negative past the end.
func (r *Reader) Left() int64 { return 8*int64(len(r.data)) - int64(r.at) }

// Bits reads n bits, for n up to 64.
func (r *Reader) Bits(n uint) uint64 {
	if n > window {
		low := r.Bits(32)
		return low | r.Bits(n-32)<<32
	}
	x := r.peek() & (1<<n - 1)
	r.at += uint64(n)
	return x
}

// Words fills xs with what Writer.Words wrote.
func (r *Reader) Words(xs []uint64) {
	// A word that starts within a byte ends in the ninth.
	n, shift := int(max(min(int64(len(xs)), (r.Left()-8)/64), 0)), r.at%8
	if n > 0 {
		data := r.data[r.at/8:]
		for i := range xs[:n] {
			nine := (*[9]byte)(data[8*i:])
			xs[i] = binary.LittleEndian.Uint64(nine[:])>>shift | uint64(nine[8])<<1<<(63-shift)
		}
		r.at += 64 * uint64(n)
	}
	for ; n < len(xs); n++ {
		xs[n] = r.Bits(64)
	}
}

func (r *Reader) unary() (zeros uint64) {
	for r.Left() > 0 {
		if n := uint64(bits.TrailingZeros64(r.peek())); n < window {
			r.at += n + 1
			return zeros + n
		}
		r.at += window
		zeros += window
	}
	r.bad = true
	return 0
}

// Rice fills xs with numbers of Rice's code.
func (r *Reader) Rice(xs []uint64, order uint) {
	data, at, mask := r.data, r.at, uint64(1)<<order-1
	for i := range xs {
		if at/8+8 <= uint64(len(data)) {
			ahead := binary.LittleEndian.Uint64(data[at/8:]) >> (at % 8)
			if high := uint64(lowZeros[uint8(ahead)]); high < 8 && high+uint64(order) < window {
				xs[i] = high<<(order%64) | ahead>>((high+1)%64)&mask
				at += high + 1 + uint64(order)
				continue
			}
		}
		r.at = at
		high := r.unary()
		r.bad = r.bad || high<<order>>order != high
		xs[i] = high<<order | r.Bits(order)
		at = r.at
	}
	r.at = at
}

// Numbers fills xs with what Writer.Numbers wrote.
func (r *Reader) Numbers(xs []uint64) {
	order := r.Bits(6)
	for len(xs) > 0 {
		n, at := shortNumbers(xs, r.data, r.at, order)
		if r.at, xs = at, xs[n:]; len(xs) > 0 {
			xs[0], xs = r.longNumber(uint(order)), xs[1:]
		}
	}
}

// step says how to read a number whose code starts with a given byte.
type step struct {
	mask, lead uint32 // the number is its open bits under mask, after a leading 1 or nothing
	skip, size uint8  // the bits before the open ones, and in all
}

// maxShortOrder leaves room for three codes in the window.
const maxShortOrder = window/3 - 1

// steps is by order and first byte. A code whose unary part is longer than that has a
// size that fits no window.
var steps = func() (steps [maxShortOrder + 1][256]step) {
	for order := range steps {
		for b, length := range lowZeros {
			open := uint8(order) + max(length, 1) - 1
			steps[order][b] = step{1<<open - 1, uint32(min(length, 1)) << open, length + 1, length + 1 + open}
		}
		steps[order][0].size = window + 1
	}
	return steps
}()

// shortNumbers reads numbers for as long as three at a time are in the window.
func shortNumbers(xs []uint64, data []byte, at, order uint64) (n int, end uint64) {
	if order > maxShortOrder {
		return 0, at
	}
	steps := &steps[order]
	for ; n+2 < len(xs) && at/8+8 <= uint64(len(data)); n += 3 {
		ahead, three := binary.LittleEndian.Uint64(data[at/8:])>>(at%8), (*[3]uint64)(xs[n:])
		read := func(x *uint64) uint64 {
			s := &steps[uint8(ahead)]
			*x = uint64(uint32(ahead>>(s.skip%64))&s.mask | s.lead)
			ahead >>= s.size % 64
			return uint64(s.size)
		}
		used := read(&three[0]) + read(&three[1]) + read(&three[2])
		if used > window {
			break
		}
		at += used
	}
	return n, at
}

func (r *Reader) longNumber(order uint) uint64 {
	length := r.unary()
	if length == 0 {
		return r.Bits(order)
	}
	if length+uint64(order) > 64 {
		r.bad = true
		return 0
	}
	open := order + uint(length) - 1
	return 1<<open | r.Bits(open)
}

// Done reports whether every read was sound and only the padding is left.
func (r *Reader) Done() bool { return !r.bad && r.Left() >= 0 && r.Left() < 8 && r.peek() == 0 }
