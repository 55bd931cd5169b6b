package classic

import "slices"

// FlajoletMartin counts distinct keys from their least hash: the least of d
// uniform numbers has mean 1/(d+1).
//
// The idea is from Flajolet and Martin, "Probabilistic Counting Algorithms for
// Data Base Applications", which keeps bitmaps. This is the real-valued form in
// Krauthgamer, "Sublinear Time and Space Algorithms", lecture 2, with a seeded
// mixer for its ideal hash function.
type FlajoletMartin struct {
	hashes oracle
	least  []float64
}

// NewFlajoletMartin returns an estimator that averages the given number of
// minima. One copy is the plain algorithm, whose estimate has no finite mean.
func NewFlajoletMartin(copies int, seed uint64) (*FlajoletMartin, error) {
	if err := checkCount("copies", copies); err != nil {
		return nil, err
	}
	return &FlajoletMartin{newOracle(seed), slices.Repeat([]float64{1}, copies)}, nil
}

// FlajoletMartinCopies returns the copies that keep the error within
// eps*(d+1) for d distinct keys. A minimum's variance is below its squared
// mean, and inverting turns a relative error of eps/(1+eps) into one of eps.
func FlajoletMartinCopies(eps, delta float64) (int, error) {
	if err := checkAccuracy(eps, delta); err != nil {
		return 0, err
	}
	t := eps / (1 + eps)
	return roundUp(1 / (t * t * delta))
}

// Add records x.
func (f *FlajoletMartin) Add(x uint64) {
	row := f.hashes.row(x)
	for i, z := range f.least {
		if u := row.uniform(); u < z {
			f.least[i] = u
		}
	}
}

// AddWeighted records x unless w is 0.
func (f *FlajoletMartin) AddWeighted(x, w uint64) {
	if w > 0 {
		f.Add(x)
	}
}

// Estimate returns the estimated number of distinct keys.
func (f *FlajoletMartin) Estimate() float64 {
	sum := 0.0
	for _, z := range f.least {
		sum += z
	}
	return float64(len(f.least))/sum - 1
}

// Bytes returns the size of the state.
func (f *FlajoletMartin) Bytes() int { return wordBytes * (1 + len(f.least)) }
