package udf

import (
	"strings"
)

// Shape is the outermost form of a result.
type Shape uint8

// Each shape has one Go type. A nil stands for NULL in any of them.
const (
	IntegerShape Shape = iota // int64
	RealShape                 // float64
	BooleanShape              // bool
	TextShape                 // string
	JSONShape                 // string, which holds JSON
	BlobShape                 // []byte
	ItemShape                 // value.Value
	ListShape                 // []any
	RecordShape               // []any, in the order of the fields
)

// Type is the type of a result.
type Type struct {
	Shape  Shape
	Fields []Field // a record's fields, or a list's one element
}

// Field is a part of a record.
type Field struct {
	Name string
	Type Type
}

// The types that have no parts.
var (
	Integer = Type{Shape: IntegerShape}
	Real    = Type{Shape: RealShape}
	Boolean = Type{Shape: BooleanShape}
	Text    = Type{Shape: TextShape}
	JSON    = Type{Shape: JSONShape}
	Blob    = Type{Shape: BlobShape}
	Item    = Type{Shape: ItemShape}
)

// Named returns a field of this type.
func (t Type) Named(name string) Field { return Field{name, t} }

// List returns the type of a list of elements.
func List(element Type) Type { return Type{ListShape, []Field{{Type: element}}} }

// Record returns the type of a record with the given fields.
func Record(fields ...Field) Type { return Type{RecordShape, fields} }

// String returns the type as the manual writes it.
func (t Type) String() string {
	switch t.Shape {
	case ListShape:
		return "list of " + t.Fields[0].Type.String()
	case RecordShape:
		names := make([]string, len(t.Fields))
		for i, field := range t.Fields {
			names[i] = field.Name
		}
		return "{" + strings.Join(names, ", ") + "}"
	}
	return [...]string{"integer", "real", "boolean", "text", "JSON text", "BLOB", "item"}[t.Shape]
}
