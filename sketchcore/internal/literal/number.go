package literal

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// maxNumberText bounds the work of reading a number exactly, as maxExponent does.
const maxNumberText, maxExponent = 4096, 400

// numberKeys reads text as the number that it spells, and then as the nearest DOUBLE
// or FLOAT if the items are such.
func (h held) numberKeys(text string) (keys []value.Key) {
	if k, ok := exactKey(text); ok {
		keys = append(keys, k)
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil && h.Has(value.KindReal) {
		keys = append(keys, value.FloatKey(x))
	}
	if x, err := strconv.ParseFloat(text, 32); err == nil && h.Has(value.KindNumber) {
		// A DECIMAL is of the same kind as a FLOAT, but is never rounded to be shown.
		if i := h.table.Find(value.FloatKey(x)); i >= 0 {
			item := h.at(i)
			if k, _ := exactKey(string(item.Bytes)); item.Kind == value.KindNumber && k != item.Key {
				keys = append(keys, item.Key)
			}
		}
	}
	return keys
}

// exactKey reads a number such as 12, -1.50, 1e3, 1_000 or 0xFF, without rounding it.
func exactKey(text string) (key value.Key, ok bool) {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return value.IntKey(n), true
	}
	if len(text) > maxNumberText || strings.ContainsAny(text, "/pPoO") { // which only Go would read
		return 0, false
	}
	if _, exponent, found := strings.Cut(strings.ToLower(text), "e"); found && !strings.ContainsAny(text, "xX") {
		if n, err := strconv.Atoi(exponent); err != nil || n < -maxExponent || n > maxExponent {
			return 0, false
		}
	}
	x, ok := new(big.Rat).SetString(text)
	if !ok {
		return 0, false
	}
	if x.IsInt() {
		return value.BigIntKey(x.Num()), true
	}
	places, _ := x.FloatPrec()
	d, err := value.ParseDecimal(x.FloatString(places))
	return d.Key(), err == nil
}
