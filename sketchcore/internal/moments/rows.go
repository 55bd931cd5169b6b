package moments

import (
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// MeanOfRows turns the squares of one row of counters into the mean of several. The
// buckets come in groups, and a value is in the same group in every row.
type MeanOfRows struct {
	Rows, GroupBuckets float64
	Buckets            float64 // of a row, over all the groups
	Total              float64 // a rough F_2
	Excess             float64 // of the mean over the one row
}

// LargestCollision returns the most that a collision can add to a row's squares without
// that row being left out of the mean, in a group with the given part of F_2.
//
// To leave out rows that the other values' noise has moved would bias the mean, so a
// collision has to be five standard deviations of that. This is at most 4% of F_2 by default.
// The floor, 1.5% of F_2 by default, is for light groups, whose noise is far from normal.
func (m *MeanOfRows) LargestCollision(group float64) float64 {
	const deviations, floor = 5, 2
	noise := 2 * math.Sqrt(max(group, 0)*max(m.Total-group, 0))
	return max(deviations*noise, floor*m.Total) / math.Sqrt(m.Buckets)
}

// addCollisions adds the errors of the mean. Two values of one group collide in a binomial
// number of its rows.
func (m *MeanOfRows) addCollisions(c *collisions, classes []Class) {
	// As a multiple of the chance of colliding in a given row.
	often := m.Rows * detmath.Pow(1-1/m.GroupBuckets, m.Rows-1)
	for rows := 1.0; often > 0.005; rows++ {
		c.addPairs(classes, 1+(m.Buckets-1)/often, func(j, k int) float64 {
			x, y := classes[j].X, classes[k].X
			if size := 2 * x * y; size <= m.LargestCollision(float64(x*x)+float64(y*y)) {
				return size * rows / m.Rows
			}
			return 0
		})
		often *= (m.Rows - rows) / (rows + 1) / (m.GroupBuckets - 1)
	}
}
