package datasketches

import (
	"bytes"
	"cmp"
	"encoding"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/apache/datasketches-go/common"
	"github.com/apache/datasketches-go/frequencies"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// A frequent-items blob is a header of one word if it is empty, and otherwise one of four
// words, a count for each item, and the items. A value has from its count to its count plus
// the blob's offset of rows. Its table has 2^lgMax slots at most, and fills three quarters.
const (
	frequentLgMaxAt, frequentLgTableAt, frequentFlagsAt = 3, 4, 5
	frequentItemsAt, frequentCountsAt                   = 8, 32

	frequentEmpty                = 5 // the libraries have used either bit
	frequentMinLg, frequentMaxLg = 3, 30
)

func frequentCapacity(lgSlots byte) int { return 3 << lgSlots / 4 }

func parseFrequent(data []byte, items Type) (encoding.BinaryMarshaler, error) {
	count, err := checkFrequentLength(data, items)
	if err != nil {
		return nil, err
	}
	// The library would start with a table of the size that the blob declares. This one grows.
	data = bytes.Clone(data)
	data[frequentLgTableAt] = frequentMinLg
	summary, err := inLibrary(func() (tally.Summary, error) {
		if items == FrequentText {
			return summarise(data, common.ItemSketchStringHasher{}, common.ItemSketchStringSerDe{}, value.Text)
		}
		return summarise(data, common.ItemSketchLongHasher{}, common.ItemSketchLongSerDe{}, value.Int)
	})
	if err != nil {
		return nil, err
	}
	if int64(len(summary.Counters)) != count {
		return nil, damaged("it holds an item twice, or one without rows")
	}
	summary.Capacity = frequentCapacity(data[frequentLgMaxAt])
	s, err := heavy.FromSummary(summary)
	if err != nil {
		return nil, damaged("%v", err)
	}
	return s, nil
}

// checkFrequentLength returns the number of items that the blob declares.
func checkFrequentLength(data []byte, items Type) (count int64, err error) {
	words, lgMax, isEmpty := data[0], data[frequentLgMaxAt], data[frequentFlagsAt]&frequentEmpty != 0
	switch {
	case lgMax < frequentMinLg || lgMax > frequentMaxLg || data[frequentLgTableAt] > lgMax:
		return 0, damaged("its table has 2^%d slots, of 2^%d at most", data[frequentLgTableAt], lgMax)
	case isEmpty && words == 1:
		return 0, exactly(data, headerBytes)
	case isEmpty || words != frequentCountsAt/8:
		return 0, damaged("its header has %d words", words)
	}
	if err := atLeast(data, frequentCountsAt); err != nil {
		return 0, err
	}
	if count = uint32At(data, frequentItemsAt); count > int64(frequentCapacity(lgMax)) {
		return 0, damaged("it declares %d items, and has room for %d", count, frequentCapacity(lgMax))
	}
	end := frequentCountsAt + 8*count
	if items == FrequentInteger {
		return count, exactly(data, end+8*count)
	}
	for range count { // each text has its length first
		if err := atLeast(data, end+4); err != nil {
			return 0, err
		}
		end += 4 + uint32At(data, int(end))
	}
	return count, exactly(data, end)
}

func summarise[T comparable](data []byte, hasher common.ItemSketchHasher[T], serde common.ItemSketchSerde[T], toValue func(T) value.Value) (tally.Summary, error) {
	sketch, err := frequencies.NewFrequencyItemsSketchFromSlice(data, hasher, serde)
	if err != nil {
		return tally.Summary{}, err
	}
	rows, err := sketch.GetFrequentItems(frequencies.ErrorTypeEnum.NoFalseNegatives)
	summary := tally.Summary{Rows: sketch.GetStreamLength(), MaxError: sketch.GetMaximumError()}
	for _, row := range rows {
		summary.Counters = append(summary.Counters, tally.Bounded{Value: toValue(row.GetItem()), Lower: row.GetLowerBound(), Upper: row.GetUpperBound()})
	}
	sortCounters(summary.Counters)
	return summary, err
}

func sortCounters(counters []tally.Bounded) {
	slices.SortFunc(counters, func(a, b tally.Bounded) int {
		return cmp.Or(cmp.Compare(b.Lower, a.Lower), cmp.Compare(a.Value.Key, b.Value.Key))
	})
}

// exportFrequent writes the blob itself, since the library has no way to set a sketch's offset.
func exportFrequent(s *heavy.Sketch) ([]byte, error) {
	summary, err := s.Summary()
	if err != nil {
		return nil, err
	}
	counters := summary.Counters
	sortCounters(counters)
	slotsFor := func(items int) byte { return byte(max(bits.Len(uint(max(items, 1)*4-1)/3), frequentMinLg)) }
	data := []byte{1, 1, frequentFamily, slotsFor(max(summary.Capacity, len(counters))), slotsFor(len(counters)), frequentEmpty, 0, 0}
	if summary.Rows == 0 {
		return data, nil
	}
	data[0], data[frequentFlagsAt] = frequentCountsAt/8, 0
	for _, word := range []int64{int64(len(counters)), summary.Rows, summary.MaxError} {
		data = le.AppendUint64(data, uint64(word))
	}
	for _, c := range counters {
		data = le.AppendUint64(data, uint64(c.Lower))
	}
	for _, c := range counters {
		switch v := c.Value; {
		case v.Kind == counters[0].Value.Kind && v.Kind == value.KindInt:
			data = le.AppendUint64(data, v.Bits)
		case v.Kind == counters[0].Value.Kind && v.Kind == value.KindText && len(v.Bytes) <= math.MaxInt32:
			data = append(le.AppendUint32(data, uint32(len(v.Bytes))), v.Bytes...)
		default:
			return nil, fmt.Errorf("DataSketches' frequent items are all text or all integers, and this sketch holds %.40q; "+
				"build it with values of one of those types", v.String())
		}
	}
	return data, nil
}
