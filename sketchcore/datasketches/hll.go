package datasketches

import (
	"bytes"
	"cmp"
	"sync"
	"unsafe"

	"github.com/apache/datasketches-go/hll"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// hllSizing has the deviation of a merged sketch, √(3 ln 2 - 1), and DataSketches' own limits.
var hllSizing = sizing{deviation: 1.039, minLgK: 4, maxLgK: 21}

// HLL is DataSketches' HyperLogLog sketch, which counts distinct values.
//
// Until it is merged it keeps a running estimate, which is a little better than the one
// from its registers and depends on the order of the rows.
type HLL struct {
	rowCount
	lgK int // 0 in the zero value

	// The contents are in union once they have changed. Until then they are in base,
	// which clones share, or there are none.
	union *hllUnion
	base  hll.HllSketch
	// source is the blob that base came from, if any.
	source []byte
}

// hllUnion has a lock because the library's union brings its sums up to date when it is read.
type hllUnion struct {
	reading sync.Mutex
	hll.Union
}

// NewHLL returns an empty sketch.
func NewHLL(c Config) (*HLL, error) {
	lgK, err := hllSizing.lgK(c)
	if err != nil {
		return nil, err
	}
	return &HLL{lgK: lgK}, nil
}

func (s *HLL) size() int { return cmp.Or(s.lgK, defaultLgK) }

// contents returns a sketch that won't change.
func (s *HLL) contents() (hll.HllSketch, error) {
	switch {
	case s.union != nil:
		s.union.reading.Lock()
		defer s.union.reading.Unlock()
		return s.union.GetResult(hll.TgtHllTypeHll8)
	case s.base != nil:
		return s.base, nil
	}
	return hll.NewHllSketch(s.size(), hll.TgtHllTypeHll8)
}

// open moves the contents into a union of the given size, which is at most the sketch's.
func (s *HLL) open(lgK int) error {
	var contents hll.HllSketch
	union, err := hll.NewUnion(lgK)
	if err == nil && !s.isEmpty() {
		if contents, err = s.contents(); err == nil {
			err = addFolded(union, contents)
		}
	}
	if err == nil {
		*s = HLL{rowCount: s.rowCount, lgK: lgK, union: &hllUnion{Union: union}}
	}
	return err
}

func (s *HLL) isEmpty() bool {
	return (s.union == nil || s.union.IsEmpty()) && (s.base == nil || s.base.IsEmpty())
}

// Add counts one row. Empty text and an empty blob are no value, as in DataSketches.
func (s *HLL) Add(v value.Value) error { return s.AddWeighted(v, 1) }

// AddWeighted counts v as w rows.
func (s *HLL) AddWeighted(v value.Value, w int64) error {
	if err := s.addRows(rowCount{total: w}); err != nil || w == 0 {
		return err
	}
	if s.union == nil {
		if err := s.open(s.size()); err != nil {
			return err
		}
	}
	if bits, isNumber := hashInput(&v); isNumber {
		return s.union.UpdateUInt64(bits)
	}
	return s.union.UpdateSlice(v.Bytes)
}

// Merge adds o's rows. If the sizes differ, the result has the coarser one.
func (s *HLL) Merge(o *HLL) error {
	if o.lgK == 0 {
		return nil
	}
	theirs, err := o.contents()
	if err == nil {
		err = s.addRows(o.rowCount)
	}
	lgK := min(cmp.Or(s.lgK, o.lgK), o.lgK)
	switch {
	case err != nil || lgK == s.lgK && o.isEmpty():
		return err
	case lgK == o.lgK && s.isEmpty():
		*s = HLL{rowCount: s.rowCount, lgK: lgK, base: theirs, source: o.source}
		return nil
	case lgK < s.lgK || s.union == nil:
		if err := s.open(lgK); err != nil {
			return err
		}
	}
	return addFolded(s.union, theirs)
}

// addFolded adds a sketch that may be finer than the union. The library's union refuses most
// such sketches, so their registers are folded first: a value's register is the low bits of its hash.
func addFolded(union hll.Union, sketch hll.HllSketch) error {
	lgK := union.GetLgConfigK()
	if sketch.GetLgConfigK() == lgK || sketch.GetCurMode() != hllRegistersMode {
		return union.UpdateSketch(sketch)
	}
	wide, err := sketch.CopyAs(hll.TgtHllTypeHll8)
	if err != nil {
		return err
	}
	data, err := wide.ToCompactSlice()
	if err != nil {
		return err
	}
	registers := data[hllRegistersAt:]
	for i, r := range registers {
		at := i & (1<<lgK - 1)
		registers[at] = max(registers[at], r)
	}
	data[hllLgKAt], data[hllFlagsAt] = byte(lgK), hllMerged|hllStaleSums
	clear(data[hllEstimateAt:hllSumsAt])
	if sketch, err = hll.NewHllSketchFromSlice(data[:hllRegistersAt+1<<lgK], true); err != nil {
		return err
	}
	return union.UpdateSketch(sketch)
}

// Distinct returns the number of values, with an interval that holds it with the given chance.
func (s *HLL) Distinct(confidence float64) (sketchcore.Bounds, error) {
	sketch, err := s.contents()
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	estimate, err := sketch.GetEstimate()
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	return atConfidence(confidence, estimate, func(deviations int) (lower, upper float64) {
		// These fail only where the estimate does.
		lower, _ = sketch.GetLowerBound(deviations)
		upper, _ = sketch.GetUpperBound(deviations)
		return lower, upper
	})
}

// Exact reports whether the count is certain, which it is only without values.
func (s *HLL) Exact() bool { return s.isEmpty() }

// Params returns the sketch's size, and the eps that stands for it.
func (s *HLL) Params() []sketchcore.Param { return hllSizing.params(s.size()) }

// Clone returns an independent copy.
func (s *HLL) Clone() *HLL {
	c := *s
	if s.union != nil {
		c.union, c.base = nil, infallible(s.contents())
	}
	return &c
}

// Reset empties the sketch, and keeps its size.
func (s *HLL) Reset() { *s = HLL{lgK: s.lgK} }

// Size returns the bytes of memory that the sketch holds.
func (s *HLL) Size() int {
	size := int(unsafe.Sizeof(*s)) + cap(s.source)
	var sketch interface{ GetUpdatableSerializationBytes() int } = s.base
	if s.union != nil {
		sketch = s.union
	}
	if sketch != nil {
		// A small sketch's entries take 8 bytes in memory, and 4 in a blob.
		size += libraryBytes + min(2*sketch.GetUpdatableSerializationBytes(), 1<<s.lgK+libraryBytes)
	}
	return size
}

func (s *HLL) export() ([]byte, error) {
	if s.source != nil {
		return bytes.Clone(s.source), nil
	}
	sketch, err := s.contents()
	if err != nil {
		return nil, err
	}
	data, err := sketch.ToCompactSlice()
	if err != nil || sketch.GetCurMode() == hllRegistersMode {
		return data, err
	}
	return sortedCoupons(data)
}

// MarshalBinary returns the stored form of the sketch.
func (s *HLL) MarshalBinary() ([]byte, error) {
	w := blob.NewWriter(blob.HLL)
	s.writeRows(w)
	return seal(w, s.export)
}

// DecodeHLL returns the sketch that MarshalBinary stored.
func DecodeHLL(data []byte) (*HLL, error) {
	r, err := blob.Open(data, blob.HLL)
	if err != nil {
		return nil, err
	}
	rows := readRows(r)
	s, err := parseRest(r, hllFamily, parseHLL)
	if err != nil {
		return nil, err
	}
	s.rowCount = rows
	return s, nil
}
