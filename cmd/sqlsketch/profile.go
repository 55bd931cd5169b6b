package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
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
  -save FILE       keep the sketches in the table profile_sketches of this
                   database (a new one is DuckDB, or SQLite if named *.sqlite)
  -table NAME      the table to read, in a database that has several
  -sheet NAME      the sheet of a workbook, or its number (default: the first)

To overrule a guess; a note or an error says when one was needed:
  -header LINE     the line of the column names, lines such as 1-2, or 0 for none
  -delimiter CHAR  the CSV field separator, or the word tab or spaces
  -quote CHAR      the CSV quote: " or '
  -encoding NAME   such as windows-1252 or shift_jis
  -decimal CHAR    the decimal mark: . or ,
  -dates ORDER     the order in a date such as 01/02/03: dmy, mdy or ymd
  -null TEXT       a value that means NULL, such as NA; may be repeated
  -text A,B        columns in which no numbers or dates are looked for

Examples:
  sqlsketch profile -brief flights.csv.gz
  sqlsketch profile -save sketches.duckdb 'logs/**/*.parquet'
  sqlsketch profile -table orders shop.sqlite
`

// profileFlags holds the flags of the profile command.
type profileFlags struct {
	profile.Options
	json, brief bool
	save        string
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
	p, err := profile.Run(ctx, files, f.Options)
	erase()
	if err != nil {
		return err
	}
	if err := f.print(std.out, p); err != nil || f.save == "" {
		return err
	}
	return p.Save(ctx, f.save)
}

// check finds slips before the pass, and not after it.
func (f *profileFlags) check(files []string) error {
	switch {
	case len(files) == 0:
		return usageError("no file to profile")
	case f.json && f.brief:
		return usageError("-brief is for text, and -json always has every figure; leave one out")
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
	oneOf("quote", func(text string) { f.Dialect.Quote = text }, `"`, "'")
	oneOf("dates", func(text string) { f.Dates = spelling.Order(text) }, "dmy", "mdy", "ymd")
	flags.Func("encoding", "", func(text string) (err error) {
		f.Encoding, err = textfile.Encoding(text)
		return err
	})
	f.Dialect.Header = textfile.FindHeader
	flags.Func("header", "", f.setHeader)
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

func (f *profileFlags) print(out io.Writer, p *profile.Profile) error {
	width, ok := terminal(out)
	if !ok {
		width = 80
	}
	text := ""
	switch {
	case f.json:
		data, err := json.MarshalIndent(p, "", "  ")
		if err != nil {
			return err
		}
		text = render.StrictJSON(string(data)) + "\n"
	case f.brief:
		text = report.Brief(p)
	default:
		text = report.Text(p, min(width, 100))
	}
	_, err := io.WriteString(out, text)
	return err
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
