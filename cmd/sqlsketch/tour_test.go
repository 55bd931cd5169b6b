package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
)

// tourTree writes Go files with more identifiers than a sketch holds exactly,
// and returns the counts of all of them, of those outside cmd, and of each folder's.
func tourTree(t *testing.T) (all, library, byFolder map[string]float64) {
	all, library, byFolder = map[string]float64{}, map[string]float64{}, map[string]float64{}
	for f, folder := range []string{"cmd/go", "fmt", "net/http"} {
		var code strings.Builder
		code.WriteString("// comment\nvar /* one\ntwo */ \"a \\\" // b\" `raw\n'` '\"' 0x1F 1e5 func\n")
		for i := 1; i <= 30000; i++ {
			word := fmt.Sprint("é", i)
			if i > 100 {
				word = fmt.Sprint("w", i+10000*f)
			}
			n := 1 + 4000/i
			code.WriteString(strings.Repeat(word+".", n) + "\n")
			byFolder[folder+" "+word] = float64(n)
			if all[word] += float64(n); f > 0 {
				library[word] += float64(n)
			}
		}
		write(t, filepath.Join(folder, "a.go"), code.String())
	}
	write(t, filepath.Join("fmt", "testdata", "bad.go"), "not Go \xff")
	return all, library, byFolder
}

func TestTour(t *testing.T) {
	tour, err := os.ReadFile("../../sql/tour.sql")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	all, library, byFolder := tourTree(t)
	sum := func(counts map[string]float64, g func(f float64) float64) (total float64) {
		for _, f := range counts {
			total += g(f)
		}
		return total
	}
	entropy := func(counts map[string]float64) float64 {
		rows := sum(counts, math.Abs)
		return sum(counts, func(f float64) float64 { return f / rows * math.Log2(rows/f) })
	}
	threshold := 0.01 * sum(all, math.Abs)
	heavy := sum(all, func(f float64) float64 { return min(1, math.Floor(f/threshold)) })
	want := map[string]struct{ exact, relative, absolute float64 }{
		"approx_distinct(word)":     {float64(len(all)), 0.02, 0},
		"entropy_est(word)":         {entropy(all), 0, 0.06},
		"fk(word, 2)":               {sum(all, func(f float64) float64 { return f * f }), 0.05, 0},
		"negmoment(word, -1, 0.05)": {sum(all, func(f float64) float64 { return 1 / f }), 0.05, 0},
		"heavy_hitters(word, 0.01)": {heavy, 0, 0}, // no word has between 0.9% and 1%
		"approx_distinct by folder": {float64(len(byFolder)), 0.02, 0},
		"fk by folder":              {sum(byFolder, func(f float64) float64 { return f * f }), 0.05, 0},
		"top_items by folder":       {all["é1"], 0.01, 0}, // the commonest in each
		"sketch_distinct(s)":        {float64(len(library)), 0.02, 0},
		"sketch_entropy(s)":         {entropy(library), 0, 0.06},
	}
	number := func(text string) float64 {
		x, err := strconv.ParseFloat(strings.ReplaceAll(text, ",", ""), 64)
		if err != nil {
			t.Fatal(err)
		}
		return x
	}
	out := succeed(t, string(tour), "-format", "json")
	hitters := 0.0
	for results := json.NewDecoder(strings.NewReader(out)); results.More(); {
		var rows []map[string]string
		if err := results.Decode(&rows); err != nil {
			t.Fatal(err)
		}
		for _, row := range rows {
			if w, ok := want[row["query"]]; ok {
				delete(want, row["query"])
				if math.Abs(number(row["exact"])-w.exact) > 0.0005+w.exact*1e-4 ||
					math.Abs(number(row["estimate"])-w.exact) > w.relative*w.exact+w.absolute {
					t.Errorf("%v; want %+v", row, w)
				}
			} else if f := all[row["word"]]; f > 0 {
				if hitters++; number(row["exact"]) != f || number(row["lower"]) > f || number(row["upper"]) < f {
					t.Errorf("%v; want %v", row, f)
				}
			}
		}
	}
	if len(want) > 0 || hitters != heavy || !strings.HasSuffix(out, `"yes"}]`+"\n") {
		t.Errorf("missing %v, or not %v heavy hitters, or the merge differs:\n%s", want, heavy, out)
	}
	for line := range strings.Lines(succeed(t, string(tour))) {
		if render.Width(strings.TrimSuffix(line, "\n")) > 80 {
			t.Errorf("over 80 columns: %s", line)
		}
	}
}
