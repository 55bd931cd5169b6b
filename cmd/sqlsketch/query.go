package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/textfile"
	"github.com/sqlsketch/sqlsketch/internal/script"
)

const queryHelp = `Usage:
  sqlsketch [flags] [SQL]             run SQL: the argument, else standard input
  sqlsketch profile [flags] FILE...   describe each column of data files

Flags:
  -engine NAME   duckdb or sqlite (default: what the -db file is, else duckdb)
  -db FILE       the database to open or create (default: one in memory)
  -format NAME   table, csv or json (default: table)
  -version       print the version

Examples:
  sqlsketch "SELECT approx_distinct(word), entropy_est(word) FROM 'words.csv'"
  sqlsketch -db app.sqlite -format json "SELECT top_items(url, 5) FROM hits"
  sqlsketch "SELECT name, arguments FROM sqlsketch_functions()"
  sqlsketch < script.sql
  sqlsketch profile -h
`

func queryCommand(ctx context.Context, args []string, std streams) error {
	flags := flag.NewFlagSet("sqlsketch", flag.ContinueOnError)
	name := flags.String("engine", "", "")
	path := flags.String("db", "", "")
	formatName := flags.String("format", "table", "")
	version := flags.Bool("version", false, "")
	args, err := parse(flags, args, queryHelp, std.out)
	if err != nil {
		return err
	}
	if *version {
		_, err := fmt.Fprintln(std.out, "sqlsketch", aggregates.Version)
		return err
	}
	*name = strings.ToLower(*name)
	if *name != "" && *name != engine.DuckDB && *name != engine.SQLite {
		return usageError(fmt.Sprintf("-engine is %q; use duckdb or sqlite", *name))
	}
	out := bufio.NewWriter(std.out)
	_, onTerminal := terminal(std.out)
	printer := render.New(strings.ToLower(*formatName), out, onTerminal)
	if printer == nil {
		return usageError(fmt.Sprintf("-format is %q; use table, csv or json", *formatName))
	}
	text, err := readScript(ctx, args, std.in)
	if err != nil {
		return err
	}
	var scratch textfile.Scratch
	defer scratch.Remove()
	if text, err = spoolPipes(ctx, text, &scratch); err != nil {
		return err
	}
	db, err := engine.Open(ctx, *name, *path, false)
	if err != nil {
		return err
	}
	return errors.Join(runScript(ctx, db, text, printer, out), db.Close())
}

var readsPipe = regexp.MustCompile(`(?i)(?:\bFROM|\bJOIN|\bread_\w+\s*\()\s*('/dev/(?:stdin|fd/\d+)')`)

// spoolPipes points the SQL at copies of the pipes that it reads. The driver
// binds a statement twice, and would find a pipe empty the second time.
func spoolPipes(ctx context.Context, text string, scratch *textfile.Scratch) (string, error) {
	copies := map[string]string{}
	for _, match := range readsPipe.FindAllStringSubmatch(text, -1) {
		pipe := match[1]
		if copies[pipe] == "" {
			path, err := scratch.Spool(ctx, strings.Trim(pipe, "'"))
			if err != nil {
				return "", err
			}
			copies[pipe] = engine.Literal(path)
		}
		text = strings.Replace(text, match[0], strings.TrimSuffix(match[0], pipe)+copies[pipe], 1)
	}
	return text, nil
}

func runScript(ctx context.Context, db *engine.DB, text string, printer render.Printer, out *bufio.Writer) error {
	statements := script.Split(text)
	at := 0
	for i, statement := range statements {
		at += strings.Index(text[at:], statement)
		if err := errors.Join(db.Print(ctx, statement, printer), out.Flush()); err != nil {
			if len(statements) > 1 {
				return fmt.Errorf("statement %d, from line %d: %w", i+1, 1+strings.Count(text[:at], "\n"), err)
			}
			return err
		}
		at += len(statement)
	}
	return nil
}

// readScript returns the SQL to run, as UTF-8 with LF line ends.
func readScript(ctx context.Context, args []string, in io.Reader) (string, error) {
	var data []byte
	switch _, typed := terminal(in); {
	case len(args) > 1:
		return "", usageError(fmt.Sprintf("%d arguments; put the SQL in quotes, and a database after -db", len(args)))
	case len(args) == 1 && args[0] != "-":
		if info, err := os.Stat(args[0]); err == nil && !info.IsDir() {
			return "", usageError(fmt.Sprintf("%s is a file, not SQL; run a script with 'sqlsketch < FILE', "+
				"open a database with -db, or describe data with 'sqlsketch profile FILE'", args[0]))
		}
		data = []byte(args[0])
	case typed && len(args) == 0:
		return "", usageError("no SQL; give it as the argument, or on standard input")
	default:
		done := make(chan error, 1) // a read of standard input can't be cancelled
		var read bytes.Buffer
		go func() { _, err := read.ReadFrom(in); done <- err }()
		select {
		case <-ctx.Done():
			return "", ctx.Err()
		case err := <-done:
			if err != nil {
				return "", fmt.Errorf("reading the SQL: %w", err)
			}
			data = read.Bytes()
		}
	}
	data, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	if err != nil {
		return "", fmt.Errorf("reading the SQL: %w", err)
	}
	text := strings.ReplaceAll(string(data), "\r\n", "\n")
	if !strings.Contains(text, "\n") {
		text = strings.ReplaceAll(text, "\r", "\n")
	}
	for i, line := range strings.Split(text, "\n") {
		if strings.ToValidUTF8(line, "") != line || strings.ContainsRune(line, 0) {
			return "", fmt.Errorf("line %d of the SQL is not UTF-8 text; save the script as UTF-8", i+1)
		}
	}
	return text, nil
}
