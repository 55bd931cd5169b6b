package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/profile"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/textfile"
)

const profileHelp = `Usage: sqlsketch profile [flags] FILE...

Describes each column in one pass: rows, NULLs, distinct count, entropy, the
share of values seen once, top items, quantiles and the frequency spectrum.

A FILE is CSV, JSON (either may be gzipped) or Parquet, a glob of such files,
- for standard input, or one DuckDB or SQLite database.

Flags:
  -json            print JSON
  -save FILE       keep the sketches in the table profile_sketches of this
                   database (a new one is DuckDB, or SQLite if named *.sqlite)
  -table NAME      the table to read, in a database that has several

For text that leaves room for doubt; an error says when one is needed:
  -encoding NAME   such as windows-1252 (default: UTF-8, or a byte-order mark's)
  -delimiter CHAR  the CSV field separator, or the word tab
  -decimal CHAR    the decimal mark in CSV: . or ,
  -header LINE     the line of the CSV column names, or 0 if there is none
  -null TEXT       a value that means NULL, such as NA; may be repeated

Examples:
  sqlsketch profile flights.csv.gz
  sqlsketch profile -save sketches.duckdb 'logs/**/*.parquet'
  sqlsketch profile -table orders shop.sqlite
`

func profileCommand(ctx context.Context, args []string, std streams) error {
	var options profile.Options
	flags := profileFlags(&options)
	asJSON := flags.Bool("json", false, "")
	save := flags.String("save", "", "")
	encoding := flags.String("encoding", "", "")
	files, err := parse(flags, args, profileHelp, std.out)
	if err != nil {
		return err
	}
	if len(files) == 0 {
		return usageError("no file to profile")
	}
	if options.Encoding, err = textfile.Encoding(*encoding); err != nil {
		return usageError(err.Error())
	}
	if *save != "" { // so that a slip is found before the pass, and not after it
		if err := engine.Check(*save); err != nil {
			return fmt.Errorf("-save: %w", err)
		}
	}
	erase := func() {}
	if _, ok := terminal(std.err); ok {
		options.Progress, erase = progressLine(std.err)
	}
	p, err := profile.Run(ctx, files, options)
	erase()
	if err != nil {
		return err
	}
	if err := printProfile(std.out, p, *asJSON); err != nil || *save == "" {
		return err
	}
	return p.Save(ctx, *save)
}

func profileFlags(options *profile.Options) *flag.FlagSet {
	flags := flag.NewFlagSet("profile", flag.ContinueOnError)
	options.Dialect.Header = textfile.FindHeader
	flags.StringVar(&options.Table, "table", "", "")
	flags.Func("null", "", func(text string) error {
		options.Nulls = append(options.Nulls, text)
		return nil
	})
	flags.Func("header", "", func(text string) (err error) {
		if options.Dialect.Header, err = strconv.Atoi(text); err != nil || options.Dialect.Header < 0 {
			return usageError("give a line number, or 0 for no header")
		}
		return nil
	})
	flags.Func("decimal", "", func(text string) error {
		if options.Decimal = text; text != "." && text != "," {
			return usageError("give . or ,")
		}
		return nil
	})
	flags.Func("delimiter", "", func(text string) error {
		if text == "tab" || text == `\t` {
			text = "\t"
		}
		if options.Dialect.Delimiter = text; len([]rune(text)) != 1 || strings.ContainsAny(text, "\"\r\n") {
			return usageError("give one character that isn't a quote, or the word tab")
		}
		return nil
	})
	return flags
}

func printProfile(out io.Writer, p *profile.Profile, asJSON bool) error {
	if !asJSON {
		width, ok := terminal(out)
		if !ok {
			width = 80
		}
		_, err := io.WriteString(out, p.Text(min(width, 100)))
		return err
	}
	data, err := json.MarshalIndent(p, "", "  ")
	if err == nil {
		_, err = fmt.Fprintln(out, render.StrictJSON(string(data)))
	}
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
