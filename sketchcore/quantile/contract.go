package quantile

import (
	"database/sql/driver"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/contract"
)

// These are the methods that every sketch has, as package sketchcore describes.

// isZero reports whether s is the zero value, which has no settings yet.
func (s *Sketch) isZero() bool { return s.buckets == nil && s.ranks.k == 0 }

// AddInt64 counts one row of an integer, which is rounded if its size is above 2^53.
func (s *Sketch) AddInt64(n int64) { s.Add(float64(n)) }

// Reset empties the sketch. It keeps the settings, and some of the memory.
func (s *Sketch) Reset() {
	if s.buckets != nil {
		s.buckets.reset()
	} else {
		s.ranks.reset()
	}
	s.unit, s.total, s.overflowed, s.decoded = Number, amount{}, false, nil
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
