package udf

import (
	"slices"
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

	// The types of these follow the arguments of a call.
	MeasureShape // Measured: a real, unless the first argument is a date, a time or an interval
	OwnShape     // value.Value, in the type of the first argument
	EachShape    // Each if the NumbersParam is a list, and otherwise one element
)

// Each has a result for each number of a list.
type Each []any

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

	RealOrTime = Type{Shape: MeasureShape}
	Own        = Type{Shape: OwnShape}
)

// Named returns a field of this type.
func (t Type) Named(name string) Field { return Field{name, t} }

// List returns the type of a list of elements.
func List(element Type) Type { return Type{ListShape, []Field{{Type: element}}} }

// ForEach returns the type of one element, or of a list of them where a list is asked for.
func ForEach(element Type) Type { return Type{EachShape, []Field{{Type: element}}} }

// Has reports whether the type, or a part of it, has a shape.
func (t Type) Has(shape Shape) bool {
	return t.Shape == shape || slices.ContainsFunc(t.Fields, func(f Field) bool { return f.Type.Has(shape) })
}

// Record returns the type of a record with the given fields.
func Record(fields ...Field) Type { return Type{RecordShape, fields} }

// String returns the type as the manual writes it.
func (t Type) String() string {
	switch t.Shape {
	case ListShape:
		return "list of " + t.Fields[0].Type.String()
	case EachShape:
		return t.Fields[0].Type.String() + ", or a list of those"
	case MeasureShape:
		return "real or time"
	case OwnShape:
		return "values of x's type"
	case RecordShape:
		names := make([]string, len(t.Fields))
		for i, field := range t.Fields {
			names[i] = field.Name
		}
		return "{" + strings.Join(names, ", ") + "}"
	}
	return [...]string{"integer", "real", "boolean", "text", "JSON text", "BLOB", "item"}[t.Shape]
}
