package summary

import (
	"encoding/json"
	"errors"
	"runtime/cgo"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/spelling"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/freq"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const aggregateName = "profile_column"

// Catalogue has the aggregate, for [engine.DB.Register].
var Catalogue = &udf.Catalogue{
	Functions: []*udf.Function{{
		Name:     aggregateName,
		Args:     []udf.Arg{{Name: "x", Input: udf.ItemColumn}, {Name: "rules", Input: udf.TextParam}},
		Required: 2,
		Returns:  udf.Integer,
		Bind: func(params []value.Value) (udf.State, error) {
			s := &state{}
			return s, json.Unmarshal(params[0].Bytes, &s.rules)
		},
	}},
	Table: udf.Table{Name: "profile_functions", Columns: []string{"name"}, Rows: [][]string{{aggregateName}}},
}

// Rules say how the aggregate takes text.
type Rules struct {
	spelling.Reading
	// Trim removes the spaces and tabs around a value, and makes a blank one NULL.
	Trim bool `json:",omitempty"`
	// Nulls are the texts that mean NULL.
	Nulls []string `json:",omitempty"`
	// Compare asks for [Summary.Meanings].
	Compare bool `json:",omitempty"`
}

// SQL returns the call that summarises a column. Its result scans into a [Summary].
func (r Rules) SQL(column string) string {
	rules, _ := json.Marshal(r)
	return aggregateName + "(" + column + ", " + engine.Literal(string(rules)) + ")"
}

// state is the aggregate's state. Its sketches have the default sizes, and are made when
// their first rows come.
type state struct {
	rules Rules
	Summary
}

func (s *state) Add(rows *udf.Batch) error {
	b := batches.Get().(*batch)
	defer b.release()
	if b.load(rows, &s.rules, &s.Facts); len(b.keys) == 0 {
		return nil
	}
	if s.Freq == nil {
		if err := s.start(); err != nil {
			return err
		}
	}
	if len(b.numbers) > 0 {
		if s.Quantile == nil {
			if err := s.startQuantiles(); err != nil {
				return err
			}
		}
		s.Quantile.AddBatch(b.numbers)
	}
	err := errors.Join(s.Freq.AddBatch(b.keys), s.Heavy.AddBatch(b.keys, b))
	if err != nil || s.Meanings == nil {
		return err
	}
	return s.Meanings.AddBatch(b.meanings())
}

func (s *state) start() (err error) {
	if s.Freq, err = freq.New(freq.Config{}); err != nil {
		return err
	}
	if s.rules.Compare && s.rules.Kind != spelling.Text && !s.rules.numbersAreValues() {
		s.Meanings = s.Freq.Clone()
	}
	s.Heavy, err = heavy.New(heavy.Config{})
	return err
}

func (s *state) startQuantiles() (err error) {
	if s.Quantile, err = quantile.New(quantile.Config{}); err != nil {
		return err
	}
	return s.Quantile.SetUnit(map[spelling.Kind]quantile.Unit{spelling.Date: quantile.Instant, spelling.Time: quantile.TimeOfDay}[s.rules.Kind])
}

// numbersAreValues reports whether 1 and 1.0 are the number 1. Dates, and numbers with a
// unit, stay text in the sketches of values, so that those merge with all saved ones.
func (r *Rules) numbersAreValues() bool { return r.Kind == spelling.Number && r.Unit == "" }

func (s *state) Merge(other udf.State) error { return s.Summary.Merge(&other.(*state).Summary) }

func (s *state) Clone() udf.State {
	clone := &state{rules: s.rules}
	_ = clone.Summary.Merge(&s.Summary) // into nothing, which can't fail
	return clone
}

func (s *state) Size() int {
	const mapEntry = 32
	size := int(unsafe.Sizeof(*s)) + mapEntry*len(s.Decimals)
	for _, text := range s.Misfits {
		size += len(text)
	}
	if s.Freq != nil {
		size += s.Freq.Size() + s.Heavy.Size()
	}
	if s.Quantile != nil {
		size += s.Quantile.Size()
	}
	if s.Meanings != nil {
		size += s.Meanings.Size()
	}
	return size
}

// Result hands over a copy of the state as it is. To store a thousand columns' sketches,
// only to read them back, would keep one thread busy while the others wait.
func (s *state) Result() (any, error) { return int64(cgo.NewHandle(s.Clone())), nil }

// Scan implements [database/sql.Scanner], for the result of the aggregate.
func (s *Summary) Scan(src any) error {
	if id, ok := src.(int64); ok { // else there were no values
		handle := cgo.Handle(id)
		*s = handle.Value().(*state).Summary
		handle.Delete()
	}
	return nil
}
