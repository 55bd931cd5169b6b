package datasketches

import (
	"bytes"
	"cmp"
	"math/bits"

	"github.com/apache/datasketches-go/theta"
)

func parseTheta(data []byte) (*Theta, error) {
	if err := checkThetaLength(data); err != nil {
		return nil, err
	}
	contents, err := inLibrary(func() (*theta.CompactSketch, error) { return theta.Decode(data, theta.DefaultSeed) })
	if err != nil {
		return nil, err
	}
	switch {
	case contents.IsEmpty():
		contents = emptyTheta // Java leaves the seed out of an empty blob, and the library's operations want it
	case !contents.IsOrdered():
		contents = theta.NewCompactSketch(contents, true)
	}
	limit, last := contents.Theta64(), uint64(0)
	if limit == 0 || limit > theta.MaxTheta {
		return nil, damaged("its theta is %#x", limit)
	}
	for hash := range contents.All() {
		if hash <= last || hash >= limit {
			return nil, damaged("its hashes repeat, are out of order, or pass its theta")
		}
		last = hash
	}
	// A full sketch holds from k to 15k/8 hashes.
	lgK := min(max(bits.Len32(contents.NumRetained())-1, defaultLgK), thetaSizing.maxLgK)
	return &Theta{rowCount: unknownRows, size: thetaSize{lgK, true}, base: contents, source: bytes.Clone(data)}, nil
}

// checkHashesSpread keeps a merge from hanging. The library's tables place a hash by its low
// bits, and each pair of hashes that share a place costs a step. Real hashes make fewer such
// pairs than there are hashes; a million that are evenly spaced can make 5·10^11.
func checkHashesSpread(contents *theta.CompactSketch) error {
	const harmlessPairs = 1 << 24
	n, pairs := int64(contents.NumRetained()), int64(0)
	sharing := make([]uint32, 1<<bits.Len64(uint64(n)))
	for hash := range contents.All() {
		place := &sharing[hash&uint64(len(sharing)-1)]
		pairs += int64(*place)
		*place++
	}
	if pairs > 4*n+harmlessPairs {
		return damaged("its hashes end in the same bits far more often than real ones do")
	}
	return nil
}

// checkThetaLength also checks the seed, where the blob has one that matters.
func checkThetaLength(data []byte) error {
	const (
		flagsAt, emptyFlag = 5, 4
		countAt            = 8
		// Version 1 has no seed, and only the later two an empty flag that is read.
		unseeded, flagged, packed = 1, 3, 4
	)
	words, version := int64(data[0]), data[1]
	if words < 1 || words > 3 || version == unseeded && words != 3 || version == packed && words == 3 {
		return damaged("its header has %d words", words)
	}
	if err := atLeast(data, 8*words); err != nil {
		return err
	}
	switch isEmpty := version >= flagged && data[flagsAt]&emptyFlag != 0; {
	case isEmpty && version == flagged, words == 1 && version < flagged:
		return exactly(data, 8*words)
	case isEmpty:
		return damaged("it is both empty and packed")
	case version == packed:
		return cmp.Or(checkPackedLength(data, 8*words), checkSeed(data))
	case words == 1: // a single hash
		return cmp.Or(exactly(data, 16), checkSeed(data))
	case version == unseeded:
		return exactly(data, 8*(words+uint32At(data, countAt)))
	}
	return cmp.Or(exactly(data, 8*(words+uint32At(data, countAt))), checkSeed(data))
}

// checkPackedLength is for version 4, which has its count and then the gaps between its
// hashes, all with one number of bits.
func checkPackedLength(data []byte, countAt int64) error {
	gapBits, countBytes := int64(data[3]), int64(data[4])
	if gapBits < 1 || gapBits > 63 || countBytes < 1 || countBytes > 4 {
		return damaged("its gaps have %d bits, and its count %d bytes", gapBits, countBytes)
	}
	if err := atLeast(data, countAt+countBytes); err != nil {
		return err
	}
	var count [4]byte
	copy(count[:], data[countAt:countAt+countBytes])
	return exactly(data, countAt+countBytes+(gapBits*uint32At(count[:], 0)+7)/8)
}
