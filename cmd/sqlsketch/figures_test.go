package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

func TestMeansAndHistogramsAgainstTheRows(t *testing.T) {
	t.Chdir(t.TempDir())
	random := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func() float64{
		"normal":   random.NormFloat64,
		"skewed":   func() float64 { return math.Exp(3 * random.NormFloat64()) },
		"tenths":   func() float64 { return float64(random.IntN(11)) / 10 },
		"narrow":   func() float64 { return 1e15 + float64(random.IntN(3)) },
		"tiny":     func() float64 { return -1e-300 * random.Float64() },
		"sentinel": func() float64 { return []float64{random.Float64(), -9999}[random.IntN(1000)/999] },
	} {
		xs, sum := make([]float64, 60_000), 0.0
		var text strings.Builder
		for i := range xs {
			xs[i] = draw()
			sum += xs[i]
			fmt.Fprintln(&text, xs[i])
		}
		c := profileOf(t, "-header", "0", write(t, "a.csv", text.String())).Columns[0]
		if mean := sum / float64(len(xs)); math.Abs(float64(*c.Mean)/mean-1) > 1e-9 {
			t.Errorf("%s: the mean is %v; exactly %v", name, *c.Mean, mean)
		}
		total, misses, filled := 0.0, 0, 0
		for _, bin := range c.Histogram {
			exact := 0.0
			for _, x := range xs {
				if x >= float64(bin.Lower) && x < float64(bin.Upper) {
					exact++
				}
			}
			if total += bin.Rows; exact < bin.RowsLower || exact > bin.RowsUpper {
				misses++
			}
			if exact > 0 && !bin.Outliers {
				filled++
			}
		}
		if total != float64(len(xs)) || misses > 2 || len(c.Histogram) > 20 || filled < 8 && name != "narrow" {
			t.Errorf("%s: %v rows in %d bins, of which %d have rows and %d miss: %v", name, total, len(c.Histogram), filled, misses, c.Histogram)
		}
	}
}

func TestHistogramsHaveRoundEdges(t *testing.T) {
	t.Chdir(t.TempDir())
	for values, want := range map[string]string{
		"1 2 2 5":                                 "▄█··▄ from 1 in steps of 1\n",
		"$0.5 $2":                                 "from $0.50 in steps of $0.10\n",
		"2024-01-31 2024-02-01 2024-11-30":        "██········█ from 2024-01-01 in steps of 1 month\n",
		"2024-01-03 2024-03-01":                   "from 2024-01-01 in steps of 1 week\n",
		"1901-05-05 2024-03-01":                   "from 1900-01-01 in steps of 10 years\n",
		"2024-01-03T10:20:00 2024-01-03T13:00:00": "from 2024-01-03 10:15:00 in steps of 15 minutes\n",
		"00:10 23:59":                             "from 00:00:00 in steps of 2 hours\n",
		"-1.7e308 1.7e308":                        "mean       0\n",
		"0 5e-324":                                "max 5e-324\n",
		"7 7":                                     "mean       7\n  spectrum",
	} {
		if out := succeed(t, "", "profile", write(t, "a.csv", "x\n"+swap(values, " ", "\n"))); !strings.Contains(out, want) {
			t.Errorf("%s: want %q in\n%s", values, want, out)
		}
	}
	succeed(t, `COPY (SELECT unnest(['nan', 'inf', '1', '2'])::DOUBLE AS x, unnest(['infinity', '2024-01-01', '0044-03-15 (BC)', NULL])::DATE AS d,
		'10:00:00+02'::TIMETZ AS t) TO 'a.parquet'`)
	if out := succeed(t, "", "profile", "-html", "a.html", "a.parquet"); !strings.Contains(out, "██ from 1 in steps of 1") {
		t.Errorf("values that aren't finite spoil the histogram:\n%s", out)
	}
}

func TestBrief(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "a.csv", "city,share,day\nZürich,10%,2024-01-01\nZürich,,2024-01-01\n漢,13%,2024-01-03\n")
	equal(t, succeed(t, "", "profile", "-brief", "a.csv"), `a.csv: 3 rows, 3 columns

column  type    NULLs  distinct  values
city    text       0%         2  1 to 6 characters · top Zürich ×2
share   number  33.3%         2  10% to 13% · mean 11.5% · █··█
day     date       0%         2  2024-01-01 to 2024-01-03 · █·▄
`)
	const columns = 600 // more than one query takes
	var names []string
	for i := range columns {
		names = append(names, fmt.Sprint("c", i))
	}
	write(t, "wide.csv", strings.Join(names, ",")+"\n1"+strings.Repeat(",1", columns-1)+"\nNA"+strings.Repeat(",NA", columns-1))
	succeed(t, "COPY (FROM read_csv('wide.csv', header = true)) TO 'wide.parquet'")
	for file, others := range map[string]int{"wide.csv": 10, "wide.parquet": 3} {
		equal(t, strings.Count(succeed(t, "", "profile", "-brief", file), "\n"), columns+others)
	}
	fail(t, exitUsage, "leave one out", "profile", "-brief", "-json", "a.csv")
}

// Dates and prices were text to that version, and must still be the same values.
func TestSaveAddsToADatabaseOfTheFirstRelease(t *testing.T) {
	saved := string(must.Get(os.ReadFile("testdata/saved_by_0.1.0.sqlite")))
	t.Chdir(t.TempDir())
	write(t, "kept.sqlite", saved) // of the rows 1,2024-01-01,$5,Oslo and 2.0,2024-01-02,$6,Oslo
	write(t, "a.csv", "id,day,price,city\n2,2024-01-02,$6,Oslo\n3,2024-01-03,$7,Rome\n")
	succeed(t, "", "profile", "-save", "kept.sqlite", "a.csv")
	equal(t, succeed(t, `SELECT name, sketch_distinct(sketch_merge(freq)) AS d, sketch_rows(sketch_merge(heavy)) AS n,
		sketch_rows(sketch_merge(quantile)) AS q FROM profile_sketches GROUP BY name ORDER BY name`, "-db", "kept.sqlite", "-format", "csv"),
		"name,d,n,q\ncity,2,4,\nday,3,4,2\nid,3,4,4\nprice,3,4,2\n")
	equal(t, changes(comparisonOf(t, "-against", "kept.sqlite", "a.csv")), "id 0.25 ks +0 -1\nday 0.25 total_variation +0 -1\n"+
		"price 0.25 total_variation +0 -1\ncity 0.25 total_variation +0 -0")
}
