package aggregates

import (
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
)

var topBy = aggregate{
	Name: "top_by",
	Doc: "The n values with the largest sums of amount, largest first, with bounds on each total that are at most " +
		"eps·sum(amount) apart. An amount may have a fraction, and must not be negative. " +
		"The default eps is 0.001, or 0.1/n if that is less.",
	Example: "SELECT top_by(word, length(word) * 0.5, 2) FROM words",
	Args:    []arg{itemArg("x"), numberArg("amount"), countArg("n", heavy.MaxItems), epsArg, optionsArg("seed")},
	Returns: udf.List(udf.Record(udf.Item.Named("item"), udf.Real.Named("total"), udf.Real.Named("lower"), udf.Real.Named("upper"))),
	New: func(p *params) (udf.State, error) {
		n := int(p.number("n"))
		config := heavy.Config{Eps: p.eps, Items: n, Seed: p.seed}
		empty, err := heavy.NewTotals(config)
		if err != nil {
			return nil, err
		}
		counting, err := heavy.New(config) // which grows in the same way, and tells its size
		if err != nil {
			return nil, err
		}
		result := func(t *heavy.Totals) (any, error) { return totalList(t.Top(n)) }
		return newState(empty, addAmounts, result).growing(heavyGrowth(counting)), nil
	},
}

func addAmounts(t *heavy.Totals, rows *udf.Batch) error {
	return t.AddBatch(rows.Keys(0), rows.Numbers(1), rows.Items(0))
}

func totalList(totals []heavy.Total, err error) (any, error) {
	list := make([]any, len(totals))
	for i, t := range totals {
		list[i] = []any{t.Value, t.Total, t.Lower, t.Upper}
	}
	return list, err
}
