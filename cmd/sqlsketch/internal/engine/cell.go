package engine

import (
	"encoding/json"
	"fmt"
	"iter"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
)

// cell spells a driver's value. Its DuckDB type, if known, orders a record's fields.
func cell(v any, typeName string) render.Cell {
	text := func(kind render.Kind, s string) render.Cell { return render.Cell{Kind: kind, Text: s} }
	switch v := v.(type) {
	case nil:
		return render.Cell{}
	case string:
		return text(render.Text, v)
	case []byte:
		if typeName == "UUID" && len(v) == 16 {
			return text(render.Text, fmt.Sprintf("%x-%x-%x-%x-%x", v[:4], v[4:6], v[6:8], v[8:10], v[10:]))
		}
		return text(render.Blob, string(v))
	case bool:
		return text(render.JSON, strconv.FormatBool(v))
	case float32:
		return text(render.Number, Float(float64(v), 32))
	case float64:
		return text(render.Number, Float(v, 64))
	case int8, int16, int32, int64, uint8, uint16, uint32, uint64, *big.Int, duckdb.Decimal:
		return text(render.Number, fmt.Sprint(v))
	case time.Time:
		switch typeName {
		case "DATE":
			return text(render.Text, v.Format(time.DateOnly))
		case "TIME":
			return text(render.Text, v.Format("15:04:05.999999"))
		case "TIMESTAMPTZ":
			return text(render.Text, v.Format("2006-01-02 15:04:05.999999-07"))
		}
		return text(render.Text, v.Format("2006-01-02 15:04:05.999999999"))
	case []any:
		child := typeName[:max(0, strings.LastIndexByte(typeName, '['))]
		parts := make([]string, len(v))
		for i, element := range v {
			parts[i] = cell(element, child).JSON()
		}
		return text(render.JSON, "["+strings.Join(parts, ",")+"]")
	case map[string]any:
		if list, ok := strings.CutPrefix(typeName, "STRUCT("); ok {
			var parts []string
			for name, fieldType := range fields(list) {
				parts = append(parts, render.Quote(name)+":"+cell(v[name], fieldType).JSON())
			}
			return text(render.JSON, "{"+strings.Join(parts, ",")+"}")
		}
	}
	if data, err := json.Marshal(v); err == nil {
		return text(render.JSON, string(data))
	}
	return text(render.Text, fmt.Sprint(v))
}

// fields yields the names and types in a list such as `"a" DATE, "b" INTEGER[])`.
func fields(list string) iter.Seq2[string, string] {
	return func(yield func(name, typeName string) bool) {
		start, space, depth, quoted := 0, 0, 0, false
		for i, r := range list {
			switch quoted = quoted != (r == '"'); {
			case quoted:
			case depth == 0 && (r == ',' || r == ')'):
				if space < start+2 || !yield(strings.ReplaceAll(list[start+1:space-1], `""`, `"`), list[space+1:i]) {
					return
				}
				start = i + len(", ")
			case r == ' ' && space < start+2:
				space = i
			case r == '(':
				depth++
			case r == ')':
				depth--
			}
		}
	}
}

// Float gives the shortest digits that read back as x.
func Float(x float64, bits int) string {
	switch size := math.Abs(x); {
	case math.IsInf(x, 1):
		return "Infinity"
	case math.IsInf(x, -1):
		return "-Infinity"
	case size != 0 && size < 1e-5 || size >= 1e16:
		return strconv.FormatFloat(x, 'e', -1, bits)
	}
	return strconv.FormatFloat(x, 'f', -1, bits)
}
