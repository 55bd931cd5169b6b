// Package formula reads an arithmetic expression in one variable, f, written as in
// SQL. Every value is a float64, true is 1, and the results have the same bits on
// every CPU.
//
// From the loosest binding to the tightest, the operators are:
//
//	OR
//	AND
//	NOT
//	< <= > >= = == != <> BETWEEN
//	+ -
//	* / %
//	a sign
//	^ **   (from the right, so that -f^2 is -(f^2))
//
// An operand is a number, f, an expression in parentheses, a call of one of the
// functions, or CASE WHEN ... THEN ... ELSE ... END.
package formula

import (
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// Formula is an expression that has been read.
type Formula struct {
	// At returns the value for one f. It is NaN where the expression is undefined.
	At term
	// Numbers are those that the text spells out.
	Numbers []float64
}

// term is a part of an expression.
type term = func(f float64) float64

type operator = func(x, y float64) float64

func apply(op operator, x, y term) term {
	return func(f float64) float64 { return op(x(f), y(f)) }
}

func constant(x float64) term { return func(float64) float64 { return x } }

// test makes an operator of a condition. What is undefined stays so.
func test(holds func(x, y float64) bool) operator {
	return func(x, y float64) float64 {
		switch {
		case math.IsNaN(x) || math.IsNaN(y):
			return math.NaN()
		case holds(x, y):
			return 1
		}
		return 0
	}
}

// choose evaluates only the branch that it takes.
func choose(condition, then, otherwise term) term {
	return func(f float64) float64 {
		switch c := condition(f); {
		case math.IsNaN(c):
			return c
		case c != 0:
			return then(f)
		}
		return otherwise(f)
	}
}

var (
	or      = test(func(x, y float64) bool { return x != 0 || y != 0 })
	and     = test(func(x, y float64) bool { return x != 0 && y != 0 })
	equal   = test(func(x, y float64) bool { return x == y })
	unequal = test(func(x, y float64) bool { return x != y })
	atMost  = test(func(x, y float64) bool { return x <= y })
	atLeast = test(func(x, y float64) bool { return x >= y })

	comparisons = map[string]operator{
		"=": equal, "==": equal, "!=": unequal, "<>": unequal, "<=": atMost, ">=": atLeast,
		"<": test(func(x, y float64) bool { return x < y }),
		">": test(func(x, y float64) bool { return x > y }),
	}
	sums = map[string]operator{
		"+": func(x, y float64) float64 { return x + y },
		"-": func(x, y float64) float64 { return x - y },
	}
	products = map[string]operator{
		"*": func(x, y float64) float64 { return x * y },
		"/": func(x, y float64) float64 { return x / y },
		"%": math.Mod,
	}
)

// function is something that an expression can call.
type function struct {
	arguments int
	orMore    bool
	call      func(arguments []term) term
}

func unary(op func(float64) float64) function {
	return function{1, false, func(arguments []term) term {
		return func(f float64) float64 { return op(arguments[0](f)) }
	}}
}

func binary(op operator, orMore bool) function {
	return function{2, orMore, func(arguments []term) term {
		result := arguments[0]
		for _, next := range arguments[1:] {
			result = apply(op, result, next)
		}
		return result
	}}
}

var (
	log10    = unary(func(x float64) float64 { return detmath.Log(x) / math.Ln10 })
	least    = binary(func(x, y float64) float64 { return min(x, y) }, true)
	greatest = binary(func(x, y float64) float64 { return max(x, y) }, true)
	ifElse   = function{3, false, func(a []term) term { return choose(a[0], a[1], a[2]) }}

	// log is to base 10, as it is in both SQLite and DuckDB.
	functions = map[string]function{
		"exp": unary(detmath.Exp), "ln": unary(detmath.Log), "log2": unary(detmath.Log2), "log10": log10, "log": log10,
		"sqrt": unary(math.Sqrt), "abs": unary(math.Abs), "floor": unary(math.Floor), "ceil": unary(math.Ceil),
		"pow": binary(detmath.Pow, false), "power": binary(detmath.Pow, false),
		"min": least, "least": least, "max": greatest, "greatest": greatest, "if": ifElse, "iif": ifElse,
	}
)
