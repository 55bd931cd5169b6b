package format

import (
	"bytes"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

// sketch_add goes on from any stored form as its builder would have.
func TestAddingRowsToAStoredSketch(t *testing.T) {
	const added = 3
	for _, f := range forms {
		if f.Make != nil {
			continue
		}
		t.Run(f.Name, func(t *testing.T) {
			all := f.rows()
			for _, rows := range [][][]any{all[:min(added, len(all))], all} {
				first := max(len(rows)-added, 0)
				got, want := f.build(t, rows[:first]), f.build(t, rows)
				for _, row := range rows[first:] {
					got = must.Get(scalar("sketch_add", append([]any{got}, row...)...)).([]byte)
				}
				if a, b := must.Get(scalar("sketch_rows", got)), must.Get(scalar("sketch_rows", want)); a != b {
					t.Errorf("it has %v rows, want %v", a, b)
				}
				if f.Canonical && !bytes.Equal(got, want) {
					t.Errorf("the bytes differ from the builder's of the same %d rows", len(rows))
				}
				if !f.Canonical {
					if err := f.Check(got, rows); err != nil {
						t.Errorf("%d rows: %v", len(rows), err)
					}
				}
			}
		})
	}
}

// A form that no builder gives takes a value as it would a union, or says what to use.
func TestAddingToAnExpressionOrAnImport(t *testing.T) {
	const x = 123456789
	for _, f := range forms {
		if f.Make == nil {
			continue
		}
		before := f.Make(t)
		after, err := scalar("sketch_add", before, x)
		if err != nil {
			if !strings.Contains(err.Error(), "takes no rows") {
				t.Errorf("%s: %v", f.Name, err)
			}
			t.Log(f.Name, err)
			continue
		}
		if _, err := scalar("sketch_union", before, after); err != nil {
			t.Errorf("%s: %v", f.Name, err)
		}
	}
}

func TestEmptySketchIsTheBuildersOfNoRows(t *testing.T) {
	for _, f := range forms {
		if f.Make != nil {
			continue
		}
		if builder := function(f.Builder); len(builder.Columns(builder.Required)) < builder.Required {
			continue // it needs a parameter, which sketch_empty takes as an option
		}
		got := must.Get(scalar("sketch_empty", append([]any{f.Builder}, f.Params...)...)).([]byte)
		if !bytes.Equal(got, f.build(t, nil)) {
			t.Errorf("%s: the bytes differ", f.Name)
		}
	}
}
