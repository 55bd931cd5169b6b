package datasketches

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/apache/datasketches-go/hll"
)

// An HLL blob starts as a list of coupons, then is a hash set of them, and in the end has
// registers of 4, 6 or 8 bits. A coupon is 26 bits of a value's hash under its register value.
const (
	hllListMode, hllSetMode, hllRegistersMode = 0, 1, 2
	hll4Bits, hll6Bits, hll8Bits              = 0, 1, 2

	couponHashBits = 26
)

// The places of an HLL blob's fields.
const (
	hllLgKAt, hllLgTableAt, hllFlagsAt, hllModeAt = 3, 4, 5, 7

	hllListCountAt, hllListAt = 6, 8
	hllSetCountAt, hllSetAt   = 8, 12

	hllLowestAt, hllEstimateAt, hllSumsAt            = 6, 8, 16
	hllLowestCountAt, hllOverflowsAt, hllRegistersAt = 32, 36, 40
)

// The flags of an HLL blob.
const (
	hllEmpty     = 4
	hllCompact   = 8
	hllMerged    = 16 // it has no running estimate
	hllStaleSums = 32
)

func parseHLL(data []byte) (*HLL, error) {
	lgK, mode, width := int(data[hllLgKAt]), data[hllModeAt]&3, data[hllModeAt]>>2
	if lgK < hllSizing.minLgK || lgK > hllSizing.maxLgK || mode > hllRegistersMode || width > hll8Bits {
		return nil, damaged("its lgK is %d and its mode %#x", lgK, data[hllModeAt])
	}
	s := &HLL{rowCount: unknownRows, lgK: lgK, source: bytes.Clone(data)}
	var err error
	if mode == hllRegistersMode {
		s.base, err = parseRegisters(s.source, lgK, width)
	} else if data, err = sortedCoupons(data); err == nil {
		s.base, err = inLibrary(func() (hll.HllSketch, error) { return hll.NewHllSketchFromSlice(data, true) })
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// sortedCoupons checks a blob of coupons, and returns its compact form with them in order.
// That form doesn't depend on the order of the rows, nor on where a table had its entries.
func sortedCoupons(data []byte) ([]byte, error) {
	const mostListed = 7
	start, count, most := hllListAt, int64(data[hllListCountAt]), int64(mostListed)
	if data[hllModeAt]&3 == hllSetMode {
		if err := atLeast(data, hllSetAt); err != nil {
			return nil, err
		}
		// A set has up to k/8 slots, and fills three quarters of them.
		start, count, most = hllSetAt, uint32At(data, hllSetCountAt), 3<<data[hllLgKAt]/32
	}
	slots := count
	if data[hllFlagsAt]&hllCompact == 0 {
		slots = 1 << min(data[hllLgTableAt], 32)
	}
	if err := exactly(data, int64(start)+4*slots); err != nil {
		return nil, err
	}
	coupons := make([]uint32, 0, slots)
	for at := start; at < len(data); at += 4 {
		if coupon := le.Uint32(data[at:]); coupon != 0 {
			coupons = append(coupons, coupon)
		}
	}
	slices.Sort(coupons)
	listed := int64(len(coupons))
	coupons = slices.Compact(coupons)
	switch isEmpty := data[hllFlagsAt]&hllEmpty != 0; {
	case count > most || listed != count || isEmpty != (count == 0):
		return nil, damaged("it declares %d values, holds %d, and has room for %d", count, listed, most)
	case int64(len(coupons)) < count || count > 0 && coupons[0]>>couponHashBits == 0:
		return nil, damaged("it holds a value twice, or one that no hash gives")
	}
	sorted := append(make([]byte, 0, start+4*len(coupons)), data[:start]...)
	sorted[hllFlagsAt] |= hllCompact
	for _, coupon := range coupons {
		sorted = le.AppendUint32(sorted, coupon)
	}
	return sorted, nil
}

// parseRegisters returns a sketch that keeps data, and doesn't change it.
func parseRegisters(data []byte, lgK int, width byte) (hll.HllSketch, error) {
	counts, err := countRegisters(data, lgK, width)
	if err != nil {
		return nil, err
	}
	if width != hll8Bits || data[hllFlagsAt]&hllStaleSums == 0 { // the library works those out again
		if err := checkSums(data, counts); err != nil {
			return nil, err
		}
	}
	return inLibrary(func() (hll.HllSketch, error) {
		sketch, err := hll.NewHllSketchFromSlice(data, true)
		if err != nil {
			return nil, err
		}
		if data[hllFlagsAt]&hllCompact == 0 && len(data) != sketch.GetUpdatableSerializationBytes() {
			return nil, errors.New("its length is not that of its registers and their table")
		}
		estimate, err := sketch.GetEstimate()
		return sketch, cmp.Or(err, checkEstimate(estimate))
	})
}

func (s *HLL) estimates() (running, fromContents float64, lgK int, err error) {
	running, _ = s.base.GetEstimate() // parseHLL has tried it
	fromContents, err = s.base.GetCompositeEstimate()
	return running, fromContents, s.lgK, err
}

// registerCounts has the number of registers with each value. Only those below 64 can occur.
type registerCounts [256 + 16]int

// countRegisters checks a blob's length, and the values of its registers.
func countRegisters(data []byte, lgK int, width byte) (*registerCounts, error) {
	const valueBits = 6
	var counts registerCounts
	var err error
	switch k := 1 << lgK; width {
	case hll4Bits:
		err = countNibbles(&counts, data, k)
	case hll6Bits:
		err = exactly(data, int64(hllRegistersAt+k*valueBits/8+1))
		for i := 0; i < k && err == nil; i++ {
			bit := i * valueBits
			counts[le.Uint16(data[hllRegistersAt+bit/8:])>>(bit%8)%(1<<valueBits)]++
		}
	default:
		if err = exactly(data, int64(hllRegistersAt+k)); err == nil {
			for _, r := range data[hllRegistersAt:] {
				counts[r]++
			}
		}
	}
	if err == nil && slices.Max(counts[1<<valueBits:]) > 0 {
		err = damaged("a register is above 63")
	}
	return &counts, err
}

// countNibbles counts registers of 4 bits. Each holds its excess over the lowest, or else
// a mark that its value is in the table of coupons that follows.
func countNibbles(counts *registerCounts, data []byte, k int) error {
	const mark = 15
	tableAt := hllRegistersAt + k/2
	if err := atLeast(data, int64(tableAt)); err != nil {
		return err
	}
	nibbles, lowest, overflows := data[hllRegistersAt:tableAt], int(data[hllLowestAt]), uint32At(data, hllOverflowsAt)
	slots := overflows
	if data[hllFlagsAt]&hllCompact == 0 {
		slots = int64(len(data)-tableAt) / 4 // an empty table doesn't declare its size
		if overflows > 0 {
			slots = 1 << min(data[hllLgTableAt], 32)
		}
	}
	if err := exactly(data, int64(tableAt)+4*slots); err != nil {
		return err
	}
	for _, pair := range nibbles {
		counts[lowest+int(pair&mark)]++
		counts[lowest+int(pair>>4)]++
	}
	marked, listed := int64(counts[lowest+mark]), int64(0)
	counts[lowest+mark] = 0
	for at := tableAt; at < len(data); at += 4 {
		coupon := le.Uint32(data[at:])
		if coupon == 0 {
			continue
		}
		i, register := int(coupon)&(k-1), int(coupon>>couponHashBits)
		if nibbles[i/2]>>(i%2*4)&mark != mark || register < lowest+mark {
			return damaged("its table has a register that needs no entry")
		}
		counts[register]++
		listed++
	}
	if marked != overflows || listed != overflows {
		return damaged("it declares %d large registers, marks %d and lists %d", overflows, marked, listed)
	}
	return nil
}

// checkSums compares the header's summary of the registers, which estimates are made from, with the registers.
func checkSums(data []byte, counts *registerCounts) error {
	sum := 0.0
	for register, n := range counts {
		sum += math.Ldexp(float64(n), -register)
	}
	// The header's sum was kept up step by step, from k down, in two parts.
	rounding := 1e-9 + float64(1e-6*sum)
	low, high := float64At(data, hllSumsAt), float64At(data, hllSumsAt+8)
	zeros := uint32At(data, hllLowestCountAt)
	if data[hllLowestAt] > 0 {
		zeros = 0
	}
	if !(math.Abs(low+high-sum) <= rounding) || zeros != int64(counts[0]) {
		return damaged("its header doesn't agree with its registers")
	}
	return nil
}
