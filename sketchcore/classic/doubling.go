package classic

// NewDoubling returns a [KCenter] that stores k points and whose radius is at
// most 8 times the best. Its one guess t doubles when refuted, so the radius is
// at most 2t + t + t/2 + ... = 4t while the best is at least t/2.
//
// From Charikar, Chekuri, Feder and Motwani, "Incremental Clustering and
// Dynamic Information Retrieval". It keeps the centers but not the clusters.
func NewDoubling[P any](k int, metric func(a, b P) float64) (*KCenter[P], error) {
	return newKCenter(k, metric, 2, 1)
}
