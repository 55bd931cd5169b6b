package datasketches

import (
	"bytes"
	"fmt"
	"slices"
	"sort"
	"unsafe"

	"github.com/apache/datasketches-go/tdigest"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bernoulli"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
)

// TDigest is DataSketches' t-digest, which answers quantiles and ranks. It comes from
// [Import], and merges with others, but takes no rows.
//
// It groups neighbouring values into centroids, each a mean and a weight, which are small
// at the two ends and large in the middle. A t-digest has no proven bound on its error, so
// its intervals are the same at any confidence: they reach over the centroids around the answer.
type TDigest struct {
	// None of these changes, so clones share them. A merge makes new ones.
	digest *tdigest.Double // nil in the zero value; it has no buffered values, so reading leaves it alone
	centroids
	// source is the blob that the digest came from, or else its own.
	source []byte
}

// centroids is what a digest holds, which the library doesn't show.
type centroids struct {
	means    []float64 // rising
	upTo     []int64   // the weight of each, and of all before it
	min, max float64
}

// reach is how many centroids on each side of a value may hold rows from its other side.
// One would do if centroids didn't overlap, but merges make them, and most of all on ties.
const reach = 2

// Rows returns the total weight.
func (s *TDigest) Rows() int64 { return s.weightOf(len(s.means)) }

// weightOf returns the weight of the first n centroids, or of as many as there are.
func (c *centroids) weightOf(n int) int64 {
	if n = min(n, len(c.upTo)); n > 0 {
		return c.upTo[n-1]
	}
	return 0
}

// meanOf returns the mean of centroid i, or else the end of the values that lies that way.
func (c *centroids) meanOf(i int) float64 {
	switch {
	case i < 0:
		return c.min
	case i >= len(c.means):
		return c.max
	}
	return c.means[i]
}

// Exact reports whether each row is still a centroid of its own.
func (s *TDigest) Exact() bool { return s.Rows() == int64(len(s.means)) }

// Quantile returns DataSketches' estimate of the value at a share q of the rows.
func (s *TDigest) Quantile(q, confidence float64) (sketchcore.Bounds, error) {
	if s.Exact() {
		return s.AsQuantiles().Quantile(q, confidence)
	}
	_, err := bernoulli.Alpha(confidence)
	switch {
	case err != nil:
		return sketchcore.Bounds{}, err
	case !(q >= 0 && q <= 1):
		return sketchcore.Bounds{}, fmt.Errorf("q must be from 0 to 1, got %v", q)
	case q == 0:
		return sketchcore.Exactly(s.min), nil
	case q == 1:
		return sketchcore.Exactly(s.max), nil
	}
	estimate, err := s.digest.Quantile(q)
	i := sort.Search(len(s.upTo)-1, func(i int) bool { return float64(s.upTo[i]) >= q*float64(s.Rows()) })
	b := sketchcore.Bounds{Estimate: estimate, Lower: s.meanOf(i - reach), Upper: s.meanOf(i + reach)}
	if !(estimate >= b.Lower && estimate <= b.Upper) { // it can overflow, or pass the maximum
		b.Estimate = s.means[i]
	}
	return b, err
}

// Rank returns the share of the rows that are at most x.
func (s *TDigest) Rank(x, confidence float64) (sketchcore.Bounds, error) {
	if s.Exact() {
		return s.AsQuantiles().Rank(x, confidence)
	}
	_, err := bernoulli.Alpha(confidence)
	switch {
	case err != nil || x < s.min:
		return sketchcore.Exactly(0), err
	case !(x < s.max): // NaN is above every number, as in package quantile
		return sketchcore.Exactly(1), nil
	}
	atMost := sort.Search(len(s.means), func(i int) bool { return s.means[i] > x })
	share := func(centroids int) float64 { return float64(s.weightOf(centroids)) / float64(s.Rows()) }
	estimate, err := s.digest.Rank(x)
	b := sketchcore.Bounds{Estimate: estimate, Lower: share(atMost - reach), Upper: share(atMost + reach)}
	// The library counts half of the rows that equal x.
	if s.meanOf(atMost-1) == x && atMost > 0 || !(estimate >= b.Lower && estimate <= b.Upper) {
		b.Estimate = share(atMost)
	}
	return b, err
}

