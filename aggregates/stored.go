package aggregates

import (
	"encoding/json"
	"fmt"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// storedFamily has the functions that take a sketch of any kind.
var storedFamily = family{
	Aggregates: []aggregate{{
		Name:    "sketch_merge",
		Doc:     "The sketch of all the input sketches' rows, at the coarsest of their sizes.",
		Example: "SELECT sketch_distinct(sketch_merge(s)) FROM (SELECT distinct_sketch(word) AS s FROM words GROUP BY day)",
		Args:    []arg{sketchArg("s")},
		Returns: udf.Blob,
		New:     func(*params) (udf.State, error) { return newState(&merger{}, (*merger).add, (*merger).result), nil },
	}},
	Scalars: []scalar{{
		Name: "sketch_union",
		Doc:  "The sketch of two sketches' rows. NULL counts as empty.",
		Example: "SELECT sketch_distinct(sketch_union(distinct_sketch(word) FILTER (WHERE day = 1), " +
			"distinct_sketch(word) FILTER (WHERE day = 2))) FROM words",
		Args:    []arg{sketchArg("a").orNull(), sketchArg("b").orNull()},
		Returns: udf.Blob,
		Call:    union,
	}, {
		Name: "sketch_subtract",
		Doc:  "The sketch of a's rows less b's, for count_sketch and deletes=true. A NULL b counts as empty.",
		Example: "SELECT sketch_rows(sketch_subtract(count_sketch(word), " +
			"count_sketch(word) FILTER (WHERE day = 1))) FROM words",
		Args:    []arg{sketchArg("a"), sketchArg("b").orNull()},
		Returns: udf.Blob,
		Call:    subtract,
	}, {
		Name:    "sketch_info",
		Doc:     "A sketch's kind, format, rows, bytes, exactness and parameters.",
		Example: "SELECT sketch_info(distinct_sketch(word)) FROM words",
		Args:    []arg{sketchArg("s")},
		Returns: udf.JSON,
		Call:    info,
	}, {
		Name:    "sketch_rows",
		Doc:     "The total weight of a sketch's rows, exactly. It is NULL for an intersection or a difference, and for an imported HLL, CPC or theta sketch.",
		Example: "SELECT sketch_rows(freq_sketch(word)) FROM words",
		Args:    []arg{sketchArg("s")},
		Returns: udf.Integer,
		Call:    read("any builder", func(s storable, _ *params) (any, error) { return rowsOf(s), nil }),
	}, {
		Name:    "sqlsketch_version",
		Doc:     "The version of sqlsketch.",
		Example: "SELECT sqlsketch_version()",
		Returns: udf.Text,
		Call:    func(*params) (any, error) { return Version, nil },
	}},
}

// merger is the union of some stored sketches. It has no kind until the first.
type merger struct{ stored }

func (m *merger) add(rows *udf.Batch) error {
	blobs := rows.Items(0)
	for i := range rows.Len() {
		if err := m.addBlob(blobs.Value(i)); err != nil {
			return err
		}
	}
	return nil
}

func (m *merger) addBlob(v value.Value) error {
	s, err := decodeShared(v)
	if err != nil {
		return err
	}
	return m.Merge(&merger{s})
}

func (m *merger) Merge(other *merger) error {
	switch {
	case other.kind == nil:
		return nil
	case m.kind == nil:
		m.stored = other.clone()
		return nil
	}
	return m.merge(other.stored)
}

func (m *merger) Clone() *merger {
	if m.kind == nil {
		return &merger{}
	}
	return &merger{m.clone()}
}

func (m *merger) Size() int {
	const own = 24
	if m.kind == nil {
		return own
	}
	return own + m.sketch.Size()
}

func (m *merger) result() (any, error) {
	if m.kind == nil {
		return nil, nil
	}
	return m.sketch.MarshalBinary()
}

func union(p *params) (any, error) {
	if a, b := p.value("a"), p.value("b"); isFreq(a) && isFreq(b) {
		return unionOfFreqs(a, b)
	}
	var m merger
	for _, v := range p.values {
		if v.Kind == value.KindNull {
			continue
		}
		if err := m.addBlob(v); err != nil {
			return nil, err
		}
	}
	return m.result()
}

func subtract(p *params) (any, error) {
	if a, b := p.value("a"), p.value("b"); isFreq(a) && isFreq(b) {
		return changeFreq(a, b, (*freq.Sketch).Subtract)
	}
	a, err := decode(p.value("a"))
	if err != nil {
		return nil, err
	}
	if a.kind.subtract == nil {
		return nil, errNoSubtraction(a)
	}
	if p.value("b").Kind != value.KindNull {
		b, err := decodeShared(p.value("b"))
		if err != nil {
			return nil, err
		}
		if err := a.sameKind(b); err != nil {
			return nil, err
		}
		if err := a.kind.subtract(a.sketch, b.sketch); err != nil {
			return nil, err
		}
	}
	return a.sketch.MarshalBinary()
}

// errNoSubtraction advises by what the sketch is for: whoever subtracts distinct counts
// nearly always wants the values in one set and not in the other.
func errNoSubtraction(s stored) error {
	const advice = "got a %v; build it with count_sketch(x) "
	switch _, counts := s.sketch.(distinctCounter); {
	case s.kind.sets != nil:
		return fmt.Errorf(advice+"to subtract counts; for the values in a and not in b, use sketch_except(a, b)", s.kind.id)
	case counts:
		return fmt.Errorf(advice+"to subtract counts; for the values in a and not in b, "+
			"build both with set_sketch(x) and use sketch_except(a, b)", s.kind.id)
	}
	return fmt.Errorf(advice+"or freq_sketch(x, NULL, 'deletes=true')", s.kind.id)
}

// rowsOf returns a sketch's total weight, or nil if it has none.
func rowsOf(s storable) any {
	if s, ok := s.(interface{ KnowsRows() bool }); ok && !s.KnowsRows() {
		return nil
	}
	return s.Rows()
}

func info(p *params) (any, error) {
	s, err := decodeShared(p.value("s"))
	if err != nil {
		return nil, err
	}
	out := []byte{'{'}
	for _, field := range append([]sketchcore.Param{
		{Name: "kind", Value: s.kind.id.String()},
		{Name: "format", Value: blob.FormatOf(p.value("s").Bytes)},
		{Name: "rows", Value: rowsOf(s.sketch)},
		{Name: "bytes", Value: len(p.value("s").Bytes)},
		{Name: "exact", Value: s.sketch.Exact()},
	}, s.sketch.Params()...) {
		text, err := json.Marshal(field.Value)
		if err != nil {
			return nil, err
		}
		out = fmt.Appendf(out, "%q:%s,", field.Name, text)
	}
	out[len(out)-1] = '}'
	return string(out), nil
}
