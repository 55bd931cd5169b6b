package heavy

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/contract"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// maxSum leaves room to add two bounds without reaching infinity.
const maxSum = 1e307

var errSum = errors.New("the amounts add up to more than 1e307; scale them down")

// Totals finds the values with the largest sums of real amounts, such as the customers
// with the most revenue. It is a [Sketch] whose weights need not be whole, and it has
// no stored form. The zero value is empty, and has the default size.
type Totals struct {
	counters[float64]

	// Sums of floats are rounded, and the bounds must cover that.
	amounts int64   // how many were added
	terms   []int64 // the same by counter, while every value has one
	fine    int     // each amount is a multiple of 2^(coarsest - fine)
}

// coarsest is above the exponent of any float64, so that fine starts at 0.
const coarsest = 1024

// Total is a value with the estimated sum of its amounts, and bounds that always hold
// the true one. Value.Any() is the value in plain Go.
type Total struct {
	Value               value.Value
	Total, Lower, Upper float64
}

// NewTotals returns an empty Totals, sized by c.Eps and c.Items. Eps is a share of the
// sum of all amounts.
func NewTotals(c Config) (*Totals, error) {
	s, err := New(c)
	switch {
	case err != nil:
		return nil, err
	case s.two != nil:
		return nil, errors.New("totals are shares of the sum of all amounts, so the norm must be 1")
	case !s.sampling.Whole():
		return nil, errors.New("a sample says nothing of the amounts that it left out; add all the rows, and give no rate")
	}
	return &Totals{counters: counters[float64]{settings: s.settings}}, nil
}

// Add adds an amount to a value, which must not be of KindNull. The amount must be
// finite, and not negative.
func (t *Totals) Add(v value.Value, amount float64) error {
	counted, err := t.tryAdd(v.Key, amount)
	if err == nil && !counted {
		t.admit(v.Key, v, math.Abs(amount))
	}
	return err
}

// AddString adds an amount to a text.
func (t *Totals) AddString(text string, amount float64) error {
	return t.Add(contract.Text(text), amount)
}

// AddInt64 adds an amount to an integer.
func (t *Totals) AddInt64(n int64, amount float64) error { return t.Add(value.Int(n), amount) }

// AddBatch adds an amount to each key, and asks src only for the values that take a
// counter. It stops at the first amount that is an error.
func (t *Totals) AddBatch(keys []value.Key, amounts []float64, src value.Source) error {
	for i, amount := range amounts[:len(keys)] {
		counted, err := t.tryAdd(keys[i], amount)
		if err != nil {
			return err
		}
		if !counted {
			t.admit(keys[i], src.Value(i), math.Abs(amount)) // -0 would be shown as such
		}
	}
	return nil
}

// tryAdd checks an amount, and is then [counters.count].
func (t *Totals) tryAdd(k value.Key, amount float64) (counted bool, _ error) {
	if !(amount >= 0 && t.rows+amount <= maxSum) {
		return false, amountError(amount)
	}
	t.setUp()
	t.amounts++
	if amount > 0 {
		t.fine = max(t.fine, coarsest-lowestBit(amount))
	}
	if t.floor > 0 {
		return t.count(k, amount), nil
	}
	t.rows += amount
	i := t.table.Find(k)
	if i < 0 {
		t.terms = append(tally.Grow(t.terms[:len(t.table.Entries)], 1), 1) // for the counter to come
		return false, nil
	}
	t.table.Entries[i].Count += amount
	t.terms[i]++
	return true, nil
}

func amountError(amount float64) error {
	if amount >= 0 && !math.IsInf(amount, 1) {
		return errSum
	}
	return fmt.Errorf("amount must be finite and not negative, got %v; filter such rows out", amount)
}

// lowestBit returns the exponent of the lowest bit that is set in a positive float.
func lowestBit(x float64) int {
	const fractionBits, bias = 52, 1023
	word := math.Float64bits(x)
	return int(word>>fractionBits) - bias - fractionBits + bits.TrailingZeros64(word|1<<fractionBits)
}

// Merge adds o's amounts to t, which takes the coarser of the two sizes.
func (t *Totals) Merge(o *Totals) error {
	if t.rows+o.rows > maxSum {
		return errSum
	}
	before := len(t.table.Entries)
	if err := t.merge(&o.counters); err != nil {
		return err
	}
	t.amounts, t.fine = t.amounts+o.amounts, max(t.fine, o.fine)
	if t.floor > 0 {
		return nil
	}
	t.terms = append(t.terms[:before], make([]int64, len(t.table.Entries)-before)...)
	for j, e := range o.table.Entries {
		if i := t.table.Find(e.Key); i >= 0 {
			t.terms[i] += o.terms[j]
		}
	}
	return nil
}

// Top returns the n values with the highest estimated totals, largest first, or all
// values if there are fewer. It fails if values were dropped and t was sized for fewer than n.
func (t *Totals) Top(n int) ([]Total, error) {
	if t.isZero() {
		t = new(Totals)
		t.setUp()
	}
	entries, err := t.top(n)
	if err != nil {
		return nil, err
	}
	list := make([]Total, len(entries))
	for i, e := range entries {
		slack := t.rounding(e)
		list[i] = Total{e.Value.Clone(), e.Count, e.Lower - float64(slack*e.Lower), e.Upper + float64(slack*e.Upper)}
		if e.Upper > e.Lower { // the rows that it missed were worked out from the floor
			list[i].Upper += float64(t.floor * float64(t.amounts) * 0x1p-51)
		}
	}
	return list, nil
}

// rounding returns the share by which an entry's sum may differ from the true one, or
// from the same sum taken in another order.
func (t *Totals) rounding(e entry[float64]) float64 {
	const significandBits = 53
	if e.Upper < math.Ldexp(1, coarsest-t.fine+significandBits) {
		return 0 // each partial sum fitted, as with whole numbers and halves
	}
	terms := t.amounts
	if t.floor == 0 {
		terms = t.terms[t.table.Find(e.Value.Key)]
	}
	return float64(terms-1) * 0x1p-51 // each addition is off by 2^-53 at most, in either sum
}

// Clone returns an independent copy.
func (t *Totals) Clone() *Totals { return &Totals{t.clone(), t.amounts, slices.Clone(t.terms), t.fine} }

// Reset drops the amounts. It keeps the settings, and most of the memory.
func (t *Totals) Reset() {
	t.reset()
	t.amounts, t.terms, t.fine = 0, t.terms[:0], 0
}

// Size returns the bytes of memory that t holds.
func (t *Totals) Size() int { return int(unsafe.Sizeof(*t)) + t.allocated() + bytesOf(t.terms) }

// MarshalJSON fails, since a Totals has no stored form.
func (t Totals) MarshalJSON() ([]byte, error) {
	return contract.NoStoredForm("heavy.Totals", "the result of Top")
}
