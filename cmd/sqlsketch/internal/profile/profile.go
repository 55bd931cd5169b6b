// Package profile describes each column of data files, in one pass.
package profile

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/textfile"
)

// Options holds the command's flags.
type Options struct {
	Table    string
	Encoding encoding.Encoding
	Dialect  textfile.Dialect
	Decimal  string
	Nulls    []string
	// Progress, if set, is called now and then from another goroutine, with the
	// share that is done: negative if unknown.
	Progress func(share float64)
}

// Profile describes the rows of all the files together.
type Profile struct {
	Files   []string  `json:"files"`
	Table   string    `json:"table,omitempty"`
	Rows    int64     `json:"rows"`
	Columns []*Column `json:"columns"`
	Notes   []string  `json:"notes"`

	sources []string // a lasting name for each file
}

// job is one run of the profiler.
type job struct {
	Options
	*Profile
	duck    *engine.DB // in memory; it reads the files, and then the sketches
	scratch textfile.Scratch
	meter   meter
}

// Run profiles the files that the patterns name.
func Run(ctx context.Context, patterns []string, options Options) (*Profile, error) {
	duck, err := engine.Open(ctx, engine.DuckDB, "", false)
	if err != nil {
		return nil, err
	}
	defer duck.Close()
	j := &job{Options: options, Profile: &Profile{Columns: []*Column{}, Notes: []string{}}, duck: duck}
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
	case csvFormat:
		err = j.readCSV(ctx, files)
	case jsonFormat:
		err = j.readJSON(ctx, files)
	case parquetFormat:
		err = j.readParquet(ctx, files)
	default:
		err = j.readDatabase(ctx, files[0])
	}
	if err != nil {
		return nil, renamed(err, files)
	}
	for _, c := range j.Columns {
		if err := c.read(ctx, duck, j.Rows); err != nil {
			return nil, fmt.Errorf("column %q: %w", c.Name, err)
		}
		j.noteStrays(c)
	}
	return j.Profile, nil
}

// checkFlags refuses a flag that would be ignored.
func (j *job) checkFlags(files []*file) error {
	f := files[0]
	isDatabase := f.format == databaseFormat
	switch {
	case isDatabase && len(files) > 1:
		return errors.New("several databases; profile one at a time, with -save to merge the sketches afterwards")
	case !isDatabase && j.Options.Table != "":
		return fmt.Errorf("%s is %s, and -table is for a database", f.name, f.format)
	case f.format != csvFormat && (j.Decimal != "" || j.Dialect != textfile.Dialect{Header: textfile.FindHeader}):
		return fmt.Errorf("%s is %s, and -delimiter, -decimal and -header are for CSV", f.name, f.format)
	case (isDatabase || f.format == parquetFormat) && (j.Encoding != nil || len(j.Nulls) > 0):
		return fmt.Errorf("%s is %s, and -encoding and -null are for CSV and JSON", f.name, f.format)
	}
	return nil
}

func (j *job) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(j.Notes, note) {
		j.Notes = append(j.Notes, note)
	}
}

func (j *job) noteStrays(c *Column) {
	if c.Type != mixedType {
		return
	}
	hint := ""
	if j.Profile.Table == "" && textfile.LooksMissing(c.stray.String) {
		hint = fmt.Sprintf("; if it means no value, pass -null %s", engine.Literal(c.stray.String))
	}
	j.note("column %q has text among its numbers, such as %q, in %d of %d rows; the quantiles leave it out%s",
		c.Name, clip(c.stray.String), c.Rows-c.Nulls-c.numbers, c.Rows, hint)
}

// renamed puts the user's names for the files in DuckDB's message, and drops
// its excerpt of a query that the user didn't write.
func renamed(err error, files []*file) error {
	message, _, _ := strings.Cut(err.Error(), "\n\nLINE ")
	for _, f := range files {
		if f.copy != "" {
			message = strings.ReplaceAll(message, f.copy, f.name)
		}
		message = strings.ReplaceAll(message, f.path, f.name)
	}
	return errors.New(message)
}
