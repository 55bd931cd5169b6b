package tests

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/internal/script"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
	"github.com/sqlsketch/sqlsketch/tests/internal/logic"
)

var update = flag.Bool("update", false, "write docs/reference.md")

func readFiles(t *testing.T, patterns ...string) map[string]string {
	texts := map[string]string{}
	for _, pattern := range patterns {
		paths, _ := filepath.Glob(logic.Root(pattern))
		for _, path := range paths {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			texts[path] = strings.ReplaceAll(string(text), "\r\n", "\n")
		}
	}
	return texts
}

func manual(t *testing.T) map[string]string {
	return readFiles(t, "README.md", "docs/*.md", "docs/*/*.md", "sql/README.md")
}

func TestEveryFunctionHasALogicTest(t *testing.T) {
	var all strings.Builder
	for _, text := range readFiles(t, "tests/sql/*.test") {
		all.WriteString(text)
	}
	for _, row := range aggregates.Catalogue().Table.Rows {
		if !regexp.MustCompile(`\b` + row[0] + `\(`).MatchString(all.String()) {
			t.Errorf("no file in tests/sql calls %s", row[0])
		}
	}
}

// sqlBlock matches a block of SQL, and the block of its output if one follows.
var sqlBlock = regexp.MustCompile("(?s)```sql\n(.*?)```\n(?:\n?```text\n(.*?)\n```)?")

// Each page runs on the sample tables. A block whose first line is "-- SQLite" or
// "-- DuckDB" runs only there. Output is a line of column names, then the rows.
func TestSQLInTheManual(t *testing.T) {
	for path, text := range manual(t) {
		blocks := sqlBlock.FindAllStringSubmatch(text, -1)
		if len(blocks) == 0 || filepath.Base(path) == "reference.md" {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			engines.Each(t, func(t *testing.T, db *engines.DB) {
				db.Include("sql/sample_tables.sql")
				for _, block := range blocks {
					if only, _, _ := strings.Cut(strings.ToLower(block[1]), "\n"); (only == "-- sqlite" || only == "-- duckdb") && only[3:] != db.Engine {
						continue
					}
					var rows [][]any
					for _, statement := range script.Split(block[1]) {
						rows = db.Rows(statement)
					}
					if block[2] == "" {
						continue
					}
					if err := logic.CheckRows(rows, strings.Split(block[2], "\n")[1:]); err != nil {
						t.Errorf("%s\n%v", block[1], err)
					}
				}
			})
		})
	}
}

func TestLinksInTheManual(t *testing.T) {
	link, code := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`), regexp.MustCompile("(?s)```.*?```")
	pages := manual(t)
	for path, text := range pages {
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(text, ""), -1) {
			target, anchor := filepath.Join(filepath.Dir(path), match[1]), match[2]
			if match[1] == "" {
				target = path
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", path, err)
			} else if page, ok := pages[target]; ok && anchor != "" && !slices.Contains(anchors(page), anchor) {
				t.Errorf("%s: %s has no heading #%s", path, target, anchor)
			}
		}
	}
}

// anchors returns the names by which links reach a page's headings.
func anchors(page string) (names []string) {
	punctuation := regexp.MustCompile(`[^\pL\pN _-]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(page, -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return names
}

const referenceHead = `# Function reference

` + "`make docs`" + ` writes this page from the catalogue, by running each example on the [sample tables](../sql/sample_tables.sql). Results are shown as SQLite gives them; in DuckDB, lists and records are LIST and STRUCT. The [guide](guide.md) has the rules that all functions share, and the options.
`

// The reference shows SQLite's result of each example. DuckDB's must match it.
func TestReference(t *testing.T) {
	lite, duck := engines.Open(t, "sqlite"), engines.Open(t, "duckdb")
	lite.Include("sql/sample_tables.sql")
	duck.Include("sql/sample_tables.sql")
	example := func(query string) string {
		var lines []string
		for _, row := range lite.Rows(query) {
			var cells []string
			for _, v := range row {
				cells = append(cells, logic.Show(v))
			}
			lines = append(lines, strings.Join(cells, " | "))
		}
		if err := logic.CheckRows(duck.Rows(query), lines); err != nil {
			t.Errorf("in DuckDB, %s\n%v", query, err)
		}
		result := regexp.MustCompile(`(x'[0-9A-F]{32})[0-9A-F]+'`).ReplaceAllString(strings.Join(lines, "\n-- "), "$1...'")
		return query + ";\n-- " + result + "\n"
	}

	catalogue := aggregates.Catalogue()
	var index, body strings.Builder
	for _, section := range []struct {
		title     string
		aggregate bool
	}{{"Aggregates", true}, {"Scalar functions", false}} {
		fmt.Fprintf(&body, "\n## %s\n", section.title)
		var links []string
		for _, row := range catalogue.Table.Rows {
			i := slices.IndexFunc(catalogue.Functions, func(f *udf.Function) bool { return f.Name == row[0] })
			if i < 0 || catalogue.Functions[i].Twin != "" || (catalogue.Functions[i].Bind != nil) != section.aggregate {
				continue
			}
			f := catalogue.Functions[i]
			links = append(links, fmt.Sprintf("[%s](#%[1]s)", f.Name))
			fmt.Fprintf(&body, "\n### %s\n\n`%[1]s(%s)` → %v\n\n%s\n", f.Name, f.Signature(), f.Returns, f.Doc)
			if len(f.Options) > 0 {
				fmt.Fprintf(&body, "\nOptions: `%s`.\n", strings.Join(f.Options, "`, `"))
			}
			examples := example(f.Example)
			for _, twin := range catalogue.Functions {
				if twin.Twin == f.Name {
					fmt.Fprintf(&body, "\n`%s(%s)` → %v.%s\n", twin.Name, twin.Signature(), twin.Returns, strings.TrimPrefix(twin.Doc, f.Doc))
					examples += example(twin.Example)
				}
			}
			fmt.Fprintf(&body, "\n```sql\n%s```\n", examples)
		}
		fmt.Fprintf(&index, "\n**%s:** %s\n", section.title, strings.Join(links, ", "))
	}
	table := catalogue.Table.Rows[slices.IndexFunc(catalogue.Table.Rows, func(row []string) bool { return row[0] == catalogue.Table.Name })]
	fmt.Fprintf(&body, "\n## Table function\n\n### %s\n\n%s\n\n```sql\n%s```\n", table[0], table[2], example(table[3]))

	want, path := referenceHead+index.String()+body.String(), logic.Root("docs/reference.md")
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if diff := cmp.Diff(readFiles(t, "docs/reference.md")[path], want); diff != "" {
		t.Errorf("docs/reference.md is stale; run `make docs`:\n%s", diff)
	}
}
