package duckdb

// #include "shim.h"
import "C"

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// DuckDB fixes a result's type before it sees any text.
var errListAsText = errors.New("got a list as text; in DuckDB, pass it without quotes, as in [0.25, 0.5]")

// appendResult appends a result in the form that output.c reads.
func (o *overload) appendResult(out []byte, t udf.Type, result any) []byte {
	if t.Shape == udf.EachShape {
		list, isList := result.(udf.Each)
		switch {
		case !o.takesList && isList:
			panic(udf.Abort{Err: errListAsText})
		case isList:
			t, result = udf.List(t.Fields[0].Type), []any(list)
		case !o.takesList:
			t = t.Fields[0].Type
		}
	}
	switch r := result.(type) {
	case nil:
		if t.Shape != udf.RecordShape {
			return append(out, C.SK_PUT_NULL)
		}
		return o.appendFields(out, C.SK_PUT_NULL_STRUCT, t, make([]any, len(t.Fields)))
	case bool:
		return appendFixed(out, r)
	case int64:
		return appendWord(out, C.SK_PUT_WORD, uint64(r))
	case float64:
		return appendWord(out, C.SK_PUT_WORD, math.Float64bits(r))
	case []byte:
		return append(appendWord(out, C.SK_PUT_STRING, uint64(len(r))), r...)
	case string:
		return appendText(out, r)
	case udf.Measured:
		return appendMeasured(out, o.first, r)
	case value.Value:
		if t.Shape == udf.OwnShape {
			return appendOwn(out, o.first, r)
		}
		return appendText(out, castText(r))
	case []any:
		if t.Shape == udf.RecordShape {
			return o.appendFields(out, C.SK_PUT_STRUCT, t, r)
		}
		out = appendWord(out, C.SK_PUT_LIST, uint64(len(r)))
		for _, element := range r {
			out = o.appendResult(out, t.Fields[0].Type, element)
		}
		return out
	}
	panic(fmt.Sprintf("a result of Go type %T", result))
}

// appendFixed appends an element of a vector as it lies in memory.
func appendFixed[T any](out []byte, element T) []byte {
	size := unsafe.Sizeof(element)
	return append(append(out, C.SK_PUT_FIXED, byte(size)), unsafe.Slice((*byte)(unsafe.Pointer(&element)), size)...)
}

func appendWord(out []byte, tag byte, word uint64) []byte {
	return binary.NativeEndian.AppendUint64(append(out, tag), word)
}

// appendText mends text that SQLite let into a sketch but DuckDB would refuse.
func appendText(out []byte, text string) []byte {
	text = strings.ToValidUTF8(text, "\uFFFD")
	return append(appendWord(out, C.SK_PUT_STRING, uint64(len(text))), text...)
}

func (o *overload) appendFields(out []byte, tag byte, t udf.Type, record []any) []byte {
	out = appendWord(out, tag, uint64(len(t.Fields)))
	for i, field := range t.Fields {
		out = o.appendResult(out, field.Type, record[i])
	}
	return out
}
