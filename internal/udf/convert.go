package udf

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// ToNumber reads the argument called name as a number. Text counts as the
// number it spells, and blank text as missing, because that is how an imported
// CSV file holds numbers.
func ToNumber(name string, v value.Value) (x float64, present bool, err error) {
	switch v.Kind {
	case value.KindNull:
		return 0, false, nil
	case value.KindInt, value.KindBool:
		return float64(int64(v.Bits)), true, nil
	case value.KindReal:
		return math.Float64frombits(v.Bits), true, nil
	case value.KindText, value.KindNumber:
		text := trimmed(v)
		if text == "" {
			return 0, false, nil
		}
		// ParseFloat also takes Go's hexadecimal floats, which no SQL engine does.
		x, err := strconv.ParseFloat(text, 64)
		if (err == nil || errors.Is(err, strconv.ErrRange)) && !strings.ContainsAny(text, "xX_") {
			return x, true, nil
		}
	}
	return 0, false, fmt.Errorf("%s must be a number, got %s; cast it, or filter such rows out", name, Show(v))
}

// ToWeight reads the argument called name as a whole number.
func ToWeight(name string, v value.Value) (w int64, present bool, err error) {
	switch v.Kind {
	case value.KindInt, value.KindBool:
		return int64(v.Bits), true, nil
	case value.KindText, value.KindNumber:
		// Going through a float64 would round weights above 2^53.
		whole, fraction, _ := strings.Cut(trimmed(v), ".")
		if w, err := strconv.ParseInt(whole, 10, 64); err == nil && strings.Trim(fraction, "0") == "" {
			return w, true, nil
		}
	}
	x, present, err := ToNumber(name, v)
	switch {
	case err != nil || x != math.Trunc(x):
		return 0, false, fmt.Errorf("the weight %s must be a whole number, got %s; round or scale it", name, Show(v))
	case math.Abs(x) >= 1<<63:
		return 0, false, fmt.Errorf("the weight %s is %s, which passes 2^63 - 1; scale the weights down", name, Show(v))
	}
	return int64(x), present, nil
}

func trimmed(v value.Value) string {
	b := bytes.TrimSpace(v.Bytes)
	return unsafe.String(unsafe.SliceData(b), len(b))
}

// Show returns a value for an error message: short, and safe for a terminal.
func Show(v value.Value) string {
	const limit = 60
	cut := ""
	if len(v.Bytes) > limit {
		v.Bytes, cut = v.Bytes[:limit], "..."
	}
	switch v.Kind {
	case value.KindBlob:
		return "x'" + v.String() + cut + "'"
	case value.KindText, value.KindOther:
		quoted := strconv.Quote(v.String())
		return "'" + quoted[1:len(quoted)-1] + cut + "'"
	}
	return v.String() + cut
}
