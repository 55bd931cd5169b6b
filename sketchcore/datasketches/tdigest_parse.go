package datasketches

import (
	"bytes"
	"encoding/binary"
	"math"

	"github.com/apache/datasketches-go/tdigest"

	"github.com/sqlsketch/sqlsketch/sketchcore"
)

// After its header, a t-digest has nothing, or a single value, or else two counts, its two
// ends, the centroids as a mean and a weight each, and the values that are not in one yet.
// All but the counts take 8 bytes, or 4 in a digest of floats; only the length tells which.
const (
	tdigestFlagsAt, tdigestCountsAt, tdigestEndsAt = 5, 8, 16

	tdigestEmpty, tdigestSingle = 1, 2
)

func parseTDigest(data []byte) (*TDigest, error) {
	digest, err := decodeDigest(data)
	if err != nil {
		return nil, err
	}
	// The first pass sees the centroids as they came, and the second with the loose values among them.
	s := &TDigest{digest: digest, source: bytes.Clone(data)}
	for _, asTheyCame := range []bool{true, false} {
		encoded, err := inLibrary(func() ([]byte, error) { return tdigest.EncodeDouble(digest, asTheyCame) })
		if err == nil {
			s.centroids, err = readCentroids(encoded)
		}
		if err != nil {
			return nil, err
		}
	}
	return s, nil
}

func decodeDigest(data []byte) (*tdigest.Double, error) {
	var err error
	if isReferenceTDigest(data) {
		err = checkReferenceLength(data)
	} else {
		data, err = asDoubles(data)
	}
	if err != nil {
		return nil, err
	}
	return inLibrary(func() (*tdigest.Double, error) { return tdigest.DecodeDouble(data) })
}

// asDoubles checks a blob's length, and widens a digest of floats, which the library can't read.
func asDoubles(data []byte) ([]byte, error) {
	start, numbers, centroids := int64(headerBytes), int64(1), int64(0)
	switch flags := data[tdigestFlagsAt]; {
	case flags&tdigestEmpty != 0:
		numbers = 0
	case flags&tdigestSingle == 0:
		if err := atLeast(data, tdigestEndsAt); err != nil {
			return nil, err
		}
		start, centroids = tdigestEndsAt, uint32At(data, tdigestCountsAt)
		if numbers = 2 + 2*centroids + uint32At(data, tdigestCountsAt+4); numbers == 2 {
			return nil, damaged("it has no values, and isn't marked as empty")
		}
	}
	if int64(len(data)) != start+4*numbers {
		return data, exactly(data, start+8*numbers)
	}
	wide := bytes.Clone(data[:start])
	for i := range numbers {
		at := int(start + 4*i)
		if isWeight := i%2 == 1 && i > 2 && i < 2+2*centroids; isWeight {
			wide = le.AppendUint64(wide, uint64(uint32At(data, at)))
		} else {
			wide = appendFloat64(wide, float32At(data, at))
		}
	}
	return wide, nil
}

// isReferenceTDigest reports whether a blob is in one of the two big-endian forms of Dunning's
// own t-digest library, which DataSketches also reads.
func isReferenceTDigest(data []byte) bool {
	form := binary.BigEndian.Uint32(data)
	return form == referenceFull || form == referenceSmall
}

const referenceFull, referenceSmall = 1, 2

// checkReferenceLength reads the number of centroids, with which both forms end their header.
func checkReferenceLength(data []byte) error {
	const fullHeader, smallHeader = 32, 30
	if err := atLeast(data, smallHeader); err != nil {
		return err
	}
	if binary.BigEndian.Uint32(data) == referenceSmall {
		return exactly(data, smallHeader+8*int64(binary.BigEndian.Uint16(data[smallHeader-2:])))
	}
	if err := atLeast(data, fullHeader); err != nil {
		return err
	}
	return exactly(data, fullHeader+16*int64(binary.BigEndian.Uint32(data[fullHeader-4:])))
}

// readCentroids checks a digest that the library has encoded, and returns its centroids.
func readCentroids(data []byte) (centroids, error) {
	switch flags := data[tdigestFlagsAt]; {
	case flags&tdigestEmpty != 0:
		return centroids{}, nil
	case flags&tdigestSingle != 0:
		x := float64At(data, headerBytes)
		if math.IsInf(x, 0) {
			return centroids{}, damaged("its only value is infinite")
		}
		return centroids{[]float64{x}, []int64{1}, x, x}, nil
	}
	c := centroids{min: float64At(data, tdigestEndsAt), max: float64At(data, tdigestEndsAt+8)}
	// Rounding can move a mean a little past its neighbour, most of all in floats.
	slack := 1e-6 * max(math.Abs(c.min), math.Abs(c.max))
	if !(c.min <= c.max && slack <= math.MaxFloat64) {
		return centroids{}, damaged("its ends are %v and %v", c.min, c.max)
	}
	at, last := tdigestEndsAt+16, c.min
	total := uint32At(data, tdigestCountsAt+4) // it has room for the loose values' weight
	for range uint32At(data, tdigestCountsAt) {
		mean, weight := float64At(data, at), int64(le.Uint64(data[at+8:]))
		sum, err := sketchcore.AddRows(total, weight)
		if err != nil || weight < 1 || !(mean-last >= -slack && mean-c.max <= slack) {
			return centroids{}, damaged("its centroids are out of order, beyond its ends, or too heavy")
		}
		at, last, total = at+16, min(max(mean, last), c.max), sum
		c.means, c.upTo = append(c.means, last), append(c.upTo, total)
	}
	for ; at < len(data); at += 8 {
		if x := float64At(data, at); x < c.min || x > c.max {
			return centroids{}, damaged("it has a value beyond its ends")
		}
	}
	return c, nil
}
