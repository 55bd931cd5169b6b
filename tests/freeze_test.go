package tests

import (
	"bufio"
	"bytes"
	"reflect"
	"testing"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/internal/freeze"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/set"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// sampleRows returns n rows for any aggregate.
func sampleRows(t *testing.T, columns []udf.Arg, first, n int) *udf.Batch {
	rows := &udf.Batch{Args: columns}
	for c, column := range columns {
		items := make(value.Values, n)
		for i := range items {
			x := int64((first+i)*(7919+2*c)%30011 + 1)
			items[i] = value.Text(value.Int(x).String())
			word := uint64(items[i].Key)
			switch column.Input {
			case udf.NumberColumn, udf.MeasureColumn:
				word = value.Float(float64(x)).Bits
			case udf.WeightColumn:
				word = uint64(1 + x%3)
			case udf.SketchColumn:
				var s set.Sketch
				err := s.AddBatch([]value.Key{0, items[i].Key})
				data, _ := s.MarshalBinary()
				if items[i] = value.Blob(data); err != nil {
					t.Fatal(err)
				}
			}
			rows.Words[c] = append(rows.Words[c], word)
		}
		rows.SetItems(c, items)
	}
	return rows
}

// A state that has been to the temporary file goes on as if it hadn't.
func TestEveryStateSurvivesFreezing(t *testing.T) {
	for _, f := range aggregates.Catalogue().Functions {
		if f.Bind == nil {
			continue
		}
		columns := f.Columns(f.Required)
		var params []value.Value
		for _, arg := range f.Args[len(columns):f.Required] {
			if arg.Name == "g" {
				params = append(params, value.Text("1 / f"))
				continue
			}
			params = append(params, value.Float(map[string]float64{"p": -1, "k": 3, "n": 5, "q": 0.5, "phi": 0.01, "stretch": 3}[arg.Name]))
		}
		for _, n := range []int{3, 25000} {
			prototype, err := f.Bind(params)
			if err != nil {
				t.Fatal(f.Name, err)
			}
			kept, thawed := prototype.Clone(), udf.State(nil)
			var file bytes.Buffer
			w := bufio.NewWriter(&file)
			err = kept.Add(sampleRows(t, columns, 0, n))
			references := freeze.Write(w, &kept)
			if err != nil || w.Flush() != nil || freeze.Read(bufio.NewReader(&file), &thawed, references) != nil {
				t.Fatal(f.Name, err)
			}
			var results [2]any
			for i, state := range []udf.State{kept, thawed} {
				if err = state.Add(sampleRows(t, columns, n, n)); err == nil {
					results[i], err = state.Result()
				}
			}
			if err != nil || !reflect.DeepEqual(results[0], results[1]) {
				t.Errorf("%s of %d rows differs, or fails: %v", f.Name, n, err)
			}
		}
	}
}
