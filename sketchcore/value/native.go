package value

import (
	"bytes"
	"database/sql/driver"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"time"

	"github.com/sqlsketch/sqlsketch/internal/sqltext"
)

// maxDepth is how deep lists may nest, here as in SQL. It also ends a slice or a
// pointer that leads to itself.
const maxDepth = 64

// Of returns the value that DuckDB makes of a Go value:
//
//	nil, or a nil pointer        NULL, which has KindNull and is not to be added
//	bool, integers, floats       BOOLEAN, BIGINT or UBIGINT, FLOAT or DOUBLE
//	string, []byte               VARCHAR, BLOB
//	time.Time, time.Duration     TIMESTAMP (see [TimeKey]), INTERVAL
//	Decimal, *big.Int            DECIMAL, HUGEINT or wider
//	[16]byte                     UUID
//	other slices and arrays      LIST
//
// A pointer stands for what it points to, a named type for its underlying type,
// and a struct that is a [driver.Valuer], such as sql.NullString, for its Value.
// Any other type is an error.
//
// Of uses reflection. In a hot loop, call [IntKey], [TextKey] and the like.
func Of(x any) (Value, error) {
	v, _, err := convert(x, 0)
	return v, err
}

func convert(x any, depth int) (v Value, isList bool, err error) {
	if depth > maxDepth {
		return Value{}, false, fmt.Errorf("the value is nested more than %d levels deep", maxDepth)
	}
	r := reflect.ValueOf(x)
	if x == nil || r.Kind() == reflect.Pointer && r.IsNil() {
		return Value{}, false, nil
	}
	if v, ok := scalar(x, r); ok {
		return v, false, nil
	}
	valuer, isValuer := x.(driver.Valuer)
	switch kind := r.Kind(); {
	case kind == reflect.Slice || kind == reflect.Array:
		v, err = list(r, depth)
		return v, true, err
	case isValuer && reflect.Indirect(r).Kind() == reflect.Struct:
		if x, err = valuer.Value(); err != nil {
			return Value{}, false, err
		}
		return convert(x, depth+1)
	case kind == reflect.Pointer:
		return convert(r.Elem().Interface(), depth+1)
	}
	return Value{}, false, fmt.Errorf("a %T has no key; pass a number, text, a time or a slice, or join its fields with StructKey", x)
}

// scalar converts x, which r reflects, if it is a single value of a known type.
func scalar(x any, r reflect.Value) (v Value, ok bool) {
	switch x := x.(type) {
	case Value:
		return x, true
	case Decimal:
		return x.Value(), true
	case time.Time:
		return Time(x), true
	case time.Duration:
		micros := x.Microseconds()
		return Value{Key: IntervalKey(0, 0, micros), Kind: KindOther, Bytes: sqltext.AppendInterval(nil, 0, 0, micros)}, true
	case *big.Int:
		if x.IsInt64() {
			return Int(x.Int64()), true
		}
		return Value{Key: BigIntKey(x), Kind: KindNumber, Bytes: x.Append(nil, 10)}, true
	}
	switch kind := r.Kind(); {
	case kind == reflect.Bool:
		return Bool(r.Bool()), true
	case kind == reflect.String:
		return Text(r.String()), true
	case r.CanInt():
		return Int(r.Int()), true
	case r.CanUint():
		return Decimal{Low: r.Uint()}.Value(), true
	case r.CanFloat():
		f := r.Float()
		if kind == reflect.Float64 || math.IsNaN(f) || math.IsInf(f, 0) {
			return Float(f), true
		}
		return Value{Key: FloatKey(f), Kind: KindNumber, Bytes: []byte(FormatFloat(f, 32))}, true
	case kind == reflect.Slice && r.Type().Elem().Kind() == reflect.Uint8:
		return Blob(r.Bytes()), true
	case kind == reflect.Array && r.CanConvert(reflect.TypeFor[[16]byte]()):
		return UUID(r.Convert(reflect.TypeFor[[16]byte]()).Interface().([16]byte)), true
	}
	return Value{}, false
}

func list(r reflect.Value, depth int) (Value, error) {
	key, text := ListKey(), []byte{'['}
	for i := range r.Len() {
		element, isList, err := convert(r.Index(i).Interface(), depth+1)
		if err != nil {
			return Value{}, err
		}
		if i > 0 {
			text = append(text, ", "...)
		}
		switch {
		case element.Kind == KindNull:
			element.Key, text = NullKey(), append(text, "NULL"...)
		case isList:
			text = append(text, element.Bytes...)
		case element.Kind == KindBlob:
			text = sqltext.AppendMember(text, sqltext.Blob(element.Bytes))
		default:
			text = sqltext.AppendMember(text, element.String())
		}
		key = key.With(element.Key)
	}
	return Value{Key: key, Kind: KindOther, Bytes: append(text, ']')}, nil
}

// Any returns the value as a plain Go value: an int64, a float64, a string, a
// []byte of its own, a bool or nil. A decimal, a date, a list and the like come
// as their text, which is all that a sketch keeps of them.
func (v Value) Any() any {
	switch v.Kind {
	case KindNull:
		return nil
	case KindInt:
		return int64(v.Bits)
	case KindReal:
		return math.Float64frombits(v.Bits)
	case KindBlob:
		return bytes.Clone(v.Bytes)
	case KindBool:
		return v.Bits != 0
	}
	return string(v.Bytes)
}
