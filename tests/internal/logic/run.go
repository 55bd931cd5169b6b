package logic

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/script"
)

// Conn is a connection to a new database.
type Conn interface {
	// Query runs one statement.
	Query(sql string) ([][]any, error)
}

// Root returns the path of a file of the repository.
func Root(path string) string {
	_, here, _, _ := runtime.Caller(0)
	return filepath.Join(here, "../../../..", path)
}

// Run runs every test file, on an engine that is "sqlite" or "duckdb".
func Run(t *testing.T, engine string, open func(t *testing.T) Conn) {
	files, _ := filepath.Glob(Root("tests/sql/*.test"))
	if len(files) == 0 {
		t.Fatal("found no test files")
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".test"), func(t *testing.T) {
			h := host{Conn: open(t), engine: engine}
			if engine == "duckdb" {
				rows, err := h.Query("SELECT version()")
				if err != nil {
					t.Fatal(err)
				}
				h.version = strings.TrimPrefix(Show(rows[0][0]), "v")
			}
			text, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			for _, r := range parse(string(text)) {
				if r.keyword == "require" {
					if oldest := strings.TrimPrefix(r.argument, "duckdb>="); engine == "duckdb" && h.version < oldest {
						t.Skipf("DuckDB %s lacks SQL that this file uses", h.version)
					}
					continue
				}
				if err := h.run(r); err != nil {
					t.Errorf("%s:%d: %v\n%s", filepath.Base(file), r.line, err, r.sql)
				}
			}
		})
	}
}

type host struct {
	Conn
	engine, version string
}

func (h host) run(r record) error {
	if r.keyword == "include" {
		text, err := os.ReadFile(Root(r.argument))
		if err != nil {
			return err
		}
		file := r.argument
		r = record{keyword: "statement", sql: string(text)}
		if engine := filepath.Ext(strings.TrimSuffix(file, ".sql")); engine != "" {
			r.argument = engine[1:]
		}
	}
	applies := r.argument == ""
	for name := range strings.SplitSeq(r.argument, ",") {
		engine, oldest, _ := strings.Cut(name, ">=")
		if engine != "" && engine != "sqlite" && engine != "duckdb" {
			return fmt.Errorf("unknown host %q", name)
		}
		applies = applies || engine == h.engine && h.version >= oldest
	}
	if !applies {
		return nil
	}
	var rows [][]any
	var err error
	for _, statement := range script.Split(Expand(r.sql, h.engine)) {
		if rows, err = h.Query(statement); err != nil {
			break
		}
	}
	switch {
	case r.keyword == "error":
		return checkError(err, r.expected)
	case r.keyword != "statement" && r.keyword != "query":
		return fmt.Errorf("unknown record %q", r.keyword)
	case err != nil || r.keyword == "statement":
		return err
	}
	return CheckRows(rows, r.expected)
}

func checkError(err error, parts []string) error {
	if err == nil || len(parts) == 0 {
		return fmt.Errorf("want an error with %q, got %w", parts, err)
	}
	for _, part := range parts {
		if !strings.Contains(strings.ToLower(err.Error()), strings.ToLower(part)) {
			return fmt.Errorf("want an error with %q, got: %w", part, err)
		}
	}
	return nil
}

// CheckRows compares rows with lines of expected cells.
func CheckRows(rows [][]any, expected []string) error {
	ok := len(rows) == len(expected)
	var shown []string
	for i, row := range rows {
		var want, got []string
		if i < len(expected) {
			want = strings.Split(expected[i], " | ")
		}
		ok = ok && len(want) == len(row)
		for c, v := range row {
			ok = ok && Matches(v, strings.TrimSpace(want[c]))
			got = append(got, Show(v))
		}
		shown = append(shown, strings.Join(got, " | "))
	}
	if ok {
		return nil
	}
	return fmt.Errorf("got\n%.2000s\nwant\n%s", strings.Join(shown, "\n"), strings.Join(expected, "\n"))
}

// DB is a Conn on database/sql.
type DB struct{ *sql.DB }

// Query implements Conn.
func (db DB) Query(query string) ([][]any, error) { return Rows(db.DB, query) }

// Rows returns all the rows of a query.
func Rows(db *sql.DB, query string, args ...any) (all [][]any, err error) {
	rows, err := db.Query(query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	for err == nil && rows.Next() {
		row, pointers := make([]any, len(columns)), make([]any, len(columns))
		for i := range row {
			pointers[i] = &row[i]
		}
		err = rows.Scan(pointers...)
		all = append(all, row)
	}
	if err != nil {
		return nil, err
	}
	return all, rows.Err()
}
