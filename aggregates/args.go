package aggregates

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// arg declares an argument and its checks.
type arg struct {
	udf.Arg
	optional bool // may be left out or NULL
	nullable bool // a scalar is called even when this is NULL

	valid     func(x float64) bool   // a number parameter's range
	validText string                 // completes "p must be ..."
	hint      func(x float64) string // what to do about a value out of range, or ""
	keys      []string               // the options that apply
	unlisted  string                 // one of keys that is there only for the sake of its error, so the manual leaves it out
}

func column(name string, input udf.Input) arg { return arg{Arg: udf.Arg{Name: name, Input: input}} }

func keyArg(name string) arg     { return column(name, udf.KeyColumn) }
func itemArg(name string) arg    { return column(name, udf.ItemColumn) }
func numberArg(name string) arg  { return column(name, udf.NumberColumn) }
func measureArg(name string) arg { return column(name, udf.MeasureColumn) }
func sketchArg(name string) arg  { return column(name, udf.SketchColumn) }

// paramArg declares a number parameter. NaN and the infinities are never valid.
func paramArg(name, validText string, valid func(x float64) bool) arg {
	return arg{Arg: udf.Arg{Name: name, Input: udf.NumberParam}, valid: valid, validText: validText}
}

// countArg declares a whole-number parameter from 1 to limit.
func countArg(name string, limit int) arg {
	return paramArg(name, fmt.Sprintf("a whole number from 1 to %d", limit), func(x float64) bool {
		return x >= 1 && x <= float64(limit) && x == math.Trunc(x)
	})
}

// textArg declares a text parameter other than the options. [params.text] reads it.
func textArg(name string) arg { return arg{Arg: udf.Arg{Name: name, Input: udf.TextParam}} }

// optionsArg declares the options text, with the keys that the function takes.
func optionsArg(keys ...string) arg {
	return arg{Arg: udf.Arg{Name: "options", Input: udf.TextParam}, optional: true, keys: keys}
}

func (a arg) orAbsent() arg { a.optional = true; return a }
func (a arg) orNull() arg   { a.nullable = true; return a }

// keepingNull has an aggregate see the rows in which its column of sketches is NULL.
func (a arg) keepingNull() arg { a.KeepsNull = true; return a }

func (a arg) withoutListing(key string) arg { a.unlisted = key; return a }

func (a arg) withHint(hint func(x float64) string) arg { a.hint = hint; return a }

func isFraction(x float64) bool { return x > 0 && x < 1 }

const fractionText = "above 0 and below 1"

var (
	weightArg     = column("w", udf.WeightColumn)
	epsArg        = paramArg("eps", fractionText, isFraction).orAbsent()
	confidenceArg = paramArg("confidence", fractionText, isFraction).orAbsent()
)

// params holds the checked arguments of one call: all of a scalar's, and the
// parameters of an aggregate. An aggregate may keep it, but use value and text only in New.
type params struct {
	options
	eps        float64 // 0 if absent
	confidence float64

	args    []arg
	values  []value.Value
	numbers [4]float64
	list    numberList
}

// orNull makes NULL of a statistic that has no rows to go by.
func orNull(result any, err error) (any, error) {
	if errors.Is(err, sketchcore.ErrEmpty) {
		return nil, nil
	}
	return result, err
}

func (p *params) index(name string) int {
	return slices.IndexFunc(p.args, func(a arg) bool { return a.Name == name })
}

// number returns a numeric argument, or 0 if it is absent.
func (p *params) number(name string) float64 { return p.numbers[p.index(name)] }

// isGiven reports whether an optional argument is there, and not NULL.
func (p *params) isGiven(name string) bool {
	i := p.index(name)
	return i < len(p.values) && p.values[i].Kind != value.KindNull
}

// value returns a scalar's argument as it was given.
func (p *params) value(name string) value.Value { return p.values[p.index(name)] }

// text returns a text argument, or "" if it is absent.
func (p *params) text(name string) string {
	if i := p.index(name); i < len(p.values) {
		return string(p.values[i].Bytes)
	}
	return ""
}

func parseParams(args []arg, values []value.Value) (*params, error) {
	p := &params{options: defaultOptions, confidence: 0.95, args: args, values: values}
	for i, v := range values {
		var err error
		switch a := args[i]; {
		case v.Kind == value.KindNull && a.optional:
		case a.keys != nil:
			err = p.parse(v, a.keys)
		case a.Input == udf.TextParam && v.Kind != value.KindText:
			err = fmt.Errorf("%s must be text, got %s", a.Name, udf.Show(v))
		case a.Input == udf.NumbersParam:
			p.list, err = a.checkEach(v)
		case a.Input == udf.NumberParam:
			p.numbers[i], err = a.check(v)
			switch a.Name {
			case "eps":
				p.eps = p.numbers[i]
			case "confidence":
				p.confidence = p.numbers[i]
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (a arg) check(v value.Value) (float64, error) {
	x, present, err := udf.ToNumber(a.Name, v)
	if err != nil || !present {
		hint := ""
		if slices.Contains(v.Bytes, '=') && a.Name == "eps" {
			hint = "; options come after eps, so pass NULL for the default eps"
		}
		return 0, fmt.Errorf("%s must be %s, got %s%s", a.Name, a.validText, udf.Show(v), hint)
	}
	finite := !math.IsNaN(x) && !math.IsInf(x, 0)
	if finite && a.valid(x) {
		return x, nil
	}
	hint := ""
	if finite && a.hint != nil && a.hint(x) != "" {
		hint = "; " + a.hint(x)
	}
	return 0, fmt.Errorf("%s must be %s, got %s%s", a.Name, a.validText, strconv.FormatFloat(x, 'g', -1, 64), hint)
}
