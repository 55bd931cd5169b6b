package duckdb

// #include "shim.h"
import "C"

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// appendResult appends a result in the form that output.c reads.
func appendResult(out []byte, t udf.Type, result any) []byte {
	switch r := result.(type) {
	case nil:
		if t.Shape != udf.RecordShape {
			return append(out, C.SK_PUT_NULL)
		}
		return appendFields(out, C.SK_PUT_NULL_STRUCT, t, make([]any, len(t.Fields)))
	case bool:
		return append(out, C.SK_PUT_BYTE, byte(value.Bool(r).Bits))
	case int64:
		return appendWord(out, C.SK_PUT_WORD, uint64(r))
	case float64:
		return appendWord(out, C.SK_PUT_WORD, math.Float64bits(r))
	case []byte:
		return append(appendWord(out, C.SK_PUT_STRING, uint64(len(r))), r...)
	case string:
		return appendText(out, r)
	case value.Value:
		return appendText(out, castText(r))
	case []any:
		if t.Shape == udf.RecordShape {
			return appendFields(out, C.SK_PUT_STRUCT, t, r)
		}
		out = appendWord(out, C.SK_PUT_LIST, uint64(len(r)))
		for _, element := range r {
			out = appendResult(out, t.Fields[0].Type, element)
		}
		return out
	}
	panic(fmt.Sprintf("a result of Go type %T", result))
}

func appendWord(out []byte, tag byte, word uint64) []byte {
	return binary.NativeEndian.AppendUint64(append(out, tag), word)
}

// appendText mends text that SQLite let into a sketch but DuckDB would refuse.
func appendText(out []byte, text string) []byte {
	text = strings.ToValidUTF8(text, "\uFFFD")
	return append(appendWord(out, C.SK_PUT_STRING, uint64(len(text))), text...)
}

func appendFields(out []byte, tag byte, t udf.Type, record []any) []byte {
	out = appendWord(out, tag, uint64(len(t.Fields)))
	for i, field := range t.Fields {
		out = appendResult(out, field.Type, record[i])
	}
	return out
}
