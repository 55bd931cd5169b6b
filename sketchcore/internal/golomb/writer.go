package golomb

import (
	"encoding/binary"
	"slices"
)

// Writer collects bits. The zero value is ready.
type Writer struct {
	data    []byte
	pending uint64 // the bits after data
	used    uint   // their number, which is below 8
}

// Reset empties the Writer, and keeps its memory.
func (w *Writer) Reset() { *w = Writer{data: w.data[:0]} }

// Position returns the number of bits that have been written.
func (w *Writer) Position() int64 { return 8*int64(len(w.data)) + int64(w.used) }

// grow makes room for so many more bits.
func (w *Writer) grow(bits int) {
	const overshoot = 16 // each store is of a whole word
	w.data = slices.Grow(w.data, bits/8+overshoot)
}

// Bits writes the low n bits of x, for n up to 64.
func (w *Writer) Bits(x uint64, n uint) {
	if n > window {
		w.Bits(x, 32)
		x, n = x>>32, n-32
	}
	w.pending |= x & (1<<n - 1) << w.used
	w.used += n
	w.data = binary.LittleEndian.AppendUint64(w.data, w.pending)[:len(w.data)+int(w.used/8)]
	w.pending, w.used = w.pending>>(w.used&^7), w.used%8
}

// Words writes all 64 bits of each number.
func (w *Writer) Words(xs []uint64) {
	w.grow(64 * len(xs))
	out, pending, used := w.data[len(w.data):][:8*len(xs)], w.pending, w.used%8
	for i, x := range xs {
		binary.LittleEndian.PutUint64(out[8*i:], pending|x<<used)
		pending = x >> 1 >> (63 - used)
	}
	w.data, w.pending = w.data[:len(w.data)+len(out)], pending
}

// Copy writes the bits of data from one position up to another.
func (w *Writer) Copy(data []byte, from, to int64) {
	r := Reader{data: data, at: uint64(from)}
	copyBits := func(n int64) { w.Bits(r.Bits(uint(n)), uint(n)) }
	copyBits(min(-from&7, to-from)) // up to a whole byte of data
	whole := data[min(r.at/8, uint64(len(data))):][:(to-r.Position())/64*8]
	r.at += 8 * uint64(len(whole))
	start := len(w.data)
	w.data = append(w.data, whole...)
	if out, pending, used := w.data[start:], w.pending, w.used%8; used != 0 {
		for ; len(out) >= 8; out = out[8:] {
			x := binary.LittleEndian.Uint64(out)
			binary.LittleEndian.PutUint64(out, pending|x<<used)
			pending = x >> 1 >> (63 - used)
		}
		w.pending = pending
	}
	copyBits(to - r.Position())
}

func (w *Writer) unary(zeros uint64) {
	for ; zeros >= window; zeros -= window {
		w.Bits(0, window)
	}
	w.Bits(1<<zeros, uint(zeros)+1)
}

// Rice writes x>>order in unary, and then the low order bits of x.
func (w *Writer) Rice(x uint64, order uint) {
	w.unary(x >> order)
	w.Bits(x, order)
}

// Rices calls Rice for each number.
func (w *Writer) Rices(xs []uint64, order uint) {
	w.grow(len(xs) * window)
	for len(xs) > 0 {
		if xs = xs[w.shortRices(xs, order%64):]; len(xs) > 0 {
			w.Rice(xs[0], order)
			xs = xs[1:]
			w.grow(len(xs) * window)
		}
	}
}

// shortRices writes numbers for as long as their codes fit in the window, and returns how many.
func (w *Writer) shortRices(xs []uint64, order uint) (n int) {
	out, at, pending, used := w.data[:cap(w.data)], uint(len(w.data)), w.pending, w.used
	for ; n < len(xs) && order < window; n++ {
		high := xs[n] >> (order % 64)
		if high >= uint64(window-order) {
			break
		}
		pending |= (xs[n]&(1<<(order%64)-1)*2 + 1) << ((used + uint(high)) % 64)
		used += uint(high) + 1 + order
		binary.LittleEndian.PutUint64(out[at:], pending)
		at, pending, used = at+used/8, pending>>(used&56), used%8
	}
	w.data, w.pending, w.used = out[:at], pending, used
	return n
}

// Numbers writes the order that codes xs shortest, and then for each number
// the length of x>>order in unary and the bits that this leaves open.
func (w *Writer) Numbers(xs []uint64) {
	order, size, longest := bestOrder(xs)
	w.Bits(uint64(order), 6)
	w.grow(size)
	var codes [128]code // by a number's bit length
	for whole := range longest + 1 {
		length := max(whole, order) - order
		open := order + max(length, 1) - 1
		codes[whole] = code{1<<length - uint64(min(length, 1))<<(open+length+1), uint8(length + 1), uint8(length + 1 + open)}
	}
	for len(xs) > 0 {
		if xs = xs[w.shortNumbers(xs, &codes):]; len(xs) > 0 {
			length := uint(bitLength(xs[0] >> order))
			w.unary(uint64(length))
			w.Bits(xs[0], order+max(length, 1)-1)
			xs = xs[1:]
		}
	}
}

// code says that x is written as the size bits of x<<shift + offset. The offset ends the
// unary part, and takes away x's leading 1 where that part implies it.
type code struct {
	offset      uint64
	shift, size uint8
}

// shortNumbers writes numbers for as long as their codes fit in the window, and returns how many.
func (w *Writer) shortNumbers(xs []uint64, codes *[128]code) (n int) {
	out, at, pending, used := w.data[:cap(w.data)], uint(len(w.data)), w.pending, w.used
	for ; n < len(xs); n++ {
		c := &codes[bitLength(xs[n])%128]
		if c.size > window {
			break
		}
		pending |= (xs[n]<<(c.shift%64) + c.offset) << (used % 64)
		used += uint(c.size)
		binary.LittleEndian.PutUint64(out[at:], pending)
		at, pending, used = at+used/8, pending>>(used&56), used%8
	}
	w.data, w.pending, w.used = out[:at], pending, used
	return n
}

// bestOrder also returns the bits that xs then take, and their largest bit length.
func bestOrder(xs []uint64) (best uint, least int, longest uint) {
	var lengths [128]int
	for _, x := range xs {
		lengths[bitLength(x)%128]++
	}
	for longest = 64; longest > 0 && lengths[longest] == 0; {
		longest--
	}
	for order := range int(min(longest+1, 64)) {
		cost := 0
		for length, n := range lengths[:longest+1] {
			cost += n * (order + max(2*(length-order), 1))
		}
		if order == 0 || cost < least {
			best, least = uint(order), cost
		}
	}
	return best, least, longest
}

// Bytes returns what was written, padded with zero bits to a whole byte.
func (w *Writer) Bytes() []byte {
	if w.used == 0 {
		return w.data
	}
	return append(w.data, byte(w.pending))
}
