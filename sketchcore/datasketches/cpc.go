package datasketches

import (
	"bytes"
	"cmp"
	"errors"
	"unsafe"

	"github.com/apache/datasketches-go/cpc"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
)

// cpcSizing has the deviation of a merged sketch, ln 2, and DataSketches' own limits.
var cpcSizing = sizing{deviation: 0.694, minLgK: 4, maxLgK: 26}

// cpcDefaultLgK is DataSketches' own, and the size of the zero value.
const cpcDefaultLgK = 11

// CPC is DataSketches' compressed probabilistic counting sketch, which counts distinct
// values. It comes from [Import], and merges with others, but takes no rows.
type CPC struct {
	lgK int // 0 in the zero value
	// coupons is at least the number of bits that are set in the sketch's matrix.
	coupons int64

	// The contents are in union once they have changed. Until then they are in base,
	// which clones share, or there are none.
	union *cpc.CpcUnion
	base  *cpc.CpcSketch
	// source is the blob that base came from, if any.
	source []byte
}

func (s *CPC) size() int { return cmp.Or(s.lgK, cpcDefaultLgK) }

// contents returns a sketch that won't change.
func (s *CPC) contents() (*cpc.CpcSketch, error) {
	switch {
	case s.union != nil:
		return s.union.GetResult()
	case s.base != nil:
		return s.base, nil
	}
	return cpc.NewCpcSketchWithDefault(s.size())
}

func cpcUnionOf(sketch *cpc.CpcSketch, lgK int) (*cpc.CpcUnion, error) {
	union, err := cpc.NewCpcUnionSketchWithDefault(lgK)
	if err == nil {
		err = union.Update(sketch)
	}
	return &union, err
}

// Merge adds o's values. If the sizes differ, the result has the coarser one. As in
// DataSketches, the size of an empty sketch doesn't count.
func (s *CPC) Merge(o *CPC) error {
	switch {
	case o.lgK == 0 || o.coupons == 0 && s.lgK != 0:
		return nil
	case s.coupons == 0:
		*s = *o.Clone()
		return nil
	}
	theirs, err := o.contents()
	union := s.union
	if err == nil && union == nil {
		union, err = cpcUnionOf(s.base, s.lgK)
	}
	if err == nil {
		err = union.Update(theirs)
	}
	if err == nil {
		lgK := min(s.lgK, o.lgK)
		*s = CPC{lgK: lgK, coupons: min(s.coupons+o.coupons, 64<<lgK), union: union}
	}
	return err
}

// Distinct returns the number of values, with an interval that holds it with the given chance.
func (s *CPC) Distinct(confidence float64) (sketchcore.Bounds, error) {
	sketch, err := s.contents()
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	return atConfidence(confidence, sketch.GetEstimate(), func(deviations int) (lower, upper float64) {
		return sketch.GetLowerBound(deviations), sketch.GetUpperBound(deviations)
	})
}

// KnowsRows reports false: a CPC sketch has no total weight.
func (s *CPC) KnowsRows() bool { return false }

// Rows returns 0.
func (s *CPC) Rows() int64 { return 0 }

// Exact reports whether the count is certain, which it is only without values.
func (s *CPC) Exact() bool { return s.coupons == 0 }

// Params returns the sketch's size, and the eps that stands for it.
func (s *CPC) Params() []sketchcore.Param { return cpcSizing.params(s.size()) }

// Clone returns an independent copy.
func (s *CPC) Clone() *CPC {
	c := *s
	if s.union != nil {
		c.union, c.base = nil, infallible(s.contents())
	}
	return &c
}

// Reset empties the sketch.
func (s *CPC) Reset() { *s = CPC{lgK: s.lgK} }

// Size returns about the bytes of memory that the sketch holds.
func (s *CPC) Size() int {
	// A union's matrix has 8k bytes, and replaces a table once that has 3k/32 entries.
	const bytesPerCoupon = 8 * 32 / 3
	return int(unsafe.Sizeof(*s)) + libraryBytes + cap(s.source) + int(min(bytesPerCoupon*s.coupons, 8<<s.lgK))
}

func (s *CPC) export() ([]byte, error) {
	if s.source != nil {
		return bytes.Clone(s.source), nil
	}
	sketch, err := s.contents()
	if err != nil {
		return nil, err
	}
	return sketch.ToCompactSlice()
}

