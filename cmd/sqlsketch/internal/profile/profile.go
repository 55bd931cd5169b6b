// Package profile describes each column of data files, in one pass, and compares two
// such descriptions.
//
// A reader for each format (csv.go, json.go, tables.go) says which SQL gives the rows, and
// takes a sample of their text. scan.go chooses from the sample how that text is read, and
// runs the query that builds the sketches. column.go reads the figures from those.
package profile

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/spelling"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/summary"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/textfile"
)

// Options holds the command's flags.
type Options struct {
	Table, Sheet string
	Encoding     encoding.Encoding
	Dialect      textfile.Dialect
	Decimal      byte
	Dates        spelling.Order
	Nulls        []string
	// Pick names the columns to profile, and AsText those that aren't searched for numbers
	// or dates. An entry is a name, or several with commas between.
	Pick, AsText []string
	// Progress, if set, is called now and then from another goroutine, with the
	// share that is done: negative if unknown.
	Progress func(share float64)

	// compared says that this is one side of a comparison. A flag or a column's name may
	// then be meant for the other side. isOther marks the side of -against, and namesOther
	// that its table was named for it, and not just taken over from the first side.
	compared, isOther, namesOther bool
}

// Profile describes the rows of all the files together.
type Profile struct {
	Files   []string  `json:"files"`
	Table   string    `json:"table,omitempty"`
	Sheet   string    `json:"sheet,omitempty"`
	Rows    int64     `json:"rows"`
	Columns []*Column `json:"columns"`
	Notes   []string  `json:"notes"`

	sources []string // a lasting name for each file
	names   []string // of all the columns, picked or not
	tables  []string // all of a database's
	partial bool     // -columns picked some
}

// job is one run of the profiler.
type job struct {
	Options
	*Profile
	duck    *engine.DB // in memory, to read the files
	scratch textfile.Scratch
	meter   meter
}

// Run profiles the files that the patterns name.
func Run(ctx context.Context, patterns []string, options Options) (*Profile, error) {
	duck, err := open(ctx, "")
	if err != nil {
		return nil, err
	}
	defer duck.Close()
	j := &job{Options: options, Profile: &Profile{Columns: []*Column{}, Notes: []string{}, partial: options.Pick != nil}, duck: duck}
	defer j.scratch.Remove()
	defer j.meter.start(options.Progress)()

	files, err := j.find(ctx, patterns)
	if err != nil {
		return nil, err
	}
	if err := j.checkFlags(files); err != nil {
		return nil, err
	}
	switch files[0].format {
	case csvFormat, workbookFormat:
		err = j.readCSV(ctx, files)
	case jsonFormat:
		err = j.readJSON(ctx, files)
	case parquetFormat:
		err = j.readParquet(ctx, files)
	default:
		err = j.readDatabase(ctx, files[0])
	}
	if err != nil {
		return nil, reworded(err, files)
	}
	j.noteFiles(files)
	return j.Profile, j.readFigures(ctx)
}

// open opens a database read-only, or an empty DuckDB, with the profiler's aggregate.
func open(ctx context.Context, path string) (*engine.DB, error) {
	db, err := engine.Open(ctx, "", path, true)
	if err != nil {
		return nil, err
	}
	if err := db.Register(summary.Catalogue); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// inParallel does some work for each column, which the work names.
func inParallel[T any](ctx context.Context, columns []T, work func(T) (name string, err error)) error {
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for _, c := range columns {
		workers.Go(func() error {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			if name, err := work(c); err != nil {
				return fmt.Errorf("column %q: %w", name, err)
			}
			return nil
		})
	}
	return workers.Wait()
}

func (j *job) readFigures(ctx context.Context) error {
	if err := inParallel(ctx, j.Columns, func(c *Column) (string, error) { return c.Name, c.read() }); err != nil {
		return err
	}
	j.noteColumns()
	return nil
}

// checkFlags refuses a flag that would be ignored.
func (j *job) checkFlags(files []*file) error {
	f, d := files[0], j.Dialect
	isDatabase := f.format == databaseFormat
	hasTypes := isDatabase || f.format == parquetFormat
	recodes := j.Encoding != nil && j.Encoding != unicode.UTF8
	switch {
	case isDatabase && len(files) > 1:
		return errors.New("several databases; profile one at a time, with -save to merge the sketches afterwards")
	case j.compared:
	case !isDatabase && j.Options.Table != "":
		return fmt.Errorf("%s is %s, and -table is for a database", f.name, f.format)
	case f.format != workbookFormat && j.Options.Sheet != "":
		return fmt.Errorf("%s is %s, and -sheet is for a workbook", f.name, f.format)
	case f.format != csvFormat && (d.Delimiter != "" || d.Quote != "" || d.Header != textfile.FindHeader && f.format != workbookFormat):
		return fmt.Errorf("%s is %s, and -delimiter, -quote and -header are for CSV", f.name, f.format)
	case f.format != csvFormat && f.format != workbookFormat && d.Footer != textfile.FindFooter:
		return fmt.Errorf("%s is %s, and -footer is for CSV and workbooks", f.name, f.format)
	case hasTypes && (recodes || len(j.Nulls) > 0), f.format == workbookFormat && recodes:
		return fmt.Errorf("%s is %s, and -encoding and -null are for CSV and JSON", f.name, f.format)
	}
	return nil
}

func (j *job) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(j.Notes, note) {
		j.Notes = append(j.Notes, note)
	}
}

// noteFiles gives the files' notes, each once however many files have it.
func (j *job) noteFiles(files []*file) {
	var order []string
	having := map[string][]*file{}
	for _, f := range files {
		for _, note := range f.notes {
			if having[note] = append(having[note], f); len(having[note]) == 1 {
				order = append(order, note)
			}
		}
	}
	for i, note := range order {
		order[i] = nameAll(having[note]) + ": " + note
	}
	j.Notes = slices.Insert(j.Notes, 0, order...)
}

// foreignAdvice matches what follows the cause in DuckDB's errors: an excerpt of a query
// that the user didn't write, or advice on options that the command doesn't have.
var foreignAdvice = regexp.MustCompile(`(?s)(?:\n\nLINE |\s+(?:Possible (?:fix|[Ss]olution)|Try (?:increasing|auto-detecting|setting)|file = )).*`)

// reworded makes DuckDB's message one for the command's user, with their names for the files.
func reworded(err error, files []*file) error {
	message := foreignAdvice.ReplaceAllString(err.Error(), "")
	for _, f := range files {
		if f.copy != "" {
			message = strings.ReplaceAll(message, f.copy, f.name)
		}
		message = strings.ReplaceAll(message, f.path, f.name)
	}
	return errors.New(message)
}
