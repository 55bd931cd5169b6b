package moments

import (
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// collisions gathers, by size, the errors that values cause by sharing a
// bucket. Each is unlikely, so their sum is compound Poisson.
//
// On skewed data most of its variance comes from two heavy values colliding,
// which hardly ever happens. A normal interval would be many times too wide at
// 95%, and too narrow at 99.9%.
type collisions struct {
	top       int // the key of the last bin
	bins      [256]jumps
	corrected float64 // what the estimate has subtracted for them
}

// jumps has the expected number of some errors, and of their sum and squares.
type jumps struct{ rate, sum, squares float64 }

// sizeKey has four steps to a doubling.
func sizeKey(x float64) int { return int(math.Float64bits(x) << 1 >> 51) }

// newCollisions tells errors apart from 2^-48 to 2^16 times scale.
func newCollisions(scale float64) *collisions { return &collisions{top: sizeKey(scale) + 64} }

func (c *collisions) add(rate, size float64) {
	if rate > 0 && size != 0 {
		last := len(c.bins) - 1
		j := &c.bins[min(max(sizeKey(size)-c.top+last, 0), last)]
		*j = j.plus(jumps{float64(rate), float64(rate * size), float64(rate * size * size)})
	}
}

func (j jumps) plus(o jumps) jumps {
	return jumps{j.rate + o.rate, j.sum + o.sum, j.squares + o.squares}
}

// addPairs adds every pair of the classes' buckets, out of so many buckets.
func (c *collisions) addPairs(classes []Class, buckets float64, size func(i, j int) float64) {
	for i, a := range classes {
		c.add(a.N*(a.N-1)/2/(buckets-1), size(i, i))
		for j, b := range classes[:i] {
			c.add(a.N*b.N/(buckets-1), size(i, j))
		}
	}
}

// correct returns the expected error in two parts: that which the estimate
// should subtract, and that of the rarest collisions. A correction for those
// would be wrong nearly every time, and leaving it out costs a bias of at most
// √rarest of the error.
func (c *collisions) correct() (usual, rare float64) {
	const rarest = 0.01
	rate := 0.0
	for i := len(c.bins) - 1; i >= 0; i-- {
		if rate += c.bins[i].rate; rate <= rarest {
			rare += c.bins[i].sum
		} else {
			usual += c.bins[i].sum
		}
	}
	c.corrected = usual
	return usual, rare
}

// mixture is a distribution made of normal ones.
type mixture []normal

type normal struct{ chance, mean, sd float64 }

// mixture returns the distribution of the error, with normal noise of the given
// variance added, but for outcomes far less likely than alpha. Given the
// largest collisions, the rest is about normal.
func (c *collisions) mixture(variance, alpha float64) mixture {
	var smaller [len(c.bins) + 1]jumps
	for i, j := range c.bins {
		smaller[i+1] = smaller[i].plus(j)
	}
	var m mixture
	left, i := 1.0, len(c.bins)
	add := func(chance, jump float64, rest jumps) {
		m = append(m, normal{chance, jump + rest.sum - c.corrected, math.Sqrt(variance + rest.squares)})
	}
	for ; i > 0 && left > 0.5 && c.bins[i-1].rate < 0.7; i-- {
		j := c.bins[i-1]
		if j.rate == 0 {
			continue
		}
		size := math.Sqrt(j.squares / j.rate)
		up := 0.5
		if size > 0 {
			up = min(max((1+j.sum/(j.rate*size))/2, 0), 1)
		}
		left *= detmath.Exp(-j.rate)
		for n, chance := 1.0, left*j.rate; n == 1 || chance > 1e-3*alpha; n, chance = n+1, chance*j.rate/(n+1) {
			add(chance*up, float64(n*size), smaller[i-1])
			add(chance*(1-up), float64(-n*size), smaller[i-1])
		}
	}
	add(left, 0, smaller[i])
	return m
}

// quantile returns the size that the error exceeds with chance at most alpha.
func (m mixture) quantile(alpha float64) float64 {
	const far = 9 // standard deviations
	low, high := 0.0, 0.0
	for _, n := range m {
		high = max(high, math.Abs(n.mean)+float64(far*n.sd))
	}
	if high == 0 || math.IsNaN(high) || math.IsInf(high, 0) {
		return high
	}
	for low = math.Ldexp(high, -80); high > 1.005*low && low > 0; {
		size, beyond := float64(math.Sqrt(low)*math.Sqrt(high)), 0.0
		for _, n := range m {
			for _, gap := range [...]float64{size - n.mean, size + n.mean} {
				switch {
				case n.chance < alpha/4096 || gap >= far*n.sd:
				case gap <= -far*n.sd:
					beyond += n.chance
				default:
					beyond += float64(n.chance * normalTail(gap/n.sd))
				}
			}
		}
		if size <= low || size >= high {
			break
		} else if beyond > alpha {
			low = size
		} else {
			high = size
		}
	}
	return high
}

// normalTail returns P(X > x) for a standard normal X to 0.3%, by Börjesson and
// Sundberg's approximation, at a tenth of the cost of all its digits.
func normalTail(x float64) float64 {
	const a, b = 0.339, 5.51
	tail := detmath.Exp(float64(-x*x/2)) / (math.Sqrt2 * math.SqrtPi * (float64((1-a)*math.Abs(x)) + float64(a*math.Sqrt(float64(x*x)+b))))
	if x < 0 {
		return 1 - tail
	}
	return tail
}
