package datasketches

import (
	"database/sql/driver"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/contract"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// These are the methods that every sketch has, as package sketchcore describes.

// AddString counts one row of text.
func (s *HLL) AddString(text string) error { return s.Add(contract.Text(text)) }

// AddInt64 counts one row of an integer.
func (s *HLL) AddInt64(n int64) error { return s.Add(value.Int(n)) }

// UnmarshalBinary replaces the sketch with one that MarshalBinary stored.
func (s *HLL) UnmarshalBinary(data []byte) error { return contract.Unmarshal(s, data, DecodeHLL) }

// MarshalJSON returns the stored form as a string in base64.
func (s HLL) MarshalJSON() ([]byte, error) { return contract.MarshalJSON(&s) }

// UnmarshalJSON replaces the sketch with one that MarshalJSON wrote.
func (s *HLL) UnmarshalJSON(text []byte) error { return contract.UnmarshalJSON(s, text) }

// Value makes the sketch a query's argument. It implements [driver.Valuer].
func (s HLL) Value() (driver.Value, error) { return s.MarshalBinary() }

// Scan replaces the sketch with a query's result, or with the zero value for NULL.
func (s *HLL) Scan(src any) error { return contract.Scan(s, src, DecodeHLL) }

// AddString counts one row of text.
func (s *Theta) AddString(text string) error { return s.Add(contract.Text(text)) }

// AddInt64 counts one row of an integer.
func (s *Theta) AddInt64(n int64) error { return s.Add(value.Int(n)) }

// UnmarshalBinary replaces the sketch with one that MarshalBinary stored.
func (s *Theta) UnmarshalBinary(data []byte) error { return contract.Unmarshal(s, data, DecodeTheta) }

// MarshalJSON returns the stored form as a string in base64.
func (s Theta) MarshalJSON() ([]byte, error) { return contract.MarshalJSON(&s) }

// UnmarshalJSON replaces the sketch with one that MarshalJSON wrote.
func (s *Theta) UnmarshalJSON(text []byte) error { return contract.UnmarshalJSON(s, text) }

// Value makes the sketch a query's argument. It implements [driver.Valuer].
func (s Theta) Value() (driver.Value, error) { return s.MarshalBinary() }

// Scan replaces the sketch with a query's result, or with the zero value for NULL.
func (s *Theta) Scan(src any) error { return contract.Scan(s, src, DecodeTheta) }

// UnmarshalBinary replaces the sketch with one that MarshalBinary stored.
func (s *CPC) UnmarshalBinary(data []byte) error { return contract.Unmarshal(s, data, DecodeCPC) }

// MarshalJSON returns the stored form as a string in base64.
func (s CPC) MarshalJSON() ([]byte, error) { return contract.MarshalJSON(&s) }

// UnmarshalJSON replaces the sketch with one that MarshalJSON wrote.
func (s *CPC) UnmarshalJSON(text []byte) error { return contract.UnmarshalJSON(s, text) }

// Value makes the sketch a query's argument. It implements [driver.Valuer].
func (s CPC) Value() (driver.Value, error) { return s.MarshalBinary() }

// Scan replaces the sketch with a query's result, or with the zero value for NULL.
func (s *CPC) Scan(src any) error { return contract.Scan(s, src, DecodeCPC) }

// UnmarshalBinary replaces the sketch with one that MarshalBinary stored.
func (s *TDigest) UnmarshalBinary(data []byte) error {
	return contract.Unmarshal(s, data, DecodeTDigest)
}

// MarshalJSON returns the stored form as a string in base64.
func (s TDigest) MarshalJSON() ([]byte, error) { return contract.MarshalJSON(&s) }

// UnmarshalJSON replaces the sketch with one that MarshalJSON wrote.
func (s *TDigest) UnmarshalJSON(text []byte) error { return contract.UnmarshalJSON(s, text) }

// Value makes the sketch a query's argument. It implements [driver.Valuer].
func (s TDigest) Value() (driver.Value, error) { return s.MarshalBinary() }

// Scan replaces the sketch with a query's result, or with the zero value for NULL.
func (s *TDigest) Scan(src any) error { return contract.Scan(s, src, DecodeTDigest) }