// MarshalBinary returns the stored form of the sketch.
func (s *CPC) MarshalBinary() ([]byte, error) { return seal(blob.NewWriter(blob.CPC), s.export) }

// DecodeCPC returns the sketch that MarshalBinary stored.
func DecodeCPC(data []byte) (*CPC, error) {
	r, err := blob.Open(data, blob.CPC)
	if err != nil {
		return nil, err
	}
	return parseRest(r, cpcFamily, parseCPC)
}

// The places of a CPC blob's fields, and its flags.
const (
	cpcLgKAt, cpcFlagsAt, cpcCouponsAt = 3, 5, 8

	cpcRunning, cpcHasPairs, cpcHasWindow = 4, 8, 16
)

func parseCPC(data []byte) (*CPC, error) {
	lgK := int(data[cpcLgKAt])
	if lgK < cpcSizing.minLgK || lgK > cpcSizing.maxLgK {
		return nil, damaged("its lgK is %d", lgK)
	}
	coupons, err := checkCPCLength(data, lgK)
	if err = cmp.Or(err, checkSeed(data)); err != nil {
		return nil, err
	}
	sketch, err := inLibrary(func() (*cpc.CpcSketch, error) {
		sketch, err := cpc.NewCpcSketchFromSliceWithDefault(data)
		if err != nil || coupons == 0 {
			return sketch, err
		}
		return sketch, checkCPCContents(sketch, coupons)
	})
	if err != nil {
		return nil, err
	}
	return &CPC{lgK: lgK, coupons: coupons, base: sketch, source: bytes.Clone(data)}, nil
}

// checkCPCLength returns the number of coupons that the blob declares. After its header come two
// streams of 32-bit words, either of which can be absent: a window of a byte for each of the k
// rows, and the pairs of row and column that lie outside it.
func checkCPCLength(data []byte, lgK int) (coupons int64, err error) {
	flags := data[cpcFlagsAt]
	hasPairs, hasWindow := flags&cpcHasPairs != 0, flags&cpcHasWindow != 0
	if !hasPairs && !hasWindow {
		return 0, exactly(data, headerBytes)
	}
	header := 16
	if hasPairs && hasWindow {
		header += 8
	}
	lengthsAt := header - 4
	if flags&cpcRunning != 0 {
		header += 16
	}
	if err := atLeast(data, int64(header)); err != nil {
		return 0, err
	}
	coupons = uint32At(data, cpcCouponsAt)
	var pairs, pairWords, windowWords int64
	switch {
	case hasPairs && hasWindow:
		pairs, pairWords, windowWords = uint32At(data, cpcCouponsAt+4), uint32At(data, header-8), uint32At(data, header-4)
	case hasPairs:
		pairs, pairWords = coupons, uint32At(data, lengthsAt)
	default:
		windowWords = uint32At(data, lengthsAt)
	}
	if err := exactly(data, int64(header)+4*(pairWords+windowWords)); err != nil {
		return 0, err
	}
	// A pair takes at least two bits and a row at least one. The window is stored from k/2 coupons on.
	k := int64(1) << lgK
	if coupons == 0 || coupons > 56*k || pairs > 16*pairWords || hasWindow != (2*coupons >= k) || hasWindow && k > 32*windowWords {
		return 0, damaged("it declares %d coupons in %d rows, which its %d bytes can't hold", coupons, k, len(data))
	}
	return coupons, nil
}

// recounted returns the sketch that a union makes of this one alone: it counts the
// coupons again, and estimates from them.
func recounted(sketch *cpc.CpcSketch) (*cpc.CpcSketch, error) {
	union, err := cpcUnionOf(sketch, sketch.GetLgK())
	if err != nil {
		return nil, err
	}
	return union.GetResult()
}

func checkCPCContents(sketch *cpc.CpcSketch, coupons int64) error {
	counted, err := recounted(sketch)
	if err != nil {
		return err
	}
	data, err := counted.ToCompactSlice()
	if err != nil {
		return err
	}
	if uint32At(data, cpcCouponsAt) != coupons {
		return errors.New("its header doesn't agree with its contents")
	}
	return checkEstimate(sketch.GetEstimate())
}

func (s *CPC) estimates() (running, fromContents float64, lgK int, err error) {
	counted, err := recounted(s.base)
	if err != nil {
		return 0, 0, 0, err
	}
	return s.base.GetEstimate(), counted.GetEstimate(), s.lgK, nil
}
