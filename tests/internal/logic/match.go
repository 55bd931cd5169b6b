package logic

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Show returns a value from a driver in the notation of an expected cell.
func Show(v any) string {
	switch v := v.(type) {
	case nil:
		return "NULL"
	case string:
		if v == "" {
			return "''"
		}
		return v
	case []byte:
		return fmt.Sprintf("x'%X'", v)
	case interface{ Float64() float64 }: // a DECIMAL
		return fmt.Sprint(v.Float64())
	case []any, map[string]any:
		if text, err := json.Marshal(v); err == nil {
			return string(text)
		}
	}
	return fmt.Sprint(v)
}

// Number returns a value from a driver as a number, if it is one.
func Number(v any) (float64, bool) {
	text := Show(v)
	if truth, ok := map[string]float64{"false": 0, "true": 1}[text]; ok {
		return truth, true
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil || errors.Is(err, strconv.ErrRange)
}

func fromJSON(text string) (v any, ok bool) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	return v, json.Valid([]byte(text)) && decoder.Decode(&v) == nil
}

// Matches reports whether a value from a driver is what a cell expects.
func Matches(got any, cell string) bool {
	if Show(got) == cell {
		return true
	}
	if center, distance, ok := strings.Cut(cell, " ~ "); ok {
		x, isNumber := Number(got)
		want, _ := Number(center)
		tolerance, _ := Number(strings.TrimSuffix(distance, "%"))
		if strings.HasSuffix(distance, "%") {
			tolerance *= math.Abs(want) / 100
		}
		return isNumber && math.Abs(x-want) <= tolerance
	}
	if want, ok := fromJSON(cell); ok && strings.ContainsAny(cell[:1], "[{") {
		if text, isText := got.(string); isText {
			got, _ = fromJSON(text)
		}
		return same(got, want)
	}
	return same(got, cell)
}

func same(got, want any) bool {
	switch want := want.(type) {
	case []any:
		list, ok := got.([]any)
		for i := 0; ok && i < min(len(list), len(want)); i++ {
			ok = same(list[i], want[i])
		}
		return ok && len(list) == len(want)
	case map[string]any:
		record, ok := got.(map[string]any)
		for name, field := range want {
			_, has := record[name]
			ok = ok && has && same(record[name], field)
		}
		return ok && len(record) == len(want)
	}
	if Show(got) == Show(want) {
		return true
	}
	_, gotInteger := strconv.ParseInt(Show(got), 10, 64)
	_, wantInteger := strconv.ParseInt(Show(want), 10, 64)
	_, isFloat := got.(float64)
	if gotInteger == nil && wantInteger == nil && !isFloat {
		return false
	}
	x, xOK := Number(got)
	y, yOK := Number(want)
	near := !math.IsInf(y, 0) && math.Abs(x-y) <= 1e-9*math.Abs(y)
	return xOK && yOK && (math.IsNaN(x) && math.IsNaN(y) || (x == y || near) && math.Signbit(x) == math.Signbit(y))
}
