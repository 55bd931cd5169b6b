package aggregates

import (
	"bytes"
	"database/sql/driver"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
)

// Item is a value with its count: an element of the result of heavy_hitters,
// top_items, their readers, or distinct_sample, whose counts are exact.
type Item struct {
	Item  string `json:"item"`
	Count int64  `json:"count"`
	Lower int64  `json:"lower"`
	Upper int64  `json:"upper"`
}

// Items scans a list of items from either engine. NULL scans as nil.
type Items []Item

// Scan implements [database/sql.Scanner].
func (items *Items) Scan(src any) error {
	*items = nil
	if src == nil {
		return nil
	}
	list, err := structured[[]any](src, "Items")
	if err != nil {
		return err
	}
	scanned := make(Items, len(list))
	for i, element := range list {
		record, _ := element.(map[string]any)
		count, ok := integer(record["count"])
		if !ok || record["item"] == nil {
			return fmt.Errorf("sqlsketch: can't scan %v into an Item; want a record with item and count", element)
		}
		scanned[i] = Item{fmt.Sprint(record["item"]), count, count, count}
		if lower, ok := integer(record["lower"]); ok {
			scanned[i].Lower = lower
			scanned[i].Upper, _ = integer(record["upper"])
		}
	}
	*items = scanned
	return nil
}

// Total is a value with the sum of its amounts: an element of the result of top_by.
type Total struct {
	Item  string  `json:"item"`
	Total float64 `json:"total"`
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
}

// Totals scans the result of top_by from either engine. NULL scans as nil.
type Totals []Total

// Scan implements [database/sql.Scanner].
func (totals *Totals) Scan(src any) error {
	*totals = nil
	if src == nil {
		return nil
	}
	list, err := structured[[]any](src, "Totals")
	if err != nil {
		return err
	}
	scanned := make(Totals, len(list))
	for i, element := range list {
		record, _ := element.(map[string]any)
		t := &scanned[i]
		t.Item = fmt.Sprint(record["item"])
		if err := scanReals(record, "a Total", map[string]*float64{"total": &t.Total, "lower": &t.Lower, "upper": &t.Upper}); err != nil {
			return err
		}
	}
	*totals = scanned
	return nil
}

// Bounds scans the result of a _bounds function from either engine. For a
// result that may be NULL, use *Bounds or sql.Null[Bounds].
type Bounds struct {
	Estimate float64 `json:"estimate"`
	Lower    float64 `json:"lower"`
	Upper    float64 `json:"upper"`
}

// Scan implements [database/sql.Scanner].
func (b *Bounds) Scan(src any) error {
	if src == nil {
		return fmt.Errorf("sqlsketch: can't scan NULL into Bounds; use *Bounds or sql.Null[Bounds]")
	}
	record, err := structured[map[string]any](src, "Bounds")
	if err != nil {
		return err
	}
	return scanReals(record, "Bounds", map[string]*float64{"estimate": &b.Estimate, "lower": &b.Lower, "upper": &b.Upper})
}

// scanReals sets each field to the record's number of that name.
func scanReals(record map[string]any, into string, fields map[string]*float64) (err error) {
	for name, field := range fields {
		// SQLite spells infinity 9e999, which parses to it with a range error.
		if *field, err = strconv.ParseFloat(fmt.Sprint(record[name]), 64); err != nil && !math.IsInf(*field, 0) {
			return fmt.Errorf("sqlsketch: can't scan %v into %s; want a record with a number %s", record, into, name)
		}
	}
	return nil
}

// Sketch is a stored sketch, as a result or as a query's argument. NULL is nil.
type Sketch []byte

// Scan implements [database/sql.Scanner].
func (s *Sketch) Scan(src any) error {
	data, ok := src.([]byte)
	if !ok && src != nil {
		return fmt.Errorf("sqlsketch: can't scan %T into Sketch; want a BLOB", src)
	}
	*s = bytes.Clone(data)
	return nil
}

// Value implements [driver.Valuer].
func (s Sketch) Value() (driver.Value, error) {
	if s == nil {
		return nil, nil
	}
	return []byte(s), nil
}

// structured returns DuckDB's LIST or STRUCT, or SQLite's JSON in that shape.
func structured[T any](src any, into string) (T, error) {
	if text, ok := src.(string); ok {
		src = []byte(text)
	}
	result, ok := src.(T)
	if text, isJSON := src.([]byte); isJSON {
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.UseNumber()
		ok = decoder.Decode(&result) == nil
	}
	if !ok {
		return result, fmt.Errorf("sqlsketch: can't scan this %T into %s; select a function that returns it", src, into)
	}
	return result, nil
}

func integer(x any) (int64, bool) {
	if number, ok := x.(json.Number); ok {
		i, err := number.Int64()
		return i, err == nil
	}
	i, ok := x.(int64)
	return i, ok
}
