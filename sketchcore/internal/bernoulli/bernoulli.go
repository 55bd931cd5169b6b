// Package bernoulli turns a count in a Bernoulli sample of a table's rows into
// bounds on the count in the table.
package bernoulli

import (
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// DefaultDelta is the chance of missing eps where none is given.
const DefaultDelta = 0.05

// Sampling is the rate at which rows were sampled, and the accuracy that was
// asked for. Only a reader can tell whether the sample supports that accuracy,
// so it is stored with the sketch. The zero value stands for a whole table.
type Sampling struct {
	Rate  float64
	Eps   float64 // 0 if none was promised
	Delta float64
}

// New checks the settings, of which 0 means the default.
func New(rate, eps, delta float64) (Sampling, error) {
	switch {
	case !(eps >= 0 && eps < 1):
		return Sampling{}, fmt.Errorf("eps must be above 0 and below 1, got %v", eps)
	case !(delta >= 0 && delta < 1):
		return Sampling{}, fmt.Errorf("delta must be above 0 and below 1, got %v", delta)
	case !(rate >= 0 && rate <= 1):
		return Sampling{}, fmt.Errorf("rate must be above 0 and at most 1, got %v", rate)
	case rate == 0 || rate == 1:
		return Sampling{}, nil
	case delta == 0:
		delta = DefaultDelta
	}
	return Sampling{rate, eps, delta}, nil
}

// Whole reports whether the rows are the whole table.
func (s Sampling) Whole() bool { return s.Rate == 0 }

// Share returns the share of the table's rows that the sample holds.
func (s Sampling) Share() float64 {
	if s.Whole() {
		return 1
	}
	return s.Rate
}

// Merge returns the weaker promise of two samples at one rate.
func (s Sampling) Merge(o Sampling) (Sampling, error) {
	if s.Rate != o.Rate {
		return s, sketchcore.Mismatch("rate", s.Share(), o.Share())
	}
	merged := Sampling{Rate: s.Rate, Delta: max(s.Delta, o.Delta)}
	if s.Eps > 0 && o.Eps > 0 {
		merged.Eps = max(s.Eps, o.Eps)
	}
	return merged, nil
}

// Write stores the settings. Defaults take no bytes.
func (s Sampling) Write(w *blob.Writer) {
	fields := []float64{s.Rate, s.Eps, s.Delta}
	switch {
	case s.Whole():
		fields = nil
	case s.Delta == DefaultDelta && s.Eps == 0:
		fields = fields[:1]
	case s.Delta == DefaultDelta:
		fields = fields[:2]
	}
	w.Byte(byte(len(fields)))
	for _, f := range fields {
		w.Float64(f)
	}
}

// Read reads what Write stored.
func Read(r *blob.Reader) Sampling {
	fields := [...]float64{0, 0, DefaultDelta}
	n := int(r.Byte())
	if n == 0 {
		return Sampling{}
	}
	for i := range min(n, len(fields)) {
		fields[i] = r.Float64()
	}
	s, err := New(fields[0], fields[1], fields[2])
	if err != nil || n > len(fields) || s.Whole() || fields[2] == 0 || math.Signbit(s.Eps) {
		r.Fail("its rate, eps and delta are %v", fields)
		return Sampling{}
	}
	return s
}

// Tail is the reach of a binomial count from its mean, on either side, that is
// passed with a given chance: z standard deviations, plus a constant for the
// count's steps and its skew (the second term of the Cornish-Fisher expansion).
// Without the constant, counts near zero would be covered too rarely.
type Tail struct{ rate, z, pad float64 }

// Tail returns the reach that is passed with chance alpha, both sides together.
func (s Sampling) Tail(alpha float64) Tail {
	z := detmath.Z(max(alpha, 1e-300))
	return Tail{s.Rate, z, 0.5 + max(float64(z*z)-1, 0)/6}
}

// Fewest returns the lowest likely count in the sample, given its mean.
func (t Tail) Fewest(mean float64) float64 {
	return mean - float64(t.z*math.Sqrt(mean*(1-t.rate))) - t.pad
}

// Lower returns a lower bound on the table's count, given the sample's. A
// negative count is the mirror image of a positive one.
func (t Tail) Lower(seen float64) float64 {
	if seen < 0 {
		return -t.Upper(-seen)
	}
	return max(t.invert(max(seen-t.pad, 0), -1), seen)
}

// Upper returns an upper bound on the table's count, given the sample's.
func (t Tail) Upper(seen float64) float64 {
	if seen < 0 {
		return -t.Lower(-seen)
	}
	return t.invert(seen+t.pad, 1)
}

// invert solves (x - mean)² = z²·mean·(1 - rate) for the mean, as Wilson's
// score interval does, and scales it to the table.
func (t Tail) invert(x, side float64) float64 {
	half := float64(t.z * t.z * (1 - t.rate) / 2)
	root := math.Sqrt(half * (float64(2*x) + half))
	return min((x+half+float64(side*root))/t.rate, math.MaxFloat64)
}

// Scale returns the estimate of the table's count, given the sample's.
func (s Sampling) Scale(seen float64) float64 {
	return max(min(seen/s.Share(), math.MaxFloat64), -math.MaxFloat64)
}

// Check returns an error if an eps was promised and the error that can't be
// ruled out, as a share of the rows, is more.
func (s Sampling) Check(reach float64) error {
	if s.Eps == 0 || reach <= s.Eps {
		return nil
	}
	advice := "raise rate, or leave eps out"
	if reach < 0.9 {
		// The factor keeps the figure above the reach when it is rounded.
		advice = fmt.Sprintf("raise eps to %.2g, %s", reach*1.05, advice)
	}
	return fmt.Errorf("%w: the sample at rate=%v is too small for eps=%v; %s", sketchcore.ErrImprecise, s.Rate, s.Eps, advice)
}

// Alpha returns 1 - confidence.
func Alpha(confidence float64) (float64, error) {
	if !(confidence > 0 && confidence < 1) {
		return 0, fmt.Errorf("confidence must be above 0 and below 1, got %v", confidence)
	}
	return 1 - confidence, nil
}