// AsQuantiles returns a quantile sketch in which each centroid's rows are at its mean.
func (s *TDigest) AsQuantiles() *quantile.Sketch {
	summary := quantile.Summary{Values: s.means, Min: s.min, Max: s.max}
	for i := range s.means {
		summary.Weights = append(summary.Weights, s.weightOf(i+1)-s.weightOf(i))
	}
	if !s.Exact() {
		summary.Eps = min(float64(slices.Max(summary.Weights))/float64(s.Rows()), mostRankError)
	}
	return infallible(quantile.FromSummary(quantile.Config{}, summary))
}

// Merge adds o's rows. If the sizes differ, the result has the coarser one.
func (s *TDigest) Merge(o *TDigest) error {
	switch {
	case o.digest == nil || o.Rows() == 0 && s.digest != nil:
		return nil
	case s.Rows() == 0:
		*s = *o
		return nil
	}
	if _, err := sketchcore.AddRows(s.Rows(), o.Rows()); err != nil {
		return err
	}
	coarse, fine := s, o
	if fine.digest.K() < coarse.digest.K() {
		coarse, fine = fine, coarse
	}
	merged, err := inLibrary(func() ([]byte, error) {
		digest, err := decodeDigest(coarse.source)
		if err == nil {
			err = digest.Merge(fine.digest)
		}
		if err != nil {
			return nil, err
		}
		return tdigest.EncodeDouble(digest, false)
	})
	if err != nil {
		return err
	}
	// The library takes the other digest's outer centroids for its ends.
	copy(merged[tdigestEndsAt:], appendFloat64(appendFloat64(nil, min(s.min, o.min)), max(s.max, o.max)))
	result, err := parseTDigest(merged)
	if err == nil {
		*s = *result
	}
	return err
}

// Params returns the digest's size.
func (s *TDigest) Params() []sketchcore.Param {
	k := tdigest.DefaultK
	if s.digest != nil {
		k = int(s.digest.K())
	}
	return []sketchcore.Param{{Name: "k", Value: k}, {Name: "centroids", Value: len(s.means)}}
}

// Clone returns an independent copy.
func (s *TDigest) Clone() *TDigest {
	c := *s
	return &c
}

// Reset empties the sketch, and keeps its size.
func (s *TDigest) Reset() {
	if s.digest != nil {
		empty := infallible(tdigest.NewDouble(s.digest.K()))
		*s = TDigest{digest: empty, source: infallible(tdigest.EncodeDouble(empty, false))}
	}
}

// Size returns about the bytes of memory that the sketch holds.
func (s *TDigest) Size() int {
	size := int(unsafe.Sizeof(*s)) + cap(s.source) + 32*len(s.means)
	if s.digest != nil {
		// The library keeps room for 2k centroids of 16 bytes, and four times as many values.
		size += libraryBytes + 2*int(s.digest.K())*(16+4*8)
	}
	return size
}

func (s *TDigest) export() ([]byte, error) {
	if s.digest == nil {
		return tdigest.EncodeDouble(infallible(tdigest.NewDouble(tdigest.DefaultK)), false)
	}
	return bytes.Clone(s.source), nil
}

// MarshalBinary returns the stored form of the sketch.
func (s *TDigest) MarshalBinary() ([]byte, error) {
	return seal(blob.NewWriter(blob.TDigest), s.export)
}

// DecodeTDigest returns the sketch that MarshalBinary stored.
func DecodeTDigest(data []byte) (*TDigest, error) {
	r, err := blob.Open(data, blob.TDigest)
	if err != nil {
		return nil, err
	}
	return parseRest(r, tdigestFamily, parseTDigest)
}
