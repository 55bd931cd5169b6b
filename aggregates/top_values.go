package aggregates

import (
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
)

var topValues = aggregate{
	Name: "top_values",
	Doc: "The n most frequent values, largest first, as a plain list: top_items without the counts. In DuckDB they " +
		"keep x's type, but a DECIMAL, an ENUM, a list or a struct becomes text, which a cast turns back.",
	Example: "SELECT top_values(word, 2) FROM words",
	Args:    []arg{itemArg("x"), countArg("n", heavy.MaxItems), epsArg, countingOptions},
	Returns: udf.List(udf.Own),
	New: func(p *params) (udf.State, error) {
		n := int(p.number("n"))
		return newHeavy(p, heavy.Config{Items: n}, func(s *heavy.Sketch, _ *params) (any, error) {
			items, err := s.Top(n)
			values := make([]any, len(items))
			for i, it := range items {
				values[i] = it.Value
			}
			return values, err
		})
	},
}
