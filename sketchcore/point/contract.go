package point

import (
	"database/sql/driver"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/contract"
)

// These are the methods that every sketch has, as package sketchcore describes.

// setUp gives the zero value the default settings, before it is changed.
func (s *Sketch) setUp() {
	if s.centers.isZero() {
		s.centers.setUp()
		s.circle.directions = sketchDirections
	}
}

// orDefault returns the sketch to read, since a reader may not change s.
func (s *Sketch) orDefault() *Sketch {
	if s.centers.isZero() {
		s = new(Sketch)
		s.setUp()
	}
	return s
}

// Reset empties the sketch, and keeps its settings.
func (s *Sketch) Reset() {
	s.rows = 0
	s.centers.Reset()
	s.circle.Reset()
}

// UnmarshalBinary replaces the sketch with one that MarshalBinary stored.
func (s *Sketch) UnmarshalBinary(data []byte) error { return contract.Unmarshal(s, data, Decode) }

// MarshalJSON returns the stored form as a string in base64.
func (s Sketch) MarshalJSON() ([]byte, error) { return contract.MarshalJSON(&s) }

// UnmarshalJSON replaces the sketch with one that MarshalJSON wrote.
func (s *Sketch) UnmarshalJSON(text []byte) error { return contract.UnmarshalJSON(s, text) }

// Value makes the sketch a query's argument. It implements [driver.Valuer].
func (s Sketch) Value() (driver.Value, error) { return s.MarshalBinary() }

// Scan replaces the sketch with a query's result, or with the zero value for NULL.
// It implements [database/sql.Scanner].
func (s *Sketch) Scan(src any) error { return contract.Scan(s, src, Decode) }

// isZero reports whether c is the zero value, which has no settings yet.
func (c *Centers) isZero() bool { return c.k == 0 }

// setUp gives the zero value the default settings, before it is changed.
func (c *Centers) setUp() {
	if c.isZero() {
		*c = emptyCenters(Config{K: 1, Eps: defaultEps[0]})
	}
}

// Reset empties the summary, and keeps its settings.
func (c *Centers) Reset() { c.grid = grid{metric: c.grid.metric} }

// MarshalJSON fails, since a Centers has no stored form.
func (Centers) MarshalJSON() ([]byte, error) {
	return contract.NoStoredForm("point.Centers", "a point.Sketch")
}

// isZero reports whether c is the zero value, which has no settings yet.
func (c *Circle) isZero() bool { return c.directions == 0 }

// setUp gives the zero value the default settings, before it is changed.
func (c *Circle) setUp() {
	if c.isZero() {
		c.directions = directionsFor(defaultCircleEps)
	}
}

// Reset empties the summary, and keeps its settings.
func (c *Circle) Reset() { *c = Circle{directions: c.directions} }

// MarshalJSON fails, since a Circle has no stored form.
func (Circle) MarshalJSON() ([]byte, error) {
	return contract.NoStoredForm("point.Circle", "a point.Sketch")
}
