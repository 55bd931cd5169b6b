package aggregates

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// currentFamily keeps a stored sketch current, a row at a time. It goes through the
// builders, so a row is read as they would read it.
var currentFamily = family{
	Scalars: []scalar{{
		Name: "sketch_add",
		Doc: "The sketch with w more rows of x, or one, at its own eps and options. A NULL x or w adds nothing. " +
			"A graph_sketch takes an edge as x and w, and a point_sketch a point. A NULL s gives NULL, so start from sketch_empty.",
		Example: "SELECT sketch_distinct(sketch_add(distinct_sketch(word), 'slings')) FROM words",
		Args:    []arg{sketchArg("s"), itemArg("x").orNull(), weightArg.orAbsent()},
		Returns: udf.Blob,
		Call:    addRow,
	}, {
		Name: "sketch_empty",
		Doc: "A sketch of no rows, as the named builder would make it with this eps and these options, " +
			"for a column's default or coalesce. A point_sketch takes its k as an option.",
		Example: "SELECT sketch_rows(sketch_add(sketch_empty('distinct_sketch', 0.01), 'to'))",
		Args:    []arg{textArg("builder"), epsArg, textArg("options").orAbsent()},
		Returns: udf.Blob,
		Call:    emptySketch,
	}},
}

// builders returns the aggregates that make a stored sketch out of rows, by name, twins
// included. It is set by init, because the catalogue refers to it.
var builders func() map[string]*udf.Binder

func init() {
	builders = sync.OnceValue(func() map[string]*udf.Binder {
		byName := map[string]*udf.Binder{}
		for _, f := range Catalogue().Functions {
			if f.Bind != nil && f.Returns.Shape == udf.BlobShape && f.Args[0].Input != udf.SketchColumn {
				byName[f.Name] = &udf.Binder{Function: f}
			}
		}
		return byName
	})
}

// paramsOf returns the arguments of a builder that come after its columns.
func paramsOf(builder *udf.Binder) []udf.Arg {
	return builder.Args[len(builder.Columns(len(builder.Args))):]
}

func emptySketch(p *params) (any, error) {
	builder := builders()[strings.ToLower(p.text("builder"))]
	if builder == nil {
		return nil, fmt.Errorf("builder must be one of %s, got %s", builderNames(), udf.Show(p.value("builder")))
	}
	var values []value.Value
	options := p.text("options")
	for _, a := range paramsOf(builder) {
		var v value.Value // NULL
		switch a.Name {
		case "eps":
			if p.isGiven("eps") {
				v = p.value("eps")
			}
		case "options":
			v, options = value.Text(options), ""
		default:
			text, rest, found := cutOption(options, a.Name)
			if !found {
				return nil, fmt.Errorf("a %s needs %s; pass it as an option, as in sketch_empty('%[1]s', NULL, '%[2]s=5')",
					builder.Name, a.Name)
			}
			v, options = value.Text(text), rest
		}
		values = append(values, v)
	}
	if strings.TrimSpace(options) != "" {
		return nil, fmt.Errorf("%s takes no options, got %s", builder.Name, udf.Show(value.Text(options)))
	}
	binding, err := builder.Binding(values)
	if err != nil {
		return nil, err
	}
	return binding.Prototype.Result()
}

// cutOption takes a key out of options text, and returns its value.
func cutOption(options, key string) (text, rest string, found bool) {
	pairs := strings.Split(options, ",")
	for i, pair := range pairs {
		if name, text, _ := strings.Cut(pair, "="); strings.EqualFold(strings.TrimSpace(name), key) {
			return text, strings.Join(slices.Delete(pairs, i, i+1), ","), true
		}
	}
	return "", options, false
}

func builderNames() string {
	var names []string
	for name, b := range builders() {
		if b.Twin == "" {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return strings.Join(names, ", ")
}

func addRow(p *params) (any, error) {
	if isFreq(p.value("s")) {
		return freq.Update(p.value("s").Bytes, func(s *freq.Sketch) error {
			_, err := withRow(blob.Freq, s, p.values[1:])
			return err
		})
	}
	s, err := decode(p.value("s"))
	if err != nil {
		return nil, err
	}
	live, err := withRow(s.kind.id, s.sketch, p.values[1:])
	if err != nil {
		return nil, err
	}
	return live.Result()
}

// withRow adds a row to a sketch, and returns its builder's state around it.
func withRow(id blob.Kind, s storable, row []value.Value) (udf.State, error) {
	builder, rows, err := loadRow(id.String(), row)
	if err != nil {
		return nil, err
	}
	live, err := resume(builder, s)
	if err == nil && rows.Len() > 0 {
		err = live.Add(rows)
	}
	return live, err
}

// loadRow returns the named builder, or its twin if that is what takes so many values,
// and those values as its batch. The batch is empty if the builder would skip the row.
func loadRow(name string, row []value.Value) (*udf.Binder, *udf.Batch, error) {
	builder := builders()[name]
	if twin := builders()[name+"_weighted"]; twin != nil && len(row) > 1 {
		builder = twin
	}
	if builder == nil {
		return nil, nil, fmt.Errorf("got a %s, which takes no rows; only these do: %s", name, builderNames())
	}
	args := builder.Columns(builder.Required)
	if len(args) != len(row) {
		return nil, nil, fmt.Errorf("a row of a %s has %d values, so pass them all; for a single x, build it with freq_sketch(x) or the like",
			name, len(args))
	}
	columns := make([]udf.Column, len(row))
	for i := range row {
		columns[i] = oneValue{row[i : i+1]}
	}
	rows, err := new(udf.Loader).Load(args, columns, 1)
	return builder, rows, err
}

// oneValue is a column of one row.
type oneValue struct{ value.Values }

func (c oneValue) Valid() []uint64 {
	if c.Values[0].Kind == value.KindNull {
		return []uint64{0}
	}
	return nil
}

func (c oneValue) Keys([]value.Key) []value.Key { return c.Values.Keys() }
func (oneValue) Numbers([]float64) []float64    { return nil }
func (oneValue) Integers([]int64) []int64       { return nil }

// resume returns the builder's state around a sketch that it once stored. The sketch
// has its own size, so the builder gets only the parameters that it can't do without.
func resume(builder *udf.Binder, s storable) (udf.State, error) {
	var values []value.Value
	for _, a := range builder.Args[len(builder.Columns(builder.Required)):builder.Required] {
		values = append(values, value.Int(int64(setting[int](s, a.Name))))
	}
	binding, err := builder.Binding(values)
	if err != nil {
		return nil, err
	}
	return binding.Prototype.(resumable).around(s), nil
}

// resumable is a builder's state.
type resumable interface {
	around(sketch storable) udf.State
}

func (s *state[S]) around(sketch storable) udf.State { return &state[S]{sketch.(S), s.behaviour} }
