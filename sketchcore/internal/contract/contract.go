// Package contract is the part of the sketches' common methods that is the same
// for all of them. Package sketchcore describes those methods.
//
// A sketch declares MarshalJSON and Value on a value receiver. On a pointer
// receiver, encoding/json would write {} for a sketch in a struct that is passed
// by value, and database/sql would refuse it. So a sketch's own struct must hold no
// lock and no atomic: those go behind a pointer.
package contract

import (
	"encoding"
	"encoding/json"
	"fmt"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Unmarshal replaces *s with the sketch in data, or leaves it as it is after an
// error. decode must keep no reference to data.
func Unmarshal[S any](s *S, data []byte, decode func([]byte) (*S, error)) error {
	decoded, err := decode(data)
	if err == nil {
		*s = *decoded
	}
	return err
}

// MarshalJSON returns the stored form as a JSON string, in base64.
func MarshalJSON(s encoding.BinaryMarshaler) ([]byte, error) {
	data, err := s.MarshalBinary()
	if err != nil {
		return nil, err
	}
	return json.Marshal(data)
}

// UnmarshalJSON reads what MarshalJSON wrote. As is usual, null changes nothing.
func UnmarshalJSON(s encoding.BinaryUnmarshaler, text []byte) error {
	var data []byte
	if err := json.Unmarshal(text, &data); err != nil {
		return fmt.Errorf("%w: want a JSON string in base64: %w", blob.ErrNotSketch, err)
	}
	if data == nil {
		return nil
	}
	return s.UnmarshalBinary(data)
}

// Scan replaces *s with the sketch in a database's value. NULL, which is what
// merging no sketches gives, becomes the zero value.
func Scan[S any](s *S, src any, decode func([]byte) (*S, error)) error {
	switch src := src.(type) {
	case nil:
		*s = *new(S)
		return nil
	case []byte:
		return Unmarshal(s, src, decode)
	case string:
		return Unmarshal(s, []byte(src), decode)
	}
	return fmt.Errorf("%w: got a %T, want the bytes of a stored sketch", blob.ErrNotSketch, src)
}

// NoStoredForm is the MarshalJSON of a type that can't be stored, which would
// otherwise be written as {} and lose its rows without a word.
func NoStoredForm(typeName, instead string) ([]byte, error) {
	return nil, fmt.Errorf("a %s has no stored form; encode %s", typeName, instead)
}

// Text is value.Text without the copy, for a callee that doesn't change the bytes.
func Text(s string) value.Value {
	return value.TextBytes(unsafe.Slice(unsafe.StringData(s), len(s)))
}
