// Package classic holds textbook streaming algorithms, written to be read and
// to serve as baselines. They do not merge, serialize or have SQL names, and
// none is safe for concurrent use.
//
//   - Distinct counts: [FlajoletMartin], [TrailingZeros], [BJKST].
//   - Moments: [AMSSampling], [TugOfWar], [Stable].
//   - Decreasing sums: [DecreasingSum], [Sigma].
//   - Selection: [MunroPaterson], [GreenwaldKhanna], [GuhaMcGregor].
//   - Triangles: [TriangleSampling], [TriangleMoments].
//   - Geometry: [NewDoubling], [NewGuha], [CoreSet].
//
// Most constructors take a size, so that error can be plotted against space.
// A function beside each gives the size at which its theorem promises an error
// of at most eps with probability at least 1 - delta.
//
// Each algorithm names its original authors. Unless it says otherwise, it
// follows the account in Chakrabarti, "Data Stream Algorithms" (lecture notes),
// called "the notes" throughout.
package classic

import "reflect"

// An Estimator reads a stream of keys and estimates one number about it.
type Estimator interface {
	// Add records one occurrence of x.
	Add(x uint64)
	// Estimate returns the estimate so far, which is 0 for an empty stream.
	Estimate() float64
	// Bytes returns the size of the state if it were packed. Hash functions
	// count as the seed that regenerates them; parameters and Go's own
	// overhead do not count.
	Bytes() int
}

// Weighted is an Estimator that takes w occurrences of a key at the cost of one.
type Weighted interface {
	Estimator
	AddWeighted(x, w uint64)
}

// Turnstile is an Estimator that also takes deletions, as negative weights.
type Turnstile interface {
	Estimator
	AddWeighted(x uint64, w int64)
}

const wordBytes = 8

// bytesOf is the size of a T, without anything that it points to.
func bytesOf[T any]() int { return int(reflect.TypeFor[T]().Size()) }
