package aggregates

import (
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/sample"
)

var sampleFamily = family{
	Aggregates: []aggregate{{
		Name:    "distinct_sample",
		Doc:     "n distinct values, picked uniformly whatever their frequencies, with exact counts. The seed picks the sample.",
		Example: "SELECT distinct_sample(word, 3) FROM words",
		Args:    []arg{itemArg("x"), countArg("n", sample.MaxItems), optionsArg("seed")},
		Returns: udf.List(udf.Record(udf.Item.Named("item"), udf.Integer.Named("count"))),
		New: func(p *params) (udf.State, error) {
			empty, err := sample.New(sample.Config{Items: int(p.number("n")), Seed: p.seed})
			if err != nil {
				return nil, err
			}
			return newState(empty, addItems, sampledItems), nil
		},
	}},
}

func sampledItems(s *sample.Sketch) (any, error) {
	items := s.Items()
	list := make([]any, len(items))
	for i, it := range items {
		list[i] = []any{it.Value, it.Count}
	}
	return list, nil
}
