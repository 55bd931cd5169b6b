package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/profile"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/report"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/spelling"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/textfile"
)

const profileHelp = `Usage: sqlsketch profile [flags] FILE...

Describes each column in one pass: rows, NULLs, distinct count, entropy, top
values, range, quantiles, mean, histogram and the frequency spectrum.

A FILE is CSV or JSON (plain, .gz, .zst or .bz2), Parquet or .xlsx; a folder or a
glob of such files; - for standard input; or one DuckDB or SQLite database.

Flags:
  -columns A,B     only these columns; may be repeated
  -brief           print one line for each column
  -json            print JSON
  -html FILE       also write a web page with charts
  -against OTHER   compare with older data: a file, folder, glob or database,
                   another table of the same database, or what -save kept
  -save FILE       keep the sketches in the table profile_sketches of this
                   database (a new one is DuckDB, or SQLite if named *.sqlite)
  -table NAME      the table to read, in a database that has several
  -sheet NAME      the sheet of a workbook, or its number (default: the first table)
  -against-table NAME   the table or sheet of OTHER, if it has another name

To overrule a guess; a note or an error says when one was needed:
  -header LINE     the line of the column names, lines such as 1-2, or 0 for none
  -footer ROWS     how many of the last rows are totals or notes, and not data
  -delimiter CHAR  the CSV field separator, or the word tab or spaces
  -quote CHAR      the CSV quote: " or ', or the word none
  -encoding NAME   such as windows-1252 or shift_jis
  -decimal CHAR    the decimal mark: . or ,
  -dates ORDER     the order in a date such as 01/02/03: dmy, mdy or ymd
  -null TEXT       a value that means NULL, such as NA; may be repeated
  -text A,B        columns in which no numbers or dates are looked for

Examples:
  sqlsketch profile -brief flights.csv.gz
  sqlsketch profile -save sketches.duckdb 'logs/**/*.parquet'
  sqlsketch profile -against monday.csv -html changes.html tuesday.csv
  sqlsketch profile -table orders shop.sqlite
`

// profileFlags holds the flags of the profile command.
type profileFlags struct {
	profile.Options
	json, brief           bool
	save, html            string
	against, againstTable string
}

func profileCommand(ctx context.Context, args []string, std streams) error {
	var f profileFlags
	files, err := parse(f.define(), args, profileHelp, std.out)
	if err != nil {
		return err
	}
	if err := f.check(files); err != nil {
		return err
	}
	erase := func() {}
	if _, ok := terminal(std.err); ok {
		f.Progress, erase = progressLine(std.err)
	}
	p, view, err := f.run(ctx, files)
	erase()
	if err != nil {
		return err
	}
	// One output that fails doesn't cost the others, or the pass.
	err = errors.Join(f.print(std.out, view), f.writePage(view))
	if f.save != "" {
		err = errors.Join(err, p.Save(ctx, f.save))
	}
	return err
}

func (f *profileFlags) run(ctx context.Context, files []string) (*profile.Profile, report.View, error) {
	if f.against == "" {
		p, err := profile.Run(ctx, files, f.Options)
		return p, report.Profile{Profile: p}, err
	}
	c, err := profile.Compare(ctx, files, f.against, f.againstTable, f.Options)
	if err != nil {
		return nil, nil, err
	}
	return c.Profile, report.Comparison{Comparison: c}, nil
}

// check finds slips before the pass, and not after it.
func (f *profileFlags) check(files []string) error {
	switch {
	case len(files) == 0:
		return usageError("no file to profile")
	case f.json && f.brief:
		return usageError("-brief is for text, and -json always has every figure; leave one out")
	case f.against == "" && f.againstTable != "":
		return usageError("-against-table needs -against, with the database or workbook")
	}
	if f.html != "" {
		if err := checkPage(f.html); err != nil {
			return fmt.Errorf("-html: %w", err)
		}
	}
	if f.save != "" {
		if err := engine.Check(f.save); err != nil {
			return fmt.Errorf("-save: %w", err)
		}
	}
	return nil
}

