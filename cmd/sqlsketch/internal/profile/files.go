package profile

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/textfile"
)

const (
	csvFormat      = "CSV"
	jsonFormat     = "JSON"
	parquetFormat  = "Parquet"
	databaseFormat = "a database"
)

type file struct {
	name   string // as the user knows it
	path   string // absolute, so that DuckDB never takes it for a URL
	copy   string // a cleaned copy for DuckDB to read, if one was needed
	source string // for a pipe, what sets this run of it apart from others
	format string
	gzip   bool
}

var wildcards = strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]")

// literal returns the SQL for the file to read. DuckDB takes every path for a glob.
func (f *file) literal() string { return engine.Literal(wildcards.Replace(cmp.Or(f.copy, f.path))) }

func (f *file) compression() string {
	if f.gzip && f.copy == "" {
		return "compression = 'gzip'"
	}
	return "compression = 'none'"
}

func (f *file) fault(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", f.name, err)
}

// find returns the files that the patterns name, each once, and all of one format.
func (j *job) find(ctx context.Context, patterns []string) ([]*file, error) {
	var files []*file
	seen := map[string]bool{}
	for _, pattern := range patterns {
		names, err := j.expand(ctx, pattern)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			f := &file{name: name}
			if f.path, err = filepath.Abs(name); err != nil {
				return nil, err
			}
			if seen[f.path] {
				continue
			}
			seen[f.path] = true
			if err := j.identify(ctx, f); err != nil {
				return nil, f.fault(err)
			}
			if files = append(files, f); f.format != files[0].format {
				return nil, fmt.Errorf("%s is %s, but %s is %s; profile them separately", files[0].name, files[0].format, name, f.format)
			}
			j.Files, j.sources = append(j.Files, name), append(j.sources, cmp.Or(f.source, f.path))
		}
	}
	return files, nil
}

func (j *job) expand(ctx context.Context, pattern string) ([]string, error) {
	if _, err := os.Stat(pattern); err == nil || !strings.ContainsAny(pattern, "*?[") || strings.Contains(pattern, "://") {
		return []string{pattern}, nil
	}
	rows, err := texts(ctx, j.duck, "SELECT file FROM glob(?) ORDER BY file", pattern)
	if err == nil && len(rows) == 0 {
		err = fmt.Errorf("no file matches %s", pattern)
	}
	return column(rows, 0), err
}

var startsJSON = regexp.MustCompile(`^\s*(?:\{\s*["}]|\[\s*\{)`)

// identify finds the format, from the first bytes where they tell.
func (j *job) identify(ctx context.Context, f *file) error {
	info, err := os.Stat(f.path)
	switch {
	case f.name == "-" || err == nil && !info.IsDir() && !info.Mode().IsRegular():
		if f.path, err = j.scratch.Spool(ctx, f.name); err != nil {
			return err
		}
		f.source = f.name + " at " + time.Now().UTC().Format(time.RFC3339Nano)
	case errors.Is(err, fs.ErrNotExist):
		return errors.New("no such file")
	case err != nil:
		return err
	case info.IsDir():
		return fmt.Errorf("this is a folder; name its files, as in '%s'", filepath.Join(f.name, "*.csv"))
	}
	in, err := textfile.Open(ctx, f.path, nil)
	if err != nil {
		return err
	}
	defer in.Close()
	head, _ := in.Peek(512)
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(f.name), ".gz"))
	f.format, f.gzip = csvFormat, in.Gzip
	switch {
	case len(head) == 0 && !in.Gzip:
		return errors.New("the file is empty")
	case engine.Of(head) != "":
		f.format = databaseFormat
	case starts("PAR1\x15"):
		f.format = parquetFormat
	case extension == ".parquet":
		return errors.New("this is not a Parquet file, despite its name")
	case starts("PK\x03\x04"), starts("\xd0\xcf\x11\xe0"):
		return errors.New("this is a spreadsheet or a zip archive; save it as CSV, or unpack it")
	case starts("\x28\xb5\x2f\xfd"), starts("\xfd7zXZ"), starts("BZh") && bytes.Contains(head, []byte("1AY&SY")):
		return errors.New("only gzip is unpacked; pipe the unpacked file into 'sqlsketch profile -'")
	case slices.Contains([]string{".json", ".jsonl", ".ndjson"}, extension), startsJSON.Match(head):
		f.format = jsonFormat
	}
	if f.gzip && (f.format == databaseFormat || f.format == parquetFormat) {
		return fmt.Errorf("this is %s inside gzip; unpack it first", f.format)
	}
	return nil
}

// sameColumns returns an error unless two files have the same names, in any order.
func sameColumns(a, b *file, aNames, bNames []string) error {
	for range 2 {
		for _, name := range aNames {
			if indexFold(bNames, name) < 0 {
				return fmt.Errorf("%s has a column %q, but %s doesn't; profile files with different columns separately", a.name, name, b.name)
			}
		}
		a, b, aNames, bNames = b, a, bNames, aNames
	}
	return nil
}

func indexFold(names []string, name string) int {
	if i := slices.Index(names, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(names, func(s string) bool { return strings.EqualFold(s, name) })
}

// unionAll returns a query for all the files' rows. query gives each file's,
// as the text before and after its path; files that agree on it share a reader.
func unionAll(files []*file, query func(i int) (before, after string)) string {
	var order [][2]string
	paths := map[[2]string][]string{}
	for i, f := range files {
		var key [2]string
		if key[0], key[1] = query(i); paths[key] == nil {
			order = append(order, key)
		}
		paths[key] = append(paths[key], f.literal())
	}
	parts := make([]string, len(order))
	for i, key := range order {
		parts[i] = key[0] + "[" + strings.Join(paths[key], ", ") + "]" + key[1]
	}
	return strings.Join(parts, " UNION ALL ")
}

// texts returns the rows of a query whose values are all text.
func texts(ctx context.Context, db *engine.DB, query string, args ...any) ([][]string, error) {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	names, _ := rows.Columns()
	var all [][]string
	for rows.Next() {
		row, targets := make([]string, len(names)), make([]any, len(names))
		for i := range row {
			targets[i] = &row[i]
		}
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		all = append(all, row)
	}
	return all, rows.Err()
}

func column(rows [][]string, i int) []string {
	values := make([]string, len(rows))
	for r, row := range rows {
		values[r] = row[i]
	}
	return values
}
