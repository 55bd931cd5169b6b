package profile

import (
	"bufio"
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
	workbookFormat = "a workbook"
	databaseFormat = "a database"
)

type file struct {
	name        string // as the user knows it
	path        string // absolute, so that DuckDB never takes it for a URL
	copy        string // a cleaned copy for DuckDB to read, if one was needed
	source      string // what sets it apart from other files, and a pipe from its other runs
	format      string
	compression string
	notes       []string
}

var wildcards = strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]")

// paths returns the SQL for a list of files. DuckDB takes every path for a glob.
func paths(files ...*file) string {
	literals := make([]string, len(files))
	for i, f := range files {
		literals[i] = engine.Literal(wildcards.Replace(cmp.Or(f.copy, f.path)))
	}
	return "[" + strings.Join(literals, ", ") + "]"
}

// unpacking returns the option of DuckDB's readers for the file's compression.
func (f *file) unpacking() string {
	if f.compression == "" || f.copy != "" {
		return "compression = 'none'"
	}
	return "compression = " + engine.Literal(f.compression)
}

func (f *file) fault(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", f.name, err)
}

func (f *file) note(notes ...string) {
	for _, note := range notes {
		if note != "" && !slices.Contains(f.notes, note) {
			f.notes = append(f.notes, note)
		}
	}
}

// clean makes the copy that DuckDB reads in a file's place, in folders of the same names.
func (j *job) clean(ctx context.Context, f *file, write func(*textfile.File, *bufio.Writer) error) error {
	in, err := textfile.Open(ctx, f.path, j.Encoding)
	if err != nil {
		return f.fault(err)
	}
	defer in.Close()
	folders, _ := partitions(f.path)
	f.copy, err = j.scratch.Write(func(out *bufio.Writer) error { return write(in, out) }, folders...)
	f.note(in.Note)
	return f.fault(err)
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
			if f.source = f.path; seen[f.path] {
				continue
			}
			seen[f.path] = true
			if err := j.identify(ctx, f); err != nil {
				return nil, f.fault(err)
			}
			if files = append(files, f); f.format != files[0].format {
				return nil, fmt.Errorf("%s is %s, but %s is %s; profile them separately, with a glob such as '**/*%s' for a folder",
					files[0].name, files[0].format, name, f.format, filepath.Ext(name))
			}
			j.Files, j.sources = append(j.Files, name), append(j.sources, f.source)
		}
	}
	return files, nil
}

var (
	startsJSON = regexp.MustCompile(`^\s*(?:\{\s*["}]|\[\s*\{)`)
	namedJSON  = regexp.MustCompile(`(?i)\.(?:json|jsonl|ndjson)(?:\.gz|\.zst|\.bz2)?$`)
)

// identify finds the format, from the first bytes where they tell.
func (j *job) identify(ctx context.Context, f *file) error {
	info, err := os.Stat(f.path)
	switch {
	case f.name == "-" || err == nil && !info.Mode().IsRegular():
		if f.path, err = j.scratch.Spool(ctx, f.name); err != nil {
			return err
		}
		f.source = f.name + " at " + time.Now().UTC().Format(time.RFC3339Nano)
	case errors.Is(err, fs.ErrNotExist):
		return errors.New("no such file")
	case err != nil:
		return err
	}
	in, err := textfile.Open(ctx, f.path, nil)
	if err != nil {
		return err
	}
	defer in.Close()
	head, _ := in.Peek(512)
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	f.format, f.compression = csvFormat, in.Compression
	switch {
	case len(head) == 0 && f.compression == "":
		return errors.New("the file is empty")
	case engine.Of(head) != "":
		f.format = databaseFormat
	case starts("PAR1\x15"):
		f.format = parquetFormat
	case strings.EqualFold(filepath.Ext(f.name), ".parquet"):
		return errors.New("this is not a Parquet file, despite its name")
	case starts("PK\x03\x04"):
		f.format = workbookFormat
	case starts("\xd0\xcf\x11\xe0"):
		return errors.New("this is an old spreadsheet, or one with a password; save it as CSV, or as .xlsx with no password")
	case starts("\xfd7zXZ"):
		return errors.New("only gzip, zstd and bzip2 are unpacked; pipe the unpacked file into 'sqlsketch profile -'")
	case namedJSON.MatchString(f.name), startsJSON.Match(head):
		f.format = jsonFormat
	}
	if f.compression != "" && f.format != csvFormat && f.format != jsonFormat {
		return fmt.Errorf("this is %s inside %s; unpack it first", f.format, f.compression)
	}
	if f.compression == textfile.Zstd { // DuckDB takes one that is cut short for a shorter one
		return in.CheckWhole()
	}
	return nil
}

// groupBy gathers the things that have the same key, in the order of their first.
func groupBy[T any](all []T, key func(T) string) (groups [][]T) {
	places := map[string]int{}
	for _, x := range all {
		k := key(x)
		if _, ok := places[k]; !ok {
			places[k], groups = len(groups), append(groups, nil)
		}
		groups[places[k]] = append(groups[places[k]], x)
	}
	return groups
}

func column(rows [][]string, i int) []string {
	values := make([]string, len(rows))
	for r, row := range rows {
		values[r] = row[i]
	}
	return values
}
