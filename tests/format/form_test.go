// Package format holds every kind of stored sketch to one suite: the laws of
// merging, the fixtures of the format, and the fuzzer. It goes through the
// catalogue and needs no engine, so it also runs without cgo and on other CPUs.
//
// A file forms_<kind>_test.go lists the internal forms of its kind:
//
//	var _ = register(
//		form{Name: "distinct_exact", Builder: "distinct_sketch", Rows: 10, Row: integers(10), Canonical: true,
//			Reads: []call{{"sketch_distinct_bounds"}}},
//	)
//
// `go test ./tests/format -update` writes the fixtures that are missing.
package format

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// form is one way for a sketch to be, and how to get there.
type form struct {
	Name    string // of its fixture
	Builder string // an aggregate, which may be a _weighted twin
	Params  []any  // the arguments after the columns
	// Coarser, unless nil, is other Params that merge with these.
	Coarser []any
	Rows    int
	Row     func(i int) []any // the columns of row i
	// Canonical says that the bytes depend only on the rows, not on their order
	// or on how they were merged.
	Canonical bool
	// Check, unless nil, is for a form that isn't canonical. It says what is
	// wrong if a sketch of the given rows breaks the kind's guarantees.
	Check func(sketch []byte, rows [][]any) error
	Reads []call // their answers go into the fixture, and the fuzzer runs them
	// Superseded says that these rows are now written in another form. The fixture
	// must still open, give its answers, and merge with a new sketch.
	Superseded bool
	// Make, unless nil, stands in for Builder and its rows, for a form that only an
	// expression or an import gives. The laws, which cut rows into parts, leave it out.
	Make func(t failer) []byte
}

// call is a scalar function's name, then its arguments after the sketch. self
// among them stands for the sketch again.
type call []any

type selfArgument struct{}

var self selfArgument

var forms []form

func register(more ...form) bool {
	forms = append(forms, more...)
	slices.SortFunc(forms, func(a, b form) int { return strings.Compare(a.Name, b.Name) })
	return true
}

// integers returns rows of one column that cycle through n values.
func integers(n int) func(int) []any { return func(i int) []any { return []any{i % n} } }

func function(name string) *udf.Function {
	functions := aggregates.Catalogue().Functions
	return functions[slices.IndexFunc(functions, func(f *udf.Function) bool { return f.Name == name })]
}

func toValues(arguments []any) (values value.Values) {
	for _, argument := range arguments {
		v := value.Value{}
		switch a := argument.(type) {
		case nil:
		case int:
			v = value.Int(int64(a))
		case int64:
			v = value.Int(a)
		case float64:
			v = value.Float(a)
		case string:
			v = value.Text(a)
		case []byte:
			if a != nil {
				v = value.Blob(a)
			}
		case value.Value:
			v = a
		default:
			panic(fmt.Sprintf("an argument of type %T", a))
		}
		values = append(values, v)
	}
	return values
}

// scalar calls a scalar function of the catalogue.
func scalar(name string, arguments ...any) (any, error) {
	return function(name).Call(toValues(arguments))
}

// column is a udf.Column without fast paths.
type column struct{ value.Values }

func (c column) Valid() []uint64              { return nil }
func (c column) Keys([]value.Key) []value.Key { return c.Values.Keys() }
func (c column) Numbers([]float64) []float64  { return nil }
func (c column) Integers([]int64) []int64     { return nil }

// aggregate returns the state of an aggregate over some rows.
func aggregate(name string, params []any, rows [][]any) (udf.State, error) {
	f := function(name)
	state, err := f.Bind(toValues(params))
	if err != nil || len(rows) == 0 {
		return state, err
	}
	columns := make([]udf.Column, len(rows[0]))
	for c := range columns {
		cells := make([]any, len(rows))
		for i, row := range rows {
			cells[i] = row[c]
		}
		columns[c] = column{toValues(cells)}
	}
	batch, err := new(udf.Loader).Load(f.Args[:len(columns)], columns, len(rows))
	if err != nil || batch.Len() == 0 {
		return state, err
	}
	state = state.Clone()
	return state, state.Add(batch)
}

func (f form) rows() [][]any {
	rows := make([][]any, f.Rows)
	for i := range rows {
		rows[i] = f.Row(i)
	}
	return rows
}

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func encode(t failer, state udf.State) []byte { return must.Get(state.Result()).([]byte) }

func (f form) build(t failer, rows [][]any) []byte {
	return encode(t, must.Get(aggregate(f.Builder, f.Params, rows)))
}

// sketch returns a new sketch of this form.
func (f form) sketch(t failer) []byte {
	if f.Make != nil {
		return f.Make(t)
	}
	return f.build(t, f.rows())
}

func union(t failer, a, b []byte) []byte { return must.Get(scalar("sketch_union", a, b)).([]byte) }

// answer returns a call's result on a sketch as JSON, and its SQL.
func (c call) answer(sketch []byte) (sql, result string, err error) {
	arguments, shown := []any{sketch}, "s"
	for _, argument := range c[1:] {
		if argument == self {
			arguments, shown = append(arguments, sketch), shown+", s"
		} else {
			arguments, shown = append(arguments, argument), shown+", "+udf.Show(toValues([]any{argument})[0])
		}
	}
	name := c[0].(string)
	r, err := scalar(name, arguments...)
	if data, isBlob := r.([]byte); isBlob {
		r = value.Blob(data)
	}
	if err == nil {
		result = string(udf.AppendJSON(nil, function(name).Returns, r))
	}
	return name + "(" + shown + ")", result, err
}
