package engine

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
)

// cell spells a driver's value. Its DuckDB type, if known, orders a record's fields.
func cell(v any, info duckdb.TypeInfo) render.Cell {
	text := func(kind render.Kind, s string) render.Cell { return render.Cell{Kind: kind, Text: s} }
	var details duckdb.TypeDetails
	t := duckdb.TYPE_INVALID
	if info != nil {
		details, t = info.Details(), info.InternalType()
	}
	switch v := v.(type) {
	case nil:
		return render.Cell{}
	case string:
		return text(render.Text, v)
	case []byte:
		if t == duckdb.TYPE_UUID && len(v) == 16 {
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
		switch t {
		case duckdb.TYPE_DATE:
			return text(render.Text, v.Format(time.DateOnly))
		case duckdb.TYPE_TIME:
			return text(render.Text, v.Format("15:04:05.999999"))
		case duckdb.TYPE_TIMESTAMP_TZ:
			return text(render.Text, v.Format("2006-01-02 15:04:05.999999-07"))
		}
		return text(render.Text, v.Format("2006-01-02 15:04:05.999999999"))
	case []any:
		var child duckdb.TypeInfo
		if list, ok := details.(*duckdb.ListDetails); ok {
			child = list.Child
		}
		parts := make([]string, len(v))
		for i, element := range v {
			parts[i] = cell(element, child).JSON()
		}
		return text(render.JSON, "["+strings.Join(parts, ",")+"]")
	case map[string]any:
		if record, ok := details.(*duckdb.StructDetails); ok {
			parts := make([]string, len(record.Entries))
			for i, entry := range record.Entries {
				parts[i] = render.Quote(entry.Name()) + ":" + cell(v[entry.Name()], entry.Info()).JSON()
			}
			return text(render.JSON, "{"+strings.Join(parts, ",")+"}")
		}
	}
	if data, err := json.Marshal(v); err == nil {
		return text(render.JSON, string(data))
	}
	return text(render.Text, fmt.Sprint(v))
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
