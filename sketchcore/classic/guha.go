package classic

import "math"

// NewGuha returns a [KCenter] whose radius is at most 2+eps times the best,
// from O(log(1/eps)/eps) guesses of k points each.
//
// The lowest guess t is within 1+eps/4 of a refuted one. A guess grows by a
// factor G at a time, so its radius is at most 2t*G/(G-1), and G >= 2+4/eps
// brings the product to 2+eps.
//
// From Guha, "Tight Results for Clustering and Summarizing Data Streams". A
// refuted guess does not restart the lower ones here; the bound needs only
// that each runs until it is refuted itself.
func NewGuha[P any](k int, eps float64, metric func(a, b P) float64) (*KCenter[P], error) {
	if err := checkFraction("eps", eps); err != nil {
		return nil, err
	}
	guesses, err := roundUp(math.Log(2+4/eps) / math.Log1p(eps/4))
	if err != nil {
		return nil, err
	}
	return newKCenter(k, metric, 1+eps/4, guesses)
}
