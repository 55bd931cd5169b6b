package datasketches

import (
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
)

// rowCount is the total weight of a sketch's rows. DataSketches' counters of distinct values
// don't keep it, so it is known only while all the rows were added here.
type rowCount struct {
	total     int64
	isUnknown bool
}

var unknownRows = rowCount{isUnknown: true}

// Rows returns the total weight, or 0 if that isn't known.
func (c rowCount) Rows() int64 { return c.total }

// KnowsRows reports whether the sketch has a total weight. One that was imported has none,
// nor has an intersection, a difference, or a union with any of those.
func (c rowCount) KnowsRows() bool { return !c.isUnknown }

func (c *rowCount) addRows(more rowCount) (err error) {
	switch {
	case more.total < 0:
		return sketchcore.ErrNegativeWeight
	case c.isUnknown || more.isUnknown:
		*c = unknownRows
	default:
		c.total, err = sketchcore.AddRows(c.total, more.total)
	}
	return err
}

// writeRows stores one more than the total, or 0 if that isn't known.
func (c rowCount) writeRows(w *blob.Writer) {
	if c.isUnknown {
		w.Uvarint(0)
	} else {
		w.Uvarint(uint64(c.total) + 1)
	}
}

func readRows(r *blob.Reader) rowCount {
	n := r.Uvarint()
	if n == 0 {
		return unknownRows
	}
	if n-1 > math.MaxInt64 {
		r.Fail("it has %d rows", n-1)
	}
	return rowCount{total: int64(n - 1)}
}

// seal ends a stored form with the sketch's DataSketches blob.
func seal(w *blob.Writer, export func() ([]byte, error)) ([]byte, error) {
	data, err := export()
	if err != nil {
		return nil, err
	}
	w.Raw(data)
	return w.Seal(), nil
}

// parseRest reads what seal wrote, under the same checks as an import.
func parseRest[S any](r *blob.Reader, number byte, parse func([]byte) (*S, error)) (*S, error) {
	data := r.Raw(r.Remaining())
	if f, err := identify(data); err != nil || f.name != families[number].name {
		r.Fail("it doesn't hold a %s", families[number].name)
	}
	if r.Err() != nil {
		return nil, r.Err()
	}
	s, err := parse(data)
	if err != nil {
		r.Fail("%v", err)
	}
	return s, r.Err()
}
