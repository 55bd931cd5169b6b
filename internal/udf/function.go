// Package udf is the contract between the catalogue, which declares SQL
// functions, and the hosts, which register and call them. It names no sketch
// and no engine.
package udf

import (
	"fmt"
	"strings"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Input says what a function needs of one argument.
type Input uint8

// Columns come first in an aggregate's arguments, and vary from row to row.
const (
	KeyColumn     Input = iota // any value, for its identity
	ItemColumn                 // any value, which the result may show
	NumberColumn               // a number, or text that spells one
	MeasureColumn              // that, or a date, a time or an interval; it comes first
	WeightColumn               // a whole number, unless the Arg takes fractions
	SketchColumn               // a blob
	NumberParam
	NumbersParam // a number, or a list of them, which decides a result of [EachShape]
	TextParam
)

// The most columns and parameters that an aggregate can have, and the most arguments
// of any function.
const (
	MaxColumns = 3
	MaxParams  = 3
	MaxArgs    = MaxColumns + MaxParams
)

// Arg is one argument of a function.
type Arg struct {
	Name  string
	Input Input
	// KeepsNull is for an aggregate's only column, of sketches: a row in which it is
	// NULL reaches the state, where other aggregates would skip it.
	KeepsNull bool
	// TakesFractions is for a weight. [Fraction] reads those that aren't whole.
	TakesFractions bool
}

// Function is an aggregate if it has Bind, and a scalar if it has Call.
type Function struct {
	Name, Doc, Example string
	Twin               string // the function that this one is derived from, if any
	Args               []Arg
	Required           int      // the arguments after these may be left out
	Options            []string // the keys that its options text may have
	Returns            Type

	// Bind checks an aggregate's parameters, and returns an empty state.
	Bind func(params []value.Value) (State, error)
	// Empty is an aggregate's result over no rows.
	Empty any

	Call func(args []value.Value) (any, error)

	// Reword, if set, turns the text of an error into what a query's author reads.
	Reword func(message string) string
}

// Columns returns the data columns among the first argc arguments.
func (f *Function) Columns(argc int) []Arg {
	n := 0
	for n < argc && f.Args[n].Input < NumberParam {
		n++
	}
	return f.Args[:n]
}

// Signature returns the arguments as the manual writes them: "x [, eps]".
func (f *Function) Signature() string {
	var s strings.Builder
	for i, arg := range f.Args {
		if i >= f.Required {
			s.WriteString(" [")
		}
		if i > 0 {
			s.WriteString(", ")
		}
		s.WriteString(arg.Name)
	}
	return s.String() + strings.Repeat("]", len(f.Args)-f.Required)
}

// Varying returns the error for parameters that change within a group.
func (f *Function) Varying() error {
	var names []string
	for _, arg := range f.Args[len(f.Columns(len(f.Args))):] {
		names = append(names, arg.Name)
	}
	return fmt.Errorf("parameters (%s) must not vary within a group; pass constants, or add them to GROUP BY",
		strings.Join(names, ", "))
}

// State is an aggregate's view of the rows of one group so far. Only Add and
// Merge change it; the other methods may run concurrently.
type State interface {
	// Add takes at least one row. It keeps no reference to the batch.
	Add(rows *Batch) error
	// Merge adds a state of the same function and parameters, leaving it as it is.
	Merge(other State) error
	Clone() State
	// Size returns the bytes of memory that the state holds.
	Size() int
	// Result returns a value of the function's Returns type.
	Result() (any, error)
}

// Reusable is a state that may be able to empty itself and keep its memory,
// which spares each small group a sketch of its own.
type Reusable interface {
	// Reset reports whether the state is now as it was before its first row.
	Reset() bool
}

// Growth tells a host how a state's memory grows, so that it can choose between
// keeping a group's rows and keeping its state.
type Growth struct {
	// ExactValues is how many distinct values the state counts exactly. Up to that
	// many, giving it each value once with a weight changes nothing.
	ExactValues int
	// FullBytes is about the size of a full state.
	FullBytes int
	// CheapMerges says that merging a small state costs far less than its rows did.
	CheapMerges bool
	// AnyOrder says that the state is the same for any order of its rows.
	AnyOrder bool
}

// Growing is a state that knows its growth.
type Growing interface {
	Growth() Growth
}

// UnknownGrowth is for the other states, which get their rows early.
var UnknownGrowth = Growth{FullBytes: 4 << 10}

// Table is a table-valued function without arguments, whose rows are fixed text.
type Table struct {
	Name    string
	Columns []string
	Rows    [][]string
}

// Catalogue is all that a host registers.
type Catalogue struct {
	Functions []*Function
	Table     Table
}

// Check refuses a function that has more arguments than the hosts have room for.
func (c *Catalogue) Check() error {
	for _, f := range c.Functions {
		columns := len(f.Columns(len(f.Args)))
		switch params := len(f.Args) - columns; {
		case f.Bind != nil && (columns < 1 || columns > MaxColumns || params > MaxParams):
			return fmt.Errorf("%s has %d columns and %d parameters, and an aggregate may have 1 to %d and up to %d; "+
				"move some into its options", f.Name, columns, params, MaxColumns, MaxParams)
		case len(f.Args) > MaxArgs:
			return fmt.Errorf("%s has %d arguments, and a function may have %d", f.Name, len(f.Args), MaxArgs)
		}
	}
	return nil
}

// Abort is a panic that stands for an ordinary error, where returning one would
// slow the row path.
type Abort struct{ Err error }

// Recovering runs a call, and returns its panic as an error. A panic must not cross
// into C, or end a goroutine, since either would end the host.
func Recovering(call func() error) (err error) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case Abort:
			err = p.Err
		default:
			err = fmt.Errorf("internal error: %v; please report this", p)
		}
	}()
	return call()
}

// Guard runs a host's call into Go, and returns the message of its SQL error, or "".
func (f *Function) Guard(call func() error) (message string) {
	switch err := Recovering(call); {
	case err == nil:
		return ""
	case f.Reword != nil:
		return f.Name + ": " + f.Reword(err.Error())
	default:
		return f.Name + ": " + err.Error()
	}
}
