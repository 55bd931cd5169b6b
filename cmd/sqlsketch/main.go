// Command sqlsketch runs SQL on an embedded DuckDB or SQLite that has the
// sketch functions, and profiles the columns of data files.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"golang.org/x/term"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
)

const (
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// streams are a run's standard input, output and error.
type streams struct {
	in       io.Reader
	out, err io.Writer
}

// usageError is a fault in the command line.
type usageError string

func (e usageError) Error() string { return string(e) }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second Ctrl-C ends the process at once
	os.Exit(run(ctx, os.Args[1:], streams{os.Stdin, os.Stdout, os.Stderr}))
}

func run(ctx context.Context, args []string, std streams) int {
	name, command := "sqlsketch", queryCommand
	if len(args) > 0 && args[0] == "profile" {
		name, command, args = "sqlsketch profile", profileCommand, args[1:]
	}
	err := command(ctx, args, std)
	var usage usageError
	switch {
	case err == nil, errors.Is(err, flag.ErrHelp):
		return 0
	case ctx.Err() != nil:
		fmt.Fprintln(std.err, "sqlsketch: interrupted")
		return exitInterrupted
	case errors.As(err, &usage):
		fmt.Fprintf(std.err, "sqlsketch: %s\nRun '%s -h' for help.\n", render.Lines(err.Error()), name)
		return exitUsage
	}
	fmt.Fprintln(std.err, "sqlsketch:", render.Lines(strings.TrimSpace(err.Error())))
	return exitFailed
}

// parse returns the arguments that aren't flags. Flags may follow them, and SQL
// that starts with a comment is not taken for a flag.
func parse(flags *flag.FlagSet, args []string, help string, out io.Writer) ([]string, error) {
	flags.SetOutput(io.Discard)
	var rest []string
	for len(args) > 0 {
		arg := args[0]
		if arg == "--" {
			return append(rest, args[1:]...), nil
		}
		name, _, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		if arg == "-" || !strings.HasPrefix(arg, "-") || strings.HasPrefix(arg, "--") && strings.ContainsAny(name, " \n") {
			rest, args = append(rest, arg), args[1:]
			continue
		}
		n := 1
		if f := flags.Lookup(name); f != nil && !hasValue {
			if _, isSwitch := f.Value.(interface{ IsBoolFlag() bool }); !isSwitch {
				n = min(2, len(args))
			}
		}
		if err := flags.Parse(args[:n]); errors.Is(err, flag.ErrHelp) {
			fmt.Fprint(out, help)
			return nil, err
		} else if err != nil {
			return nil, usageError(err.Error())
		}
		args = args[n:]
	}
	return rest, nil
}

// terminal returns the width of a stream that is a terminal.
func terminal(stream any) (width int, ok bool) {
	file, ok := stream.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return 0, false
	}
	if width, _, _ = term.GetSize(int(file.Fd())); width <= 0 {
		width = 80
	}
	return width, true
}
