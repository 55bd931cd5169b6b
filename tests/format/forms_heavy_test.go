package format

import (
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

var _ = register(
	form{Name: "heavy_exact", Builder: "heavy_sketch", Coarser: []any{0.5}, Rows: 40, Row: everyKindOfItem,
		Check: checkHeavy(0), Reads: []call{{"sketch_top", 20}, {"sketch_heavy_hitters", 0.1}, {"sketch_count_bounds", "a"}}},
	purgedHeavy.named("heavy_leaders"), purgedHeavy.superseded("heavy_purged"),
	sampledHeavy.named("heavy_leaders_sampled"), sampledHeavy.superseded("heavy_sampled"),
	form{Name: "heavy_norm2_exact", Builder: "heavy_sketch", Params: []any{nil, "norm=2, rate=0.5"},
		Rows: 40, Row: everyKindOfItem, Canonical: true, Reads: []call{{"sketch_top", 20}, {"sketch_count_bounds", "a"}}},
	form{Name: "heavy_norm2_grid", Builder: "heavy_sketch", Params: []any{0.08, "norm=2, seed=7, delta=0.001"}, Coarser: []any{0.2, "norm=2, seed=7"},
		Rows: 15000, Row: rareWords, Check: checkNormTwo,
		Reads: []call{{"sketch_top", 5}, {"sketch_heavy_hitters", 0.25}, {"sketch_count_bounds", "w0"}, {"sketch_count_bounds", "none"}}},
)

// The first release chose other counters to keep, and wrote them in the same layout.
var (
	purgedHeavy = form{Builder: "heavy_sketch", Params: []any{0.05, "seed=7"}, Coarser: []any{0.2, "seed=7"},
		Rows: 3000, Row: skewedWords, Check: checkHeavy(0.05),
		Reads: []call{{"sketch_top", 20}, {"sketch_heavy_hitters", 0.05}, {"sketch_count_bounds", "w0"}, {"sketch_count_bounds", "none"}}}
	sampledHeavy = form{Builder: "heavy_sketch", Params: []any{0.1, "rate=0.25, delta=0.01"},
		Rows: 3000, Row: skewedWords, Check: checkHeavy(0.1),
		Reads: []call{{"sketch_top", 3}, {"sketch_heavy_hitters", 0.15}, {"sketch_count_bounds", "w1"}}}
)

func (f form) named(name string) form {
	f.Name = name
	return f
}

func (f form) superseded(name string) form {
	f.Name, f.Superseded = name, true
	return f
}

func everyKindOfItem(i int) []any {
	items := []any{
		-1, int64(math.MaxInt64), 2.5, math.Inf(1), "", "a", "longer than a short cell", []byte{0, 255}, value.Bool(true),
		value.Value{Key: 1 << 40, Kind: value.KindNumber, Bytes: []byte("18446744073709551616")},
		value.Value{Key: 1 << 41, Kind: value.KindOther, Bytes: []byte("2026-01-31")},
	}
	return []any{items[i%len(items)]}
}

// skewedWords gives word j about 1/j² of the rows, and makes a third of them unique.
func skewedWords(i int) []any {
	if i%3 == 0 {
		return []any{fmt.Sprint("u", i)}
	}
	return []any{fmt.Sprint("w", 1000/(1+i*617%1000)-1)}
}

// checkHeavy checks the bounds on every value, and that they are within eps.
// Under a rate the bounds are about a table that the rows only sample.
func checkHeavy(eps float64) func([]byte, [][]any) error {
	return func(sketch []byte, rows [][]any) error {
		s, err := heavy.Decode(sketch)
		if err != nil {
			return err
		}
		params := map[string]any{}
		for _, p := range s.Params() {
			params[p.Name] = p.Value
		}
		floor := float64(params["max_error"].(int64))
		if floor > eps*float64(len(rows)) {
			return fmt.Errorf("max_error is %v in %d rows", floor, len(rows))
		}
		if params["rate"] != 1.0 {
			return nil
		}
		exact := map[value.Key]float64{}
		for _, row := range rows {
			exact[toValues(row)[0].Key]++
		}
		for k, f := range exact {
			if b, err := s.Count(k, 0.95); err != nil || f < b.Lower || f > b.Upper || b.Upper-b.Lower > floor {
				return fmt.Errorf("a value with %v rows has the bounds %v, and the error %w", f, b, err)
			}
		}
		return nil
	}
}

// rareWords has three words with 50 rows each, which start at different points, among unique integers.
func rareWords(i int) []any {
	if word := i % 100; word < 3 && i/5000 == word {
		return []any{fmt.Sprint("w", word)}
	}
	return []any{i}
}

// checkNormTwo checks the bounds of a list, which hold with probability 1 - delta.
func checkNormTwo(sketch []byte, rows [][]any) error {
	s, err := heavy.Decode(sketch)
	if err != nil {
		return err
	}
	exact := map[value.Key]int64{}
	for _, row := range rows {
		exact[toValues(row)[0].Key]++
	}
	list, err := s.Top(100)
	for _, it := range list {
		if f := exact[it.Value.Key]; f < it.Lower || f > it.Upper {
			return fmt.Errorf("a value with %d rows is listed as %+v", f, it)
		}
	}
	return err
}
