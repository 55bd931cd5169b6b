package set

import (
	"database/sql/driver"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/contract"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// These are the methods that every sketch has, as package sketchcore describes.

// AddString counts one row of text.
func (s *Sketch) AddString(text string) error { return s.Add(value.TextKey(text)) }

// AddInt64 counts one row of an integer.
func (s *Sketch) AddInt64(n int64) error { return s.Add(value.IntKey(n)) }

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
