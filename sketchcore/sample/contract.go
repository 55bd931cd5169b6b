package sample

import (
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/contract"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// These are the methods that every sketch has, as package sketchcore describes.

// isZero reports whether s is the zero value, which has no settings yet.
func (s *Sketch) isZero() bool { return s.size == 0 }

// setUp gives the zero value the default settings, before it is changed.
func (s *Sketch) setUp() {
	if s.isZero() {
		*s = empty(defaultItems, 0)
	}
}

// AddString counts one row of text.
func (s *Sketch) AddString(text string) error { return s.Add(contract.Text(text)) }

// AddInt64 counts one row of an integer.
func (s *Sketch) AddInt64(n int64) error { return s.Add(value.Int(n)) }

// Reset empties the sample, and keeps its settings.
func (s *Sketch) Reset() {
	if !s.isZero() {
		*s = empty(s.size, s.seed)
	}
}

// MarshalJSON fails, since a sample has no stored form.
func (Sketch) MarshalJSON() ([]byte, error) {
	return contract.NoStoredForm("sample.Sketch", "its Items")
}
