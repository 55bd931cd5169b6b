package aggregates

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// aggregate declares an aggregate function.
type aggregate struct {
	Name, Doc, Example string
	Args               []arg
	Returns            udf.Type
	// Empty is the result over no rows. A list is empty without it.
	Empty any
	// FractionalWeights says that its _weighted twin takes weights that aren't whole.
	FractionalWeights bool
	// New returns an empty state, which each group clones.
	New func(p *params) (udf.State, error)
}

// scalar declares a function of one row. It has Call or Estimate. With both, Estimate
// serves only the _bounds twin.
type scalar struct {
	Name, Doc, Example string
	Args               []arg
	Returns            udf.Type
	Call               func(p *params) (any, error)
	// Estimate may return sketchcore.ErrEmpty, for which the result is NULL.
	Estimate func(p *params) (sketchcore.Bounds, error)
	// Estimates stands in for both where Returns is a record of estimates. One that is NaN is NULL.
	Estimates func(p *params, withBounds bool) ([]sketchcore.Bounds, error)
	// EstimateEach does so where it is one estimate for each number of a list.
	EstimateEach func(p *params, x float64) (sketchcore.Bounds, error)
}

// functions returns the aggregate, and its _weighted twin if it is over values.
func (a aggregate) functions() []*udf.Function {
	plain := a.function()
	if columns := plain.Columns(len(a.Args)); len(columns) != 1 || columns[0].Input == udf.SketchColumn {
		return []*udf.Function{plain}
	}
	a.Name += "_weighted"
	a.Doc += " Each row counts w times."
	a.Example = twinExample(a.Example, plain.Name, a.Name, "3")
	a.Args = slices.Insert(slices.Clone(a.Args), 1, weightArg)
	if a.Args[1].TakesFractions = a.FractionalWeights; a.FractionalWeights {
		a.Doc += " w may be a fraction."
	}
	twin := a.function()
	twin.Twin = plain.Name
	return []*udf.Function{plain, twin}
}

func (a aggregate) function() *udf.Function {
	f := declare(a.Name, a.Doc, a.Example, a.Args, a.Returns)
	if f.Empty = a.Empty; a.Empty == nil && a.Returns.Shape == udf.ListShape {
		f.Empty = []any{}
	}
	paramArgs := a.Args[len(f.Columns(len(a.Args))):]
	f.Bind = func(values []value.Value) (udf.State, error) {
		p, err := parseParams(paramArgs, values)
		if err != nil {
			return nil, err
		}
		return a.New(p)
	}
	return f
}

// functions returns the scalar, and its _bounds twin if it is an estimate.
func (s scalar) functions() []*udf.Function {
	if s.Estimates != nil {
		return s.recordFunctions()
	}
	if s.EstimateEach != nil {
		return s.listFunctions()
	}
	if s.Estimate == nil {
		return []*udf.Function{s.function()}
	}
	whole := s.Returns.Shape == udf.IntegerShape
	if s.Call == nil {
		s.Call = func(p *params) (any, error) {
			b, err := s.Estimate(p)
			if whole {
				return wholeEstimate(b, err)
			}
			return b.Estimate, err
		}
	}
	return s.withTwin(boundsType, func(p *params) (any, error) {
		b, err := s.Estimate(p)
		if errors.Is(err, sketchcore.ErrImprecise) {
			err = nil // the interval shows how far the answer can be trusted
		}
		if whole {
			return []any{math.Round(b.Estimate), math.Floor(b.Lower), math.Ceil(b.Upper)}, err
		}
		return []any{b.Estimate, b.Lower, b.Upper}, err
	})
}

// recordFunctions is functions for a record of estimates, whose twin has bounds in each field.
func (s scalar) recordFunctions() []*udf.Function {
	call := func(withBounds bool) func(*params) (any, error) {
		return func(p *params) (any, error) {
			fields, err := s.Estimates(p, withBounds)
			record := make([]any, len(fields))
			for i, b := range fields {
				switch {
				case math.IsNaN(b.Estimate):
				case withBounds:
					record[i] = []any{b.Estimate, b.Lower, b.Upper}
				default:
					record[i] = b.Estimate
				}
			}
			return record, err
		}
	}
	var fields []udf.Field
	for _, field := range s.Returns.Fields {
		fields = append(fields, boundsType.Named(field.Name))
	}
	s.Call = call(false)
	return s.withTwin(udf.Record(fields...), call(true))
}

