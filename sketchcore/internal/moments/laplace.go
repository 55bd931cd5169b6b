package moments

import (
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// curve is L(t) = Σ (1 - e^(-t·f)) over positive frequencies, on a grid where
// t doubles. Entropy and the moments below 2 are integrals of it, for which
// the trapezoid rule on this grid is good to about 1e-7.
//
// A bucket's total X is compound Poisson, so a level's own part of L is
// -buckets·ln mean(e^(-t·X)). Its noise grows with the level's load
// d = ln(1 + var/mean²) of e^(-t·X), as buckets·(e^d - 1 - d). The levels and
// the sample are combined by generalised least squares. Dingyu Wang's symmetric
// Poisson tower reads such sums from a characteristic function in like manner.
type curve struct {
	stream *Stream
	points []point
}

type point struct {
	t     float64
	value float64 // L(t)
	gap   float64 // t·rows - L(t), which has the digits that matter at small t
	// weights has the factor of each level's part, and last the sample's.
	weights []float64
}

// decay follows e^(-t·x) - 1 and e^(-t·x) - 1 + t·x as t doubles, which takes
// no exponential and loses no digits near 0.
type decay struct{ less1, curved float64 }

// newDecay needs |tx| below about 1e-3.
func newDecay(tx float64) decay {
	curved := float64(tx * tx / 2 * (1 - float64(tx/3*(1-float64(tx/4*(1-tx/5))))))
	return decay{curved - float64(tx), curved}
}

func (d *decay) double() {
	*d = decay{d.less1 * (2 + d.less1), float64(2*d.curved) + float64(d.less1*d.less1)}
}

// part is one level's or the sample's share of a point.
type part struct{ value, gap, load float64 }

// levelWalk evaluates one level along the grid.
type levelWalk struct {
	*Level
	n, mean, rows       float64
	fromMean, fromLeast []decay
	overloaded          bool
}

func newLevelWalk(l *Level, t float64) levelWalk {
	n, mean, _ := spread(l.classes)
	w := levelWalk{Level: l, n: n, mean: mean, rows: l.Buckets * (l.origin + mean)}
	decays := make([]decay, 2*len(l.classes))
	w.fromMean, w.fromLeast = decays[:len(l.classes)], decays[len(l.classes):]
	for i, c := range l.classes {
		w.fromMean[i], w.fromLeast[i] = newDecay(t*(c.X-mean)), newDecay(t*(c.X-l.classes[0].X))
	}
	return w
}

// step returns the level's part at t, and moves on to 2t. Totals are counted
// from their mean while that can't overflow, and then from the least.
func (w *levelWalk) step(t float64) part {
	least := w.classes[0].X
	centred := t*(w.mean-least) < 1
	var first, second float64
	for i, c := range w.classes {
		if centred {
			d := &w.fromMean[i]
			first += float64(c.N * d.curved)
			second += float64(c.N * d.less1 * d.less1)
			d.double()
		} else {
			y := w.fromLeast[i].less1
			first += float64(c.N * y)
			second += float64(c.N * y * y)
		}
		y := &w.fromLeast[i].less1
		*y *= 2 + *y
	}
	first /= w.n
	ratio := max(second/w.n-float64(first*first), 0) / ((1 + first) * (1 + first))
	// The logarithm of a mean is biased by half the mean's relative variance.
	logMean := float64(w.Buckets * (detmath.Log1p(first) + ratio/(2*(w.n-1))))
	p := part{load: detmath.Log1p(ratio)}
	if centred {
		p.value, p.gap = float64(t*w.rows)-logMean, logMean
	} else {
		p.value = float64(w.Buckets*t*(w.origin+least)) - logMean
		p.gap = float64(t*w.rows) - p.value
	}
	return p
}

// trust returns a level's weight. The best is d/(e^d - 1). This one is flat
// near 0, so that light loads add no sampling noise at all, and ends where too
// few buckets decide the mean.
func trust(load float64) float64 {
	d := load - 0.05
	if d <= 0 {
		return 1
	}
	return d / detmath.Expm1(d) * min(max(3-load, 0), 1)
}

func newCurve(s *Stream) *curve {
	top, sampleRows := 1.0, 0.0
	for _, c := range s.Sample {
		top = max(top, c.X)
		sampleRows += float64(c.N * c.X)
	}
	for _, l := range s.Levels {
		top = max(top, l.origin+l.classes[len(l.classes)-1].X)
	}
	_, exponent := math.Frexp(top)
	t := math.Ldexp(1, -exponent-12)

	walks := make([]levelWalk, len(s.Levels))
	for i := range walks {
		walks[i] = newLevelWalk(&s.Levels[i], t)
	}
	sample := make([]decay, len(s.Sample))
	for i, c := range s.Sample {
		sample[i] = newDecay(t * c.X)
	}
	c := &curve{stream: s}
	parts := make([]part, len(walks))
	for ; t <= 32; t *= 2 {
		var own part
		for i, class := range s.Sample {
			d := &sample[i]
			own.value -= float64(class.N * d.less1)
			own.gap += float64(class.N * d.curved)
			own.load += float64(class.N * d.less1 * d.less1)
			d.double()
		}
		for i := range walks {
			if !walks[i].overloaded {
				parts[i] = walks[i].step(t)
			}
		}
		c.points = append(c.points, c.combine(t, walks, parts, own, sampleRows))
	}
	return c
}

func (c *curve) combine(t float64, walks []levelWalk, parts []part, own part, sampleRows float64) point {
	// Weights from each level's own load would follow its error. Pool the loads.
	squares, share := own.load, c.stream.Share
	for i := len(walks) - 1; i >= 0 && !walks[i].overloaded && parts[i].load < 1.5; i-- {
		squares += float64(walks[i].Buckets * parts[i].load)
		share += walks[i].Share
	}
	p := point{t: t, weights: make([]float64, len(walks)+1)}
	p.weights[len(walks)] = 1
	covered := c.stream.Share
	for i := range walks {
		if w := &walks[i]; !w.overloaded {
			p.weights[i] = trust(max(squares/share*w.Share/w.Buckets, parts[i].load-1))
			w.overloaded = p.weights[i] == 0
			covered += float64(p.weights[i] * w.Share)
		}
	}
	if slices.Min(p.weights) == 1 {
		covered = 1
	}
	for i := range p.weights {
		p.weights[i] /= covered
		from, rows := own, sampleRows
		if i < len(walks) {
			from, rows = parts[i], walks[i].rows
		}
		p.value += float64(p.weights[i] * from.value)
		p.gap += float64(p.weights[i]*from.gap) + float64((1-p.weights[i])*t*rows)
	}
	return p
}

// overlaps returns Σ (1 - e^(-s·f))(1 - e^(-t·f)) = L(s) + L(t) - L(s+t) for t
// at point j and s at each point up to it, interpolating in logarithms.
func (c *curve) overlaps(j int, logSteps, dst []float64) []float64 {
	// The same sum in terms of the gap cancels less while the gap is smaller.
	useGap := c.points[j].gap < c.points[j].value
	at := func(i int) float64 {
		p := c.points[min(max(i, 0), len(c.points)-1)]
		beyond := max(i-len(c.points)+1, min(i, 0))
		switch {
		case useGap:
			return max(math.Ldexp(p.gap, 2*beyond), 1e-300)
		case beyond < 0:
			return max(p.value/2, 1e-300)
		}
		return max(p.value, 1e-300)
	}
	here := at(j)
	up, down := detmath.Log(at(j+1)/here), detmath.Log(here/at(j-1))
	dst = dst[:j+1]
	for i := range dst {
		u := logSteps[j-i]
		rise := float64(here * detmath.Expm1(u*(float64((up+down)/2)+float64(u*(up-down)/2))))
		if useGap {
			dst[i] = rise - c.points[i].gap
		} else {
			dst[i] = c.points[i].value - rise
		}
		dst[i] = max(min(dst[i], c.points[i].value), 0)
	}
	return dst
}

// variance returns the variance of Σ factors[i]·L(t_i).
func (c *curve) variance(factors []float64) float64 {
	levels := c.stream.Levels
	logSteps, scratch := make([]float64, len(c.points)), make([]float64, len(c.points))
	for i := range logSteps {
		logSteps[i] = detmath.Log1p(math.Ldexp(1, -i)) / math.Ln2
	}
	var total float64
	for j, b := range c.points {
		for i, overlap := range c.overlaps(j, logSteps, scratch) {
			a := c.points[i]
			sampling := c.stream.Share * (a.weights[len(levels)] - 1) * (b.weights[len(levels)] - 1)
			var crowding float64
			for k := range levels {
				l := &levels[k]
				sampling += float64(l.Share * (a.weights[k] - 1) * (b.weights[k] - 1))
				d := min(overlap*l.Share/l.Buckets, 3)
				excess := d * d / 2 * (1 + float64(d/3*(1+float64(d/4*(1+float64(d/5*(1+float64(d/4))))))))
				crowding += float64(a.weights[k] * b.weights[k] * l.Buckets * excess)
			}
			covariance := float64(factors[i] * factors[j] * (float64(overlap*sampling) + crowding))
			if i < j {
				total += covariance
			}
			total += covariance
		}
	}
	return max(total, 0)
}

// tail returns the sum of the terms beyond an end of the grid, over the term at
// the end, when they fall by 2^-rate a step.
func tail(rate float64) float64 { return 1 / detmath.Expm1(math.Ln2*rate) }

// excess returns ∫ (rows·(1 - e^-t) - L(t))·t^(-1-p) dt for 0 < p < 2, times
// scale, and each point's factor in it. At p = 1 that is Σ f·ln f, and otherwise
// (F_p - F_1)·Γ(2-p)/(p·(p-1)).
func (c *curve) excess(p, scale float64) (sum float64, factors []float64) {
	factors = make([]float64, len(c.points))
	single := newDecay(c.points[0].t)
	var first [2]float64
	for i, at := range c.points {
		w := scale * math.Ln2 * detmath.Pow(at.t, -p)
		switch i {
		case 0:
			w *= 1 + tail(2-p)
		case len(c.points) - 1:
			w *= 1 + tail(p)
		}
		excess := at.gap - float64(c.stream.Rows*single.curved)
		if at.gap >= at.value {
			excess = -(float64(c.stream.Rows*single.less1) + at.value)
		}
		if i < len(first) {
			first[i] = excess
		}
		sum += float64(w * excess)
		factors[i] = -w
		single.double()
	}
	// Near p = 2 the tail at 0 is most of the integral, so its t³ term counts.
	cubic := first[0] - float64(first[1]/4)
	return sum - factors[0]*cubic*(tail(2-p)-tail(3-p))/(1+tail(2-p)), factors
}

// moment returns F_p for 0 < p < 2, and each point's factor in it.
func (c *curve) moment(p float64) (sum float64, factors []float64) {
	if p >= 1 {
		sum, factors = c.excess(p, p*(p-1)/detmath.Gamma(2-p))
		return c.stream.Rows + sum, factors
	}
	factors = make([]float64, len(c.points))
	scale := math.Ln2 * p / detmath.Gamma(1-p)
	for i, at := range c.points {
		factors[i] = scale * detmath.Pow(at.t, -p)
		switch i {
		case 0:
			sum += float64(factors[i] * (float64(at.t*c.stream.Rows*tail(1-p)) - float64(at.gap*tail(2-p))))
		case len(c.points) - 1:
			factors[i] *= 1 + tail(p)
		}
		sum += float64(factors[i] * at.value)
	}
	return sum, factors
}
