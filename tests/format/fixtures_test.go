package format

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
)

// A released format's fixtures stand for users' stored sketches, so the flag
// never replaces one.
var update = flag.Bool("update", false, "write the fixtures that are missing")

// The first folder has what the first release wrote, and is closed. Later forms and
// kinds go into the second.
const firstFixtures, laterFixtures = "testdata/format1", "testdata/format2"

// storedFixtures returns the paths of all the fixtures' sketches.
func storedFixtures(t failer) []string { return must.Get(filepath.Glob("testdata/format*/*.sketch")) }

func fixture(t *testing.T, name string, now func() []byte) []byte {
	t.Helper()
	if data, err := os.ReadFile(filepath.Join(firstFixtures, name)); err == nil {
		return data
	}
	path := filepath.Join(laterFixtures, name)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) && *update {
		data = now()
		err = errors.Join(os.MkdirAll(laterFixtures, 0o755), os.WriteFile(path, data, 0o644))
	}
	if err != nil {
		t.Fatalf("%v; for a new form, run go test ./tests/format -update", err)
	}
	return data
}

func (f form) answers(t *testing.T, sketch []byte) string {
	var text strings.Builder
	for _, c := range append([]call{{"sketch_rows"}}, f.Reads...) {
		sql, result, err := c.answer(sketch)
		if err != nil {
			t.Fatalf("%s: %v", sql, err)
		}
		fmt.Fprintf(&text, "%s = %s\n", sql, result)
	}
	return text.String()
}

func TestFixtures(t *testing.T) {
	for _, f := range forms {
		t.Run(f.Name, func(t *testing.T) {
			fresh := f.sketch(t)
			stored := fixture(t, f.Name+".sketch", func() []byte { return fresh })
			if !f.Superseded && !bytes.Equal(fresh, stored) {
				t.Error("the same rows now give other bytes: the format or the hash has drifted")
			}
			got := f.answers(t, stored)
			want := fixture(t, f.Name+".answers", func() []byte { return []byte(got) })
			if diff := cmp.Diff(string(want), got); diff != "" {
				t.Errorf("the stored sketch gives other answers (-want +got):\n%s", diff)
			}
			twice := must.Get(scalar("sketch_rows", stored))
			if rows, known := twice.(int64); known {
				twice = 2 * rows
			}
			if got := must.Get(scalar("sketch_rows", union(t, stored, fresh))); got != twice {
				t.Errorf("merged with a new sketch, it has %v rows, want %v", got, twice)
			}
		})
	}
}

func TestEveryBuilderAndFixtureHasAForm(t *testing.T) {
	for _, f := range aggregates.Catalogue().Functions {
		isBuilder := f.Bind != nil && f.Returns.Shape == udf.BlobShape && f.Twin == "" && f.Args[0].Input != udf.SketchColumn
		if isBuilder && !slices.ContainsFunc(forms, func(form form) bool { return strings.HasPrefix(form.Builder, f.Name) }) {
			t.Errorf("%s has no form", f.Name)
		}
	}
	for _, path := range storedFixtures(t) {
		if !slices.ContainsFunc(forms, func(f form) bool { return f.Name+".sketch" == filepath.Base(path) }) {
			t.Errorf("nothing reads %s", path)
		}
	}
}

func TestDamageIsNamed(t *testing.T) {
	for _, f := range forms {
		sketch := f.sketch(t)
		for i := 1; i < len(sketch); i += 1 + i/16 {
			if _, err := scalar("sketch_rows", sketch[:i]); !errors.Is(err, blob.ErrTruncated) {
				t.Fatalf("%s cut to %d bytes: %v", f.Name, i, err)
			}
			flipped := bytes.Clone(sketch)
			flipped[i] ^= 1 << (i % 8)
			const header = 7 // where a flip may look like another fault
			if _, err := scalar("sketch_rows", flipped); err == nil || i >= header && !errors.Is(err, blob.ErrDamaged) {
				t.Fatalf("%s with a bit of byte %d flipped: %v", f.Name, i, err)
			}
		}
	}
}