func (f *profileFlags) define() *flag.FlagSet {
	flags := flag.NewFlagSet("profile", flag.ContinueOnError)
	flags.BoolVar(&f.json, "json", false, "")
	flags.BoolVar(&f.brief, "brief", false, "")
	flags.StringVar(&f.save, "save", "", "")
	flags.StringVar(&f.html, "html", "", "")
	flags.StringVar(&f.against, "against", "", "")
	flags.StringVar(&f.againstTable, "against-table", "", "")
	flags.StringVar(&f.Table, "table", "", "")
	flags.StringVar(&f.Sheet, "sheet", "", "")
	for name, list := range map[string]*[]string{"null": &f.Nulls, "columns": &f.Pick, "text": &f.AsText} {
		flags.Func(name, "", func(text string) error {
			*list = append(*list, text)
			return nil
		})
	}
	oneOf := func(name string, set func(string), choices ...string) {
		flags.Func(name, "", func(text string) error {
			if !slices.Contains(choices, text) {
				return usageError("give " + strings.Join(choices, " or "))
			}
			set(text)
			return nil
		})
	}
	oneOf("decimal", func(text string) { f.Decimal = text[0] }, ".", ",")
	oneOf("quote", func(text string) { f.Dialect.Quote = strings.Replace(text, "none", textfile.NoQuote, 1) }, `"`, "'", "none")
	oneOf("dates", func(text string) { f.Dates = spelling.Order(text) }, "dmy", "mdy", "ymd")
	flags.Func("encoding", "", func(text string) (err error) {
		f.Encoding, err = textfile.Encoding(text)
		return err
	})
	f.Dialect.Header, f.Dialect.Footer = textfile.FindHeader, textfile.FindFooter
	flags.Func("header", "", f.setHeader)
	flags.Func("footer", "", func(text string) (err error) {
		const most = 10_000 // so many rows are held in memory
		if f.Dialect.Footer, err = strconv.Atoi(text); err != nil || f.Dialect.Footer < 0 || f.Dialect.Footer > most {
			return usageError(fmt.Sprintf("give a number of rows from 0 to %d", most))
		}
		return nil
	})
	flags.Func("delimiter", "", func(text string) error {
		if text == "tab" || text == `\t` {
			text = "\t"
		}
		if f.Dialect.Delimiter = text; len([]rune(text)) != 1 && text != textfile.Spaces || strings.ContainsAny(text, "\"\r\n") {
			return usageError("give one character that isn't a quote, or the word tab or spaces")
		}
		return nil
	})
	return flags
}

func (f *profileFlags) setHeader(text string) error {
	from, to, isRange := strings.Cut(text, "-")
	if !isRange {
		to = from
	}
	first, errFirst := strconv.Atoi(from)
	last, errLast := strconv.Atoi(to)
	if errFirst != nil || errLast != nil || last < first || isRange && first == 0 {
		return usageError("give a line number, a range such as 1-2, or 0 for no header")
	}
	f.Dialect.Header, f.Dialect.HeaderEnd = first, last
	return nil
}

func (f *profileFlags) print(out io.Writer, view report.View) error {
	width, ok := terminal(out)
	if !ok {
		width = 80
	}
	text := ""
	switch {
	case f.json:
		data, err := json.MarshalIndent(view, "", "  ")
		if err != nil {
			return err
		}
		text = render.StrictJSON(string(data)) + "\n"
	case f.brief:
		text = view.Brief()
	default:
		text = view.Text(min(width, 100))
	}
	_, err := io.WriteString(out, text)
	return err
}

// checkPage refuses to write over data, as "-html a.csv b.csv" would, with the page's
// name forgotten.
func checkPage(path string) error {
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fmt.Errorf("there is no folder %s", filepath.Dir(path))
	}
	info, err := os.Stat(path)
	switch named := strings.HasPrefix(strings.ToLower(filepath.Ext(path)), ".htm"); {
	case err == nil && info.IsDir():
		return fmt.Errorf("%s is a folder; give a name such as profile.html", path)
	case err == nil && info.Size() > 0 && !named:
		return fmt.Errorf("%s exists, and isn't named as a web page; give a name such as profile.html", path)
	}
	return nil
}

func (f *profileFlags) writePage(view report.View) error {
	if f.html == "" {
		return nil
	}
	var page bytes.Buffer
	if err := view.Page(&page); err != nil {
		return err
	}
	return os.WriteFile(f.html, page.Bytes(), 0o666)
}

// progressLine returns functions that draw and erase one line on a terminal.
func progressLine(out io.Writer) (draw func(float64), erase func()) {
	const cells, length = 20, 46
	start, drawn := time.Now(), false
	draw = func(share float64) {
		line := "Reading"
		if share >= 0 {
			done := int(min(share, 1) * cells)
			line += fmt.Sprintf(" %s%s %3.0f%%", strings.Repeat("█", done), strings.Repeat("·", cells-done), 100*share)
		}
		fmt.Fprintf(out, "\r%-*s", length, fmt.Sprintf("%s  %s", line, time.Since(start).Truncate(time.Second)))
		drawn = true
	}
	return draw, func() {
		if drawn {
			fmt.Fprintf(out, "\r%*s\r", length+2, "") // and the ^C after it
		}
	}
}
