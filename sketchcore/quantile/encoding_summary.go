package quantile

import (
	"math"
	"math/bits"

	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
)

// The flags of a stored summary.
const (
	unitMask     = 3
	hasFractions = 4
	hasVariances = 8
	hasInherited = 16
	allFlags     = 31
)

const (
	// storedBytesPerK keeps a sketch of the default size within 24,000 bytes.
	storedBytesPerK = 54
	// varianceShift leaves a stored variance its exponent and 8 bits of its fraction.
	varianceShift = 44
	// largestStored bounds each stored figure of error, so that sums of them are finite.
	// Only a forged sketch comes near it.
	largestStored = 0x1p200
)

// prepareToStore thins a summary to its stored size, and rounds its variances.
func (m *summary) prepareToStore(b budget) {
	m.thinToFit(b, 1, func(m *summary) bool { return m.itemsStoredBytes() <= storedBytesPerK*b.k })
	if m.variance == 0 {
		return
	}
	// Rounding up each time would inflate the variance of a sketch that is stored after
	// each row, so it is rounded at random.
	coins := m.coins()
	for i := range m.items {
		variance := math.Float64bits(lesser(m.items[i].variance, largestStored)) + coins.next()>>(64-varianceShift)
		m.items[i].variance = math.Float64frombits(variance >> varianceShift << varianceShift)
	}
}

// itemsStoredBytes returns a little more than the items take in a payload.
func (m *summary) itemsStoredBytes() (size int) {
	all := zeroKey
	for i := range m.items {
		all |= m.items[i].value
	}
	uvarintBytes := func(x uint64) int { return (bits.Len64(x|1) + 6) / 7 }
	shift, previous := bits.TrailingZeros64(all), item{}
	for _, it := range m.items {
		step := varianceCode(it.variance) - varianceCode(previous.variance)
		size += uvarintBytes((it.value-previous.value)>>shift) + uvarintBytes(2*uint64(max(step, -step)+1))
		if previous = it; m.fractional {
			size += 8
		} else {
			size += uvarintBytes(uint64(it.weight))
		}
	}
	return size
}

func varianceCode(variance float64) int64 { return int64(math.Float64bits(variance) >> varianceShift) }

// writeItems stores the values and their weights.
func writeItems(w *blob.Writer, m *summary, space *workspace) {
	space.keys = space.keys[:0]
	for i := range m.items {
		space.keys = append(space.keys, m.items[i].value)
	}
	writeRun(w, space.keys)
	for _, it := range m.items {
		if m.fractional {
			w.Float64(it.weight)
		} else {
			w.Uvarint(uint64(it.weight))
		}
	}
}

// readItems reads what writeItems wrote. Unless the payload has a total of its own, it
// counts their weights.
func (s *Sketch) readItems(r *blob.Reader, most int, count bool) {
	keys, m := readRun(r, most), &s.ranks.summary
	m.items = make([]item, len(keys))
	for i, x := range keys {
		var weight float64
		if m.fractional {
			weight = r.Float64()
		} else {
			whole := r.Uvarint()
			if weight = float64(whole); count {
				s.claim(r, 1, whole)
			}
		}
		if m.items[i] = (item{value: x, weight: weight}); !(weight >= minWeight) || i > 0 && x == keys[i-1] {
			r.Fail("a value is counted twice or not at all")
			return
		}
	}
}

func (s *Sketch) writeSummary(w *blob.Writer, m *summary, space *workspace) {
	w.Require(2)
	flags := byte(s.Unit())
	for flag, isSet := range map[byte]bool{hasFractions: m.fractional, hasVariances: m.variance > 0, hasInherited: !m.inherited.isZero()} {
		if isSet {
			flags |= flag
		}
	}
	w.Byte(flags)
	writeItems(w, m, space)
	if !m.fractional {
		w.Uvarint(uint64(s.total.whole))
	}
	if m.isLossless() {
		return
	}
	figure := func(x float64) { w.Float64(max(min(x, largestStored), -largestStored)) }
	w.Uint64(keyOf(m.sum))
	w.Uint64(m.state)
	if flags&hasVariances != 0 {
		figure(m.variance)
		for _, e := range m.echo {
			figure(e)
		}
		var previous int64
		for i := range m.items[:len(m.items)-1] {
			w.Varint(varianceCode(m.items[i].variance) - previous)
			previous = varianceCode(m.items[i].variance)
		}
	}
	if h := &m.inherited; flags&hasInherited != 0 {
		figure(h.compacted)
		figure(h.sampled)
		figure(h.block)
		writeRun(w, []key{h.low, h.high})
	}
}

func (s *Sketch) readSummary(r *blob.Reader) {
	m, flags := &s.ranks.summary, r.Byte()
	s.unit, m.fractional = Unit(flags&unitMask), flags&hasFractions != 0
	if s.readItems(r, math.MaxInt, false); len(m.items) == 0 || flags > allFlags {
		r.Fail("its summary is empty, or has unknown flags")
		return
	}
	weight := totalWeight(m.items)
	if !m.fractional {
		s.claim(r, 1, r.Uvarint())
	} else if weight <= 1<<63 {
		s.count(amountOf(min(weight, 0x1p63-0x1p10)))
	}
	// Sums of weights above 2^53 are rounded, and so is the total of tiny ones.
	if total := s.total.float(); total == 0 || math.Abs(total-weight) > float64(1e-6*total)+0x1p-63 {
		r.Fail("its weights don't add up to its rows")
	}
	if m.sum = sumOf(m.items); flags&(hasVariances|hasInherited) == 0 {
		return
	}
	figure := func(least float64) float64 {
		x := r.Float64()
		if !(x >= least && x <= largestStored) {
			r.Fail("its record of errors is out of range")
		}
		return x
	}
	m.sum, m.state = numberOf(r.Uint64()), r.Uint64()
	if flags&hasVariances != 0 {
		m.variance = figure(math.SmallestNonzeroFloat64)
		for i := range m.echo {
			m.echo[i] = figure(-largestStored)
		}
		var code int64
		for i := range m.items[:len(m.items)-1] {
			if code += r.Varint(); code < 0 || code > varianceCode(largestStored) {
				r.Fail("a variance is out of range")
				return
			}
			m.items[i].variance = math.Float64frombits(uint64(code) << varianceShift)
		}
	}
	if h := &m.inherited; flags&hasInherited != 0 {
		h.compacted, h.sampled, h.block = figure(0), figure(0), figure(0)
		h.low, h.high = readEnds(r)
	}
}

func readEnds(r *blob.Reader) (low, high key) {
	ends := readRun(r, 2)
	if len(ends) != 2 {
		r.Fail("it lacks a minimum or a maximum")
		return 0, 0
	}
	return ends[0], ends[1]
}
