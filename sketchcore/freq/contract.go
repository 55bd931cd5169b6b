package freq

import (
	"database/sql/driver"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/contract"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// These are the methods that every sketch has, as package sketchcore describes.

// defaultLayout is that of New(Config{}).
var defaultLayout = func() *layout {
	l := newLayout(Config{})
	l.provide(l.sizeForAll())
	return l
}()

// isZero reports whether s is the zero value, which has no settings yet.
func (s *Sketch) isZero() bool { return s.layout == nil }

// setUp gives the zero value the default settings, before it is changed.
func (s *Sketch) setUp() {
	if s.isZero() {
		s.layout, s.limit = defaultLayout, math.MaxUint64
	}
}

// orDefault returns the sketch to read, since a reader may not change s.
func (s *Sketch) orDefault() *Sketch {
	if s.isZero() {
		s = new(Sketch)
		s.setUp()
	}
	return s
}

// AddString counts one row of text.
func (s *Sketch) AddString(text string) error { return s.Add(value.TextKey(text)) }

// AddInt64 counts one row of an integer.
func (s *Sketch) AddInt64(n int64) error { return s.Add(value.IntKey(n)) }

// Reset empties the sketch. It keeps the settings, and most of the memory.
func (s *Sketch) Reset() {
	if !s.isZero() {
		if s.squares != nil {
			s.squares.Release()
		}
		s.sample.Reset()
		*s = Sketch{layout: s.layout, limit: math.MaxUint64, sample: s.sample}
	}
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