// listFunctions is functions for an estimate that may be asked for a list of numbers.
func (s scalar) listFunctions() []*udf.Function {
	call := func(shown func(sketchcore.Bounds) any) func(*params) (any, error) {
		return func(p *params) (any, error) {
			return p.each(func(i int) (any, error) {
				b, err := s.EstimateEach(p, p.list.numbers[i])
				return shown(b), err
			})
		}
	}
	s.Call = call(func(b sketchcore.Bounds) any { return b.Estimate })
	return s.withTwin(udf.ForEach(boundsType), call(func(b sketchcore.Bounds) any { return []any{b.Estimate, b.Lower, b.Upper} }))
}

// withTwin returns the scalar, and the _bounds twin that has the given result.
func (s scalar) withTwin(returns udf.Type, call func(*params) (any, error)) []*udf.Function {
	twin := s
	twin.Name += "_bounds"
	twin.Doc += " With an interval that holds the truth at the given confidence (default 0.95)."
	if s.Estimates != nil {
		twin.Doc += " Each field is {estimate, lower, upper}."
	}
	twin.Example = twinExample(s.Example, s.Name, twin.Name, "")
	twin.Args = append(slices.Clone(s.Args), confidenceArg)
	twin.Returns, twin.Call = returns, call
	functions := []*udf.Function{s.function(), twin.function()}
	functions[1].Twin = s.Name
	return functions
}

var boundsType = udf.Record(udf.Real.Named("estimate"), udf.Real.Named("lower"), udf.Real.Named("upper"))

func (s scalar) function() *udf.Function {
	f := declare(s.Name, s.Doc, s.Example, s.Args, s.Returns)
	f.Call = func(values []value.Value) (any, error) {
		for i, v := range values {
			if v.Kind == value.KindNull && !s.Args[i].optional && !s.Args[i].nullable {
				return nil, nil
			}
		}
		p, err := parseParams(s.Args, values)
		if err != nil {
			return nil, err
		}
		return orNull(s.Call(p))
	}
	return f
}

func declare(name, doc, example string, args []arg, returns udf.Type) *udf.Function {
	f := &udf.Function{Name: name, Doc: doc, Example: example, Returns: returns, Reword: adviceInSQL.Replace}
	for _, a := range args {
		f.Args = append(f.Args, a.Arg)
		f.Options = slices.DeleteFunc(append(f.Options, a.keys...), func(key string) bool { return key == a.unlisted })
		if !a.optional {
			f.Required++
		}
	}
	return f
}

// twinExample renames the first call of a function in an example, and gives it
// another argument after its first, unless that is "".
func twinExample(example, name, twin, second string) string {
	before, call, _ := strings.Cut(example, name+"(")
	if second != "" {
		end := 0
		for depth := 0; end < len(call) && (depth > 0 || call[end] != ',' && call[end] != ')'); end++ {
			switch call[end] {
			case '(':
				depth++
			case ')':
				depth--
			}
		}
		call = call[:end] + ", " + second + call[end:]
	}
	return before + twin + "(" + call
}

// wholeEstimate is the result of a function that returns an estimate as an
// integer. 2^63 itself passes, as that is how a float64 holds 2^63 - 1.
func wholeEstimate(b sketchcore.Bounds, err error) (any, error) {
	if err == nil && math.Abs(b.Estimate) > 1<<63 {
		err = sketchcore.ErrScaledOverflow
	}
	return round(b.Estimate), err
}

// round returns the int64 nearest to x.
func round(x float64) int64 {
	switch {
	case x >= 1<<63:
		return math.MaxInt64
	case x > -(1 << 63):
		return int64(math.Round(x))
	}
	return math.MinInt64
}
