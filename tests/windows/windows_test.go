//go:build wine

// Package windows runs the Windows library in both engines, under Wine.
// `make test-windows` provides the library and a Python for Windows.
package windows

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
	"github.com/sqlsketch/sqlsketch/tests/internal/logic"
)

// start returns a host that has no database yet.
func start(t *testing.T, engine string) *engines.Python {
	// Wine's drive Z is the root of the file system.
	command := exec.Command("wine", logic.Root(".tools/windows/python.exe"), "-B", "-X", "utf8",
		"Z:"+logic.Root("tests/python/serve.py"), engine,
		"Z:"+logic.Root("build/libraries/windows-amd64/sqlsketch.duckdb_extension"))
	host, err := engines.Serve(command)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := host.Close(); err != nil {
			t.Errorf("the host didn't end cleanly: %v", err)
		}
	})
	return host
}

func TestWindows(t *testing.T) {
	for _, engine := range engines.Names {
		t.Run(engine, func(t *testing.T) {
			t.Parallel()
			host := start(t, engine)
			open := func(t *testing.T) logic.Conn {
				if err := host.Reopen(); err != nil {
					t.Fatal(err)
				}
				return host
			}
			t.Run("sql", func(t *testing.T) { logic.Run(t, engine, open) })
			t.Run("fixtures", func(t *testing.T) { readFixtures(t, open(t), engine) })
		})
	}
}

// readFixtures asks each stored sketch of tests/format the questions in the file beside it, whose
// lines are like "sketch_rows(s) = 40". Each engine has its own way to write an answer, so the
// answers must be those of the same engine on Linux, to the last bit. tests/format holds those to the file.
func readFixtures(t *testing.T, windows logic.Conn, engine string) {
	linux, err := engines.StartPython(engine, "venv")
	if err != nil {
		t.Fatal(err)
	}
	defer linux.Close()
	paths, _ := filepath.Glob(logic.Root("tests/format/testdata/format*/*.sketch"))
	if err := linux.Reopen(); err != nil || len(paths) == 0 {
		t.Fatalf("found %d fixtures; %v", len(paths), err)
	}
	for _, path := range paths {
		sketch, sketchErr := os.ReadFile(path)
		answers, answersErr := os.ReadFile(strings.TrimSuffix(path, ".sketch") + ".answers")
		if err := errors.Join(sketchErr, answersErr); err != nil {
			t.Fatal(err)
		}
		table := logic.Expand(fmt.Sprintf("(SELECT @blob(%X) AS s)", sketch), engine)
		for line := range strings.Lines(string(answers) + "sketch_union(s, s) = its bytes") {
			call, _, _ := strings.Cut(line, ") = ")
			if engine == "duckdb" { // a list is JSON text only in SQLite
				call = strings.NewReplacer("'[", "[", "]'", "]").Replace(call)
			}
			query := "SELECT " + call + ") FROM " + table
			got, windowsErr := windows.Query(query)
			want, linuxErr := linux.Query(query)
			if diff := cmp.Diff(want, got); diff != "" || windowsErr != nil || linuxErr != nil {
				t.Errorf("%s: %s) (-Linux +Windows): %v\n%.2000s", filepath.Base(path), call, errors.Join(windowsErr, linuxErr), diff)
			}
		}
	}
}
