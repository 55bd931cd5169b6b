package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

// profilerSpeed races `sqlsketch profile` against SUMMARIZE in the same program's DuckDB.
// Each run is a process of its own, as it is for a user.
func profilerSpeed(r *report) {
	r.start("profiler", "The profiler", speedHeader)
	folder := must.Get(os.MkdirTemp("", "bench"))
	defer os.RemoveAll(folder)
	program := sync.OnceValue(func() string {
		path := filepath.Join(folder, "sqlsketch")
		build := exec.Command("go", "build", "-o", path, "github.com/sqlsketch/sqlsketch/cmd/sqlsketch")
		build.Stderr = os.Stderr
		must.Do(build.Run())
		return path
	})
	run := func(args ...string) []byte {
		command := exec.Command(program(), args...)
		command.Dir, command.Stderr = folder, os.Stderr
		return must.Get(command.Output())
	}
	for _, shape := range []struct{ rows, columns int }{{10, 1000}, {5000, 1000}, {1_000_000, 10}} {
		for _, format := range []string{"csv", "parquet"} {
			file := fmt.Sprintf("%dx%d.%s", shape.rows, shape.columns, format)
			r.speed(contender{
				name:  "profile " + file,
				setup: func() { run(fmt.Sprintf("COPY (%s) TO '%s'", mixedColumns(shape.rows, shape.columns), file)) },
				run: func() string {
					return fmt.Sprint(bytes.Count(run("profile", file), []byte("\n── ")), " columns")
				},
			}, contender{
				name: "SUMMARIZE",
				run: func() string {
					return fmt.Sprint(bytes.Count(run("-format", "csv", "SUMMARIZE FROM '"+file+"'"), []byte("\n"))-1, " columns")
				},
			}, 1)
		}
	}
}

// mixedColumns returns a query for counts, prices, categories, IDs and dates, in turn.
func mixedColumns(rows, columns int) string {
	kinds := []string{
		"(%s %% 1000)::INTEGER", "(%s %% 10000000) / 100", "'category ' || %s %% 50", "'user-' || %s %% 100000000",
		"DATE '2020-01-01' + (%s %% 2000)::INTEGER",
	}
	list := make([]string, columns)
	for c := range list {
		list[c] = fmt.Sprintf(kinds[c%len(kinds)]+" AS c%d", fmt.Sprintf("hash(i * %d + %d)", columns, c), c)
	}
	return fmt.Sprintf("SELECT %s FROM range(%d) r(i)", strings.Join(list, ", "), rows)
}
