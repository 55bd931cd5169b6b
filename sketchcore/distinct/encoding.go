package distinct

import (
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// matrixFlag shares a byte with the precision.
const matrixFlag = 0x80

// minCodeBytes is the length that the levels' codes are padded to. Full and
// empty levels take no room, so without it a few bytes could claim hundreds of
// megabytes. Hashes that aren't chosen against the seed always need more.
func minCodeBytes(p uint8) int { return levelWords(p) }

// MarshalBinary returns the stored form, which docs/format/distinct.md describes.
func (s *Sketch) MarshalBinary() ([]byte, error) {
	s = s.orDefault()
	if !s.hasRoom(0) {
		return nil, sketchcore.ErrOverflow
	}
	w := blob.NewWriter(blob.Distinct)
	if s.Exact() {
		w.Byte(s.p)
	} else {
		w.Byte(s.p | matrixFlag)
	}
	w.Uvarint(s.seed)
	w.Uvarint(s.rows)
	if s.Exact() {
		s.writeKeys(w)
	} else {
		s.settled().writeMatrix(w)
	}
	return w.Seal(), nil
}

// writeKeys stores keys and not hashes, as nearby integers then take a byte each.
func (s *Sketch) writeKeys(w *blob.Writer) {
	keys := make([]int64, 0, s.exactCount())
	for h := range s.hashes {
		keys = append(keys, int64(s.hasher.Unhash(h)))
	}
	slices.Sort(keys)
	w.Uvarint(uint64(len(keys)))
	for i, k := range keys {
		if i == 0 {
			w.Varint(k)
		} else {
			w.Uvarint(uint64(k - keys[i-1] - 1))
		}
	}
}

func (s *Sketch) writeMatrix(w *blob.Writer) {
	c, buckets, width := s.census(), 1<<s.p, levelWords(s.p)
	full, levels := 0, usedLevels(s.words, s.p)
	for full < levels && c.ones[full] == buckets {
		full++
	}
	w.Byte(byte(full))
	w.Byte(byte(levels - full))
	codes := make([]byte, 0, buckets*3/4)
	for level := full; level < levels; level++ {
		code := codeFor(c.ones[level], buckets)
		w.Uvarint(uint64(code.rare)<<1 | code.flip&1)
		codes = code.appendLevel(codes, s.words[level*width:][:width])
	}
	w.Raw(append(codes, make([]byte, max(minCodeBytes(s.p)-len(codes), 0))...))
}

// Decode reads what MarshalBinary wrote.
func Decode(data []byte) (*Sketch, error) {
	r, err := blob.Open(data, blob.Distinct)
	if err != nil {
		return nil, err
	}
	head := r.Byte()
	s := &Sketch{p: head &^ matrixFlag, seed: r.Uvarint(), rows: r.Uvarint()}
	s.hasher = value.NewHasher(s.seed)
	switch {
	case s.p < minPrecision || s.p > maxPrecision:
		r.Fail("it has 2^%d buckets", s.p)
	case s.rows > math.MaxInt64:
		r.Fail("it has %d rows", s.rows)
	case head&matrixFlag == 0:
		s.readKeys(r)
	default:
		s.readMatrix(r)
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Sketch) readKeys(r *blob.Reader) {
	n := r.Len(1)
	if n > exactLimit(s.p) || uint64(n) > s.rows || n == 0 && s.rows > 0 {
		r.Fail("it lists %d values of %d rows", n, s.rows)
		return
	}
	if n <= listLimit {
		s.words = make([]uint64, 0, n)
	} else {
		slots := firstTable
		for slots < 2*n {
			slots *= 2
		}
		s.rebuildTable(slots)
	}
	var key int64
	for i := range n {
		if i == 0 {
			key = r.Varint()
		} else if gap := r.Uvarint(); gap < uint64(math.MaxInt64-key) {
			key += int64(gap + 1)
		} else {
			r.Fail("its values are out of order")
			return
		}
		s.insert(s.hasher.Hash(value.Key(key)))
	}
}

func (s *Sketch) readMatrix(r *blob.Reader) {
	buckets, width := 1<<s.p, levelWords(s.p)
	full, coded := int(r.Byte()), int(r.Byte())
	if levels := full + coded; levels == 0 || levels > levelCount(s.p) {
		r.Fail("it has %d levels", levels)
		return
	}
	var codes [65 - minPrecision]levelCode
	total := uint64(full) << s.p
	for i := range coded {
		head := r.Uvarint()
		rare, flipped := head>>1, head&1
		ones := int(rare)
		if flipped == 1 {
			ones = buckets - ones
		}
		if rare+flipped > uint64(buckets/2) || i == 0 && ones == buckets || i == coded-1 && ones == 0 {
			r.Fail("level %d has a wrong number of bits", full+i)
			return
		}
		codes[i] = codeFor(ones, buckets)
		total += uint64(ones)
	}
	if s.rows < total || s.rows <= uint64(exactLimit(s.p)) {
		r.Fail("%d rows can't have set its %d bits", s.rows, total)
		return
	}
	data := r.Raw(max(r.Remaining(), minCodeBytes(s.p)))
	if r.Err() != nil {
		return
	}

	s.form, s.words = asMatrix, make([]uint64, (full+coded)*width)
	for i := range s.words[:full*width] {
		s.words[i] = math.MaxUint64
	}
	used := 0
	for i, code := range codes[:coded] {
		n, ok := code.readLevel(s.words[(full+i)*width:][:width], data[used:])
		if !ok {
			r.Fail("level %d is malformed", full+i)
			return
		}
		used += n
	}
	padding := data[used:]
	if len(data) > max(used, minCodeBytes(s.p)) || slices.ContainsFunc(padding, func(b byte) bool { return b != 0 }) {
		r.Fail("%d bytes follow its end", len(padding))
	}
}
