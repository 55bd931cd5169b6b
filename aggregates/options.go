package aggregates

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const maxOptionsBytes = 1024

// options is the parsed last argument, such as 'rate=0.01, seed=7'.
type options struct {
	delta     float64
	seed      uint64
	maxRows   float64
	minP      float64
	rate      float64
	deletes   bool
	haversine bool
	relative  bool
	normTwo   bool
}

var defaultOptions = options{delta: 0.05, maxRows: 1e8, minP: -1, rate: 1}

// option says how to read one key. set reports whether the text is valid.
type option struct {
	validText string
	set       func(o *options, text string) bool
}

var optionsByKey = map[string]option{
	"delta": {"at least 1e-12 and below 1", func(o *options, text string) bool {
		return parseFloat(&o.delta, text) && o.delta >= 1e-12 && o.delta < 1
	}},
	"seed": {"a whole number that fits in 64 bits", func(o *options, text string) bool {
		var err error
		if o.seed, err = strconv.ParseUint(text, 10, 64); err == nil {
			return true
		}
		signed, err := strconv.ParseInt(text, 10, 64)
		o.seed = uint64(signed)
		return err == nil
	}},
	"max_rows": {"from 1 to 2^63", func(o *options, text string) bool {
		return parseFloat(&o.maxRows, text) && o.maxRows >= 1 && o.maxRows <= 1<<63
	}},
	"min_p": {"at most 0", func(o *options, text string) bool {
		return parseFloat(&o.minP, text) && o.minP <= 0
	}},
	// High moments divide by high powers of the rate, which have to fit in a float64.
	"rate": {"from 1e-9 to 1", func(o *options, text string) bool {
		return parseFloat(&o.rate, text) && o.rate >= 1e-9 && o.rate <= 1
	}},
	"deletes": {"true or false", func(o *options, text string) bool {
		o.deletes = text == "true" || text == "1"
		return o.deletes || text == "false" || text == "0"
	}},
	"error": {"rank or relative", func(o *options, text string) bool {
		o.relative = text == "relative"
		return o.relative || text == "rank"
	}},
	"norm": {"1 or 2", func(o *options, text string) bool {
		o.normTwo = text == "2"
		return o.normTwo || text == "1"
	}},
	"metric": {"euclidean or haversine", func(o *options, text string) bool {
		o.haversine = text == "haversine"
		return o.haversine || text == "euclidean"
	}},
}

func parseFloat(dst *float64, text string) bool {
	x, present, err := udf.ToNumber("", value.Text(text))
	*dst = x
	return err == nil && present && !math.IsNaN(x) && !math.IsInf(x, 0)
}

// parse reads options text, in which only the given keys may appear.
func (o *options) parse(v value.Value, keys []string) error {
	if v.Kind != value.KindText {
		return fmt.Errorf("options must be text such as '%s=...', got %s", keys[0], udf.Show(v))
	}
	if len(v.Bytes) > maxOptionsBytes {
		return fmt.Errorf("options must be at most %d bytes, got %d", maxOptionsBytes, len(v.Bytes))
	}
	show := func(s string) string { return udf.Show(value.Text(s)) }
	var seen []string
	for pair := range strings.SplitSeq(strings.ToLower(string(v.Bytes)), ",") {
		key, text, hasValue := strings.Cut(pair, "=")
		key, text = strings.TrimSpace(key), strings.TrimSpace(text)
		opt, known := optionsByKey[key]
		switch {
		case key == "" && !hasValue:
			continue
		case !known:
			return fmt.Errorf("unknown option %s; valid options are %s", show(key), strings.Join(keys, ", "))
		case !slices.Contains(keys, key):
			return fmt.Errorf("option %s doesn't apply here; valid options are %s", key, strings.Join(keys, ", "))
		case slices.Contains(seen, key):
			return fmt.Errorf("option %s is given twice; keep one", key)
		case strings.Contains(text, "="):
			return fmt.Errorf("option %s has the value %s; put commas between options", key, show(text))
		case !opt.set(o, text):
			return fmt.Errorf("option %s must be %s, got %s", key, opt.validText, show(text))
		}
		seen = append(seen, key)
	}
	return nil
}
