package classic

import (
	"fmt"
	"math"
	"slices"
	"sort"
)

// maxCells turns an absurd size into an error before it exhausts memory.
const maxCells = 1 << 27

var errTooLarge = fmt.Errorf("classic: the state would need over %d cells; ask for less accuracy", maxCells)

// Size is the shape of an estimator that reports the median of independent
// groups. Width buys accuracy and Groups buys confidence.
type Size struct {
	Width  int // counters in a group
	Groups int
}

func (s Size) cells() int { return s.Width * s.Groups }

func (s Size) check() error {
	if s.Width < 1 || s.Groups < 1 {
		return fmt.Errorf("classic: a size must be at least 1 by 1, got %d by %d", s.Width, s.Groups)
	}
	if s.Width > maxCells/s.Groups {
		return errTooLarge
	}
	return nil
}

func checkCount(name string, n int) error {
	if n < 1 || n > maxCells {
		return fmt.Errorf("classic: %s must be from 1 to %d, got %d", name, maxCells, n)
	}
	return nil
}

func checkFraction(name string, v float64) error {
	if v > 0 && v < 1 {
		return nil
	}
	return fmt.Errorf("classic: %s must be above 0 and below 1, got %v", name, v)
}

func checkAccuracy(eps, delta float64) error {
	if err := checkFraction("eps", eps); err != nil {
		return err
	}
	return checkFraction("delta", delta)
}

func roundUp(cells float64) (int, error) {
	if cells <= maxCells {
		return max(1, int(math.Ceil(cells))), nil
	}
	return 0, errTooLarge
}

func newSize(width float64, groups int) (Size, error) {
	if width*float64(groups) > maxCells {
		return Size{}, errTooLarge
	}
	w, err := roundUp(width)
	if err != nil {
		return Size{}, err
	}
	return Size{w, groups}, nil
}

// meansSize sizes a median of means of unbiased counters whose variance is at
// most relVar times their squared mean. A single Chebyshev-sized group is the
// smaller choice until delta falls to 1/40.
func meansSize(relVar, eps, delta float64) (Size, error) {
	if err := checkAccuracy(eps, delta); err != nil {
		return Size{}, err
	}
	const groupFails = 1.0 / 8
	groups, err := medianCopies(groupFails, delta)
	if err != nil {
		return Size{}, err
	}
	if 1/delta <= float64(groups)/groupFails {
		return newSize(relVar/(eps*eps*delta), 1)
	}
	return newSize(relVar/(eps*eps*groupFails), groups)
}

// medianCopies returns the least odd number of trials, each failing with
// probability p, of which most fail with probability at most delta. The exact
// binomial tail needs about half the copies that Chernoff's bound asks for.
func medianCopies(p, delta float64) (int, error) {
	if p >= 0.5 {
		return 0, errTooLarge
	}
	half := sort.Search(maxCells/2, func(h int) bool { return majorityFails(2*h+1, p) <= delta })
	return roundUp(float64(2*half + 1))
}

func majorityFails(n int, p float64) float64 {
	logFactorial := func(k int) float64 {
		v, _ := math.Lgamma(float64(k + 1))
		return v
	}
	k := n/2 + 1
	term := math.Exp(logFactorial(n) - logFactorial(k) - logFactorial(n-k) +
		float64(k)*math.Log(p) + float64(n-k)*math.Log1p(-p))
	sum := 0.0
	for ; sum+term > sum; k++ {
		sum += term
		term *= float64(n-k) / float64(k+1) * p / (1 - p)
	}
	return sum
}

// medianOf returns the median of value(0) to value(n-1).
func medianOf(n int, value func(i int) float64) float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = value(i)
	}
	slices.Sort(v)
	return v[(n-1)/2]/2 + v[n/2]/2
}

func (s Size) medianOfMeans(value func(cell int) float64) float64 {
	return medianOf(s.Groups, func(group int) float64 {
		sum := 0.0
		for i := range s.Width {
			sum += value(group*s.Width + i)
		}
		return sum / float64(s.Width)
	})
}
