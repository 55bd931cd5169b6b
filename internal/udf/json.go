package udf

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// AppendJSON appends a result of type t as JSON.
func AppendJSON(dst []byte, t Type, result any) []byte {
	if t.Shape == EachShape {
		if list, ok := result.(Each); ok {
			return appendList(dst, t.Fields[0].Type, list)
		}
		t = t.Fields[0].Type
	}
	switch r := result.(type) {
	case Measured:
		return AppendJSON(dst, t, r.Plain())
	case nil:
		return append(dst, "null"...)
	case int64:
		return strconv.AppendInt(dst, r, 10)
	case float64:
		return appendReal(dst, r)
	case bool:
		return strconv.AppendBool(dst, r)
	case string:
		return appendString(dst, r)
	case value.Value:
		return appendItem(dst, r)
	case []any:
		if t.Shape == ListShape {
			return appendList(dst, t.Fields[0].Type, r)
		}
		return appendRecord(dst, t.Fields, r)
	}
	panic(fmt.Sprintf("a result of Go type %T", result))
}

func appendList(dst []byte, element Type, list []any) []byte {
	dst = append(dst, '[')
	for i, r := range list {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = AppendJSON(dst, element, r)
	}
	return append(dst, ']')
}

func appendRecord(dst []byte, fields []Field, record []any) []byte {
	dst = append(dst, '{')
	for i, field := range fields {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = append(appendString(dst, field.Name), ':')
		dst = AppendJSON(dst, field.Type, record[i])
	}
	return append(dst, '}')
}

// appendReal spells infinity as SQLite's own JSON functions do. JSON has no
// number that reads as NaN, so that is text.
func appendReal(dst []byte, f float64) []byte {
	switch {
	case math.IsNaN(f):
		return append(dst, `"nan"`...)
	case math.IsInf(f, 1):
		return append(dst, "9e999"...)
	case math.IsInf(f, -1):
		return append(dst, "-9e999"...)
	}
	return append(dst, value.FormatFloat(f, 64)...)
}

func appendItem(dst []byte, v value.Value) []byte {
	switch {
	case v.Kind == value.KindReal:
		return appendReal(dst, math.Float64frombits(v.Bits))
	case v.Kind == value.KindInt, v.Kind == value.KindBool, v.Kind == value.KindNumber && isJSONNumber(v.Bytes):
		return append(dst, v.String()...)
	}
	return appendString(dst, v.String())
}

// isJSONNumber guards against a stored item that only claims to be a number.
func isJSONNumber(b []byte) bool {
	return len(b) > 0 && (b[0] == '-' || b[0]-'0' < 10) && json.Valid(b)
}

// appendString writes bytes that are not UTF-8 as U+FFFD.
func appendString(dst []byte, s string) []byte {
	dst = append(dst, '"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			dst = append(dst, '\\', byte(r))
		case r < ' ' || r >= 0x7f && r < 0xa0:
			dst = fmt.Appendf(dst, `\u%04x`, r)
		default:
			dst = append(dst, string(r)...)
		}
	}
	return append(dst, '"')
}
