package quantile

import (
	"errors"
	"fmt"
)

// Unit says what a sketch's numbers stand for, so that times and plain numbers don't
// get mixed. The sketch treats them all alike.
type Unit uint8

// The units. Their numbers are part of the stored format.
const (
	Number    Unit = iota
	Instant        // seconds since 1970, in UTC
	TimeOfDay      // seconds since midnight
	Duration       // seconds
)

func (u Unit) String() string {
	return [...]string{"numbers", "dates or timestamps", "times of day", "intervals"}[u&3]
}

// Unit returns what the numbers stand for. An empty sketch is of Number.
func (s *Sketch) Unit() Unit {
	if s.isEmpty() {
		return Number
	}
	return s.unit
}

// SetUnit says what the numbers that follow stand for. It fails if the sketch already
// has rows of another unit.
func (s *Sketch) SetUnit(u Unit) error {
	switch {
	case u == s.unit:
	case u > Duration:
		return fmt.Errorf("there is no unit %d", uint8(u))
	case !s.isEmpty():
		return mixedUnits(s.unit, u)
	case s.buckets != nil && u != Duration && u != Number:
		// One percent of the time since 1970 is half a year.
		return errors.New("Config.Relative is no use for " + u.String() + ", whose zero is arbitrary; leave it out")
	}
	s.unit = u
	return nil
}

func (s *Sketch) checkSameUnit(o *Sketch) error {
	if s.unit != o.unit && !s.isEmpty() && !o.isEmpty() {
		return mixedUnits(s.unit, o.unit)
	}
	return nil
}

// unitWith returns the unit of two sketches together, of which one may be empty.
func (s *Sketch) unitWith(o *Sketch) Unit {
	if o.isEmpty() {
		return s.unit
	}
	return o.unit
}

func mixedUnits(a, b Unit) error {
	return fmt.Errorf("%v and %v don't mix in one sketch; keep them apart, or turn the times into seconds", a, b)
}
