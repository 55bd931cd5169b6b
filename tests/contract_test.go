package tests

import (
	"bytes"
	"database/sql"
	"database/sql/driver"
	"encoding"
	"encoding/gob"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
)

// sketchType is two empty sketches of one type. If the type takes no rows, and only
// comes from an import, the second is such an import.
type sketchType struct{ byDefault, tuned any }

// storedSketch is what a type with MarshalBinary must be.
type storedSketch interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
	json.Marshaler
	json.Unmarshaler
	sql.Scanner
	driver.Valuer
}

// TestContract checks what the comment of package sketchcore promises of every sketch.
func TestContract(t *testing.T) {
	databases := []*engines.DB{engines.Open(t, "sqlite"), engines.Open(t, "duckdb")}
	for _, c := range sketchTypes() {
		byDefault, tuned := anySketch{reflect.ValueOf(c.byDefault)}, anySketch{reflect.ValueOf(c.tuned)}
		t.Run(byDefault.pointer.Type().Elem().String(), func(t *testing.T) {
			checkZeroValue(t, byDefault)
			checkMergeWithZero(t, tuned.clone().fill())
			if tuned.has("Add") {
				checkPlainAdds(t, byDefault)
				checkReset(t, tuned)
			}
			if !tuned.has("MarshalBinary") {
				if text, err := json.Marshal(tuned.pointer.Elem().Interface()); err == nil {
					t.Errorf("it has no stored form, yet JSON gives %s and no error", text)
				}
				return
			}
			for _, s := range []anySketch{tuned.zero(), tuned, tuned.clone().fill()} {
				checkRoundTrips(t, s, databases)
			}
			checkBadInput(t, tuned.clone().fill())
		})
	}
}

func wantSameAnswers(t *testing.T, what string, got, want anySketch) {
	t.Helper()
	wantLines := strings.Split(want.answers(), "\n")
	for i, line := range strings.Split(got.answers(), "\n") {
		if line != wantLines[i] {
			t.Errorf("%s: got %.200s\nwant %.200s", what, line, wantLines[i])
			return
		}
	}
}

func checkZeroValue(t *testing.T, byDefault anySketch) {
	zero := byDefault.zero()
	wantSameAnswers(t, "the zero value", zero, byDefault)
	if !zero.pointer.Elem().IsZero() {
		t.Error("a reader changed the zero value, so readers can't run concurrently")
	}
	zero.call("Reset", 0)
	wantSameAnswers(t, "the zero value, reset, cloned and filled", zero.clone().fill(), byDefault.clone().fill())
	for _, name := range zero.methods() {
		if strings.HasPrefix(name, "Add") {
			got, want := byDefault.zero(), byDefault.clone()
			got.call(name, 1)
			want.call(name, 1)
			wantSameAnswers(t, "the zero value after "+name, got.fill(), want.fill())
		}
	}
}

func checkMergeWithZero(t *testing.T, full anySketch) {
	total, before := full.zero(), full.clone()
	if err := errors.Join(total.merge(full.zero()), total.merge(full), total.merge(full.zero())); err != nil {
		t.Errorf("merging with the zero value: %v", err)
	}
	wantSameAnswers(t, "merged with the zero value", total, full)
	total.fill()
	wantSameAnswers(t, "the argument of Merge", full, before)
}

// checkPlainAdds compares AddString and AddInt64 with Add.
func checkPlainAdds(t *testing.T, empty anySketch) {
	add := empty.pointer.MethodByName("Add").Type()
	for name, plain := range map[string][]any{"AddString": {"a", "text that is not short"}, "AddInt64": {int64(-1), int64(2)}} {
		var args []any
		for i := range min(add.NumIn(), len(plain)) {
			switch v := must.Get(value.Of(plain[i])); add.In(i) {
			case reflect.TypeFor[value.Key]():
				args = append(args, v.Key)
			case reflect.TypeFor[value.Value]():
				args = append(args, v)
			}
		}
		if n, ok := plain[0].(int64); ok && add.NumIn() == 1 && add.In(0).Kind() == reflect.Float64 {
			args = []any{float64(n)}
		}
		if len(args) == 0 {
			continue // it takes coordinates, or numbers and no text
		}
		if !empty.has(name) {
			t.Errorf("it has no %s", name)
			continue
		}
		got, want := empty.clone(), empty.clone()
		must.Do(errorIn(got.call(name, 0, plain[:len(args)]...)))
		must.Do(errorIn(want.call("Add", 0, args...)))
		wantSameAnswers(t, name, got, want)
	}
}

func checkReset(t *testing.T, empty anySketch) {
	used := empty.clone().fill()
	if used.answers() == empty.answers() {
		t.Error("its rows change no answer")
	}
	used.call("Reset", 0)
	wantSameAnswers(t, "after Reset", used, empty)
	wantSameAnswers(t, "filled again after Reset", used.fill(), empty.clone().fill())
}

func checkRoundTrips(t *testing.T, s anySketch, databases []*engines.DB) {
	from, ok := s.sketch().(storedSketch)
	if !ok {
		t.Fatal("it lacks one of the methods of storedSketch")
	}
	byValue := s.pointer.Elem().Interface()
	trips := map[string]func(into storedSketch) error{
		"binary": func(into storedSketch) error {
			data := must.Get(from.MarshalBinary())
			defer clear(data) // the sketch may not keep them
			return into.UnmarshalBinary(data)
		},
		"gob": func(into storedSketch) error {
			var stream bytes.Buffer
			must.Do(gob.NewEncoder(&stream).Encode(from))
			return gob.NewDecoder(&stream).Decode(into)
		},
		"JSON":          func(into storedSketch) error { return json.Unmarshal(must.Get(json.Marshal(from)), into) },
		"JSON by value": func(into storedSketch) error { return json.Unmarshal(must.Get(json.Marshal(byValue)), into) },
	}
	for _, db := range databases {
		trips[db.Engine] = func(into storedSketch) error { return db.QueryRow("SELECT sketch_merge(?)", from).Scan(into) }
		trips[db.Engine+" by value"] = func(into storedSketch) error { return db.QueryRow("SELECT ?", byValue).Scan(into) }
	}
	for name, trip := range trips {
		got := s.zero().fill() // what it held must go
		if err := trip(got.sketch().(storedSketch)); err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		wantSameAnswers(t, name, got, s)
		got.fill()
	}
}

func checkBadInput(t *testing.T, s anySketch) {
	before, into := s.clone(), s.sketch().(storedSketch)
	data := must.Get(into.MarshalBinary())
	for _, c := range []struct{ got, want error }{
		{into.UnmarshalBinary(nil), blob.ErrNotSketch},
		{into.UnmarshalBinary(data[:len(data)-1]), blob.ErrTruncated},
		{into.Scan(int64(1)), blob.ErrNotSketch},
		{json.Unmarshal([]byte("{}"), into), blob.ErrNotSketch},
		{into.UnmarshalJSON([]byte("null")), nil},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("got the error %v, want %v", c.got, c.want)
		}
	}
	wantSameAnswers(t, "after bad input", s, before)
	if err := into.Scan(nil); err != nil || !s.pointer.Elem().IsZero() {
		t.Errorf("NULL doesn't scan as the zero value: %v", err)
	}
}
