// Package golomb packs whole numbers into bits, lowest bit first, with Rice's
// code for gaps between hashes and an exponential Golomb code for counts.
package golomb

import (
	"encoding/binary"
	"math/bits"
)

// Zigzag maps 0, -1, 1, -2, ... to 0, 1, 2, 3, ...
func Zigzag(x int64) uint64 { return uint64(x<<1 ^ x>>63) }

// Unzigzag is the inverse of Zigzag.
func Unzigzag(u uint64) int64 { return int64(u>>1) ^ -int64(u&1) }

// Writer collects bits. The zero value is ready.
type Writer struct {
	data    []byte
	pending uint64
	used    uint
}

// Bits writes the low n bits of x, for n up to 64.
func (w *Writer) Bits(x uint64, n uint) {
	x &= 1<<n - 1
	w.pending |= x << w.used
	if w.used += n; w.used >= 64 {
		w.data = binary.LittleEndian.AppendUint64(w.data, w.pending)
		w.used -= 64
		w.pending = x >> (n - w.used)
	}
}

func (w *Writer) unary(zeros uint64) {
	for ; zeros >= 64; zeros -= 64 {
		w.Bits(0, 64)
	}
	w.Bits(1<<zeros, uint(zeros)+1)
}

// Rice writes x>>order in unary, and then the low order bits of x.
func (w *Writer) Rice(x uint64, order uint) {
	w.unary(x >> order)
	w.Bits(x, order)
}

// Numbers writes the order that codes xs shortest, and then for each number
// the length of x>>order in unary and the bits that this leaves open.
func (w *Writer) Numbers(xs []uint64) {
	order := bestOrder(xs)
	w.Bits(uint64(order), 6)
	for _, x := range xs {
		length := uint(bits.Len64(x >> order))
		w.unary(uint64(length))
		w.Bits(x, order+max(length, 1)-1)
	}
}

func bestOrder(xs []uint64) uint {
	var lengths [65]int
	longest := 0
	for _, x := range xs {
		lengths[bits.Len64(x)]++
		longest = max(longest, bits.Len64(x))
	}
	best, least := 0, 0
	for order := range min(longest+1, 64) {
		cost := 0
		for length, n := range lengths[:longest+1] {
			cost += n * (order + max(2*(length-order), 1))
		}
		if order == 0 || cost < least {
			best, least = order, cost
		}
	}
	return uint(best)
}

// Bytes returns what was written, padded with zero bits to a whole byte.
func (w *Writer) Bytes() []byte {
	return binary.LittleEndian.AppendUint64(w.data, w.pending)[:len(w.data)+int(w.used+7)/8]
}

// Reader reads what a Writer wrote. After a fault its results mean nothing,
// and Done reports false.
type Reader struct {
	data []byte
	at   uint64 // in bits
	bad  bool
}

// NewReader returns a Reader of data.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

// window is how many of the bits from peek are valid.
const window = 56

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
			if high := uint64(bits.TrailingZeros64(ahead | 1<<63)); high+uint64(order) < window {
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

// shortNumbers reads numbers for as long as two at a time are in one word.
func shortNumbers(xs []uint64, data []byte, at, order uint64) (n int, end uint64) {
	one := func(ahead uint64) (x, used uint64) {
		length := uint64(bits.TrailingZeros64(ahead | 1<<63))
		lead := (length + 63) >> 6 // 0 or 1
		open := order + length - lead
		return ahead>>1>>(length%64)&(1<<(open%64)-1) | lead<<(open%64), length + 1 + open
	}
	for ; n+1 < len(xs) && at/8+8 <= uint64(len(data)); n += 2 {
		ahead := binary.LittleEndian.Uint64(data[at/8:]) >> (at % 8)
		first, used := one(ahead)
		second, more := one(ahead >> (used % 64))
		if used+more > window {
			break
		}
		xs[n], xs[n+1], at = first, second, at+used+more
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
