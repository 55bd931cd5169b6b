package aggregates

import (
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/count"
)

// countFamily's reader, sketch_count, is in heavyFamily, whose sketch it also reads.
var countFamily = family{
	Aggregates: []aggregate{{
		Name: "count_sketch",
		Doc: "A stored sketch of every value's count, within eps·rows. It takes negative weights and sketch_subtract. " +
			"The default eps is about 0.0013. It knows no types, so ask sketch_count for a value in the type that was counted: " +
			"the text '1' is not the number 1, nor is a date or a UUID written as text, and such a count comes out near 0 with no error.",
		Example: "SELECT sketch_count(count_sketch(word), 'the') FROM words",
		Args:    []arg{keyArg("x"), epsArg, countingOptions},
		Returns: udf.Blob,
		New: func(p *params) (udf.State, error) {
			empty, err := count.New(count.Config{Eps: p.eps, Delta: p.delta, Rate: p.rate, Seed: p.seed})
			if err != nil {
				return nil, err
			}
			return newState(empty, addCounts, marshal), nil
		},
	}},
	Kinds: []kind{kindOf(blob.Count, count.Decode)},
}

func addCounts(s *count.Sketch, rows *udf.Batch) error {
	keys, weights := rows.Keys(0), rows.Weights()
	if weights == nil {
		return s.AddBatch(keys)
	}
	for i, w := range weights {
		if err := s.AddWeighted(keys[i], w); err != nil {
			return err
		}
	}
	return nil
}
