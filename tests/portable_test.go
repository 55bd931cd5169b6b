package tests

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/tests/internal/logic"
)

func goCommand(t *testing.T, env []string, args ...string) string {
	t.Helper()
	command := exec.Command("go", args...)
	command.Dir, command.Env = logic.Root("."), append(os.Environ(), env...)
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%.2000s", err, output)
	}
	return string(output)
}

// Answers are the same on every CPU only without fused multiply-add, and without
// the functions of package math that differ between CPUs.
func TestArithmeticIsPortable(t *testing.T) {
	var packages []string
	for name := range strings.FieldsSeq(goCommand(t, nil, "list", "-deps", "./aggregates")) {
		if strings.Contains(name, "/sqlsketch/") {
			packages = append(packages, name)
		}
	}
	assembly := goCommand(t, []string{"GOARCH=arm64", "CGO_ENABLED=0"}, append([]string{"build", "-gcflags=-S"}, packages...)...)
	if !strings.Contains(assembly, "FMULD") {
		t.Fatal("the compiler printed no assembly")
	}
	unportable := regexp.MustCompile(`\tFN?M(ADD|SUB)[DS]\t|CALL\tmath\.(?i:(arch)?(exp|expm1|exp2|log|log1p|log2|log10|pow|hypot|cbrt|erf\w*|l?gamma|a?(sin|cos|tan)\w*))\(`)
	for line := range strings.Lines(assembly) {
		// detmath takes the special cases of the logarithm from package math.
		if unportable.MatchString(line) && !strings.Contains(line, "math.log(") {
			t.Error(strings.TrimSpace(line))
		}
	}
}

// Each layer imports only those below it.
func TestLayers(t *testing.T) {
	const module = "github.com/sqlsketch/sqlsketch/"
	allowed := map[string]string{
		"sketchcore": `sketchcore|internal/(prefetch|resident|sqltext|tally)$`,
		"internal":   `internal|sketchcore/value$`,
		"aggregates": `sketchcore|internal/udf$`,
		"cgo":        `cgo|internal|sketchcore/value$`,
		"ext":        `cgo|aggregates|internal`,
	}
	for line := range strings.Lines(goCommand(t, nil, "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")) {
		names := strings.Fields(line)
		layer, _, _ := strings.Cut(strings.TrimPrefix(names[0], module), "/")
		for _, name := range names[1:] {
			path, ours := strings.CutPrefix(name, module)
			if ours && !regexp.MustCompile(`^(`+allowed[layer]+`)`).MatchString(path) {
				t.Errorf("%s imports %s", names[0], path)
			}
		}
	}
}

// We declare the hosts' functions ourselves. Compiled after the real headers
// that the drivers ship, a wrong declaration is an error.
func TestDeclarationsMatchTheRealHeaders(t *testing.T) {
	for engine, c := range map[string]struct{ module, include, constants string }{
		"sqlite": {"github.com/mattn/go-sqlite3", "", "SQLITE_"},
		"duckdb": {"github.com/duckdb/duckdb-go-bindings", "include", "DUCKDB_"},
	} {
		header, err := os.ReadFile(logic.Root("cgo/" + engine + "/api.h"))
		if err != nil {
			t.Fatal(err)
		}
		source := `#include "` + engine + `.c"` + "\n"
		for _, match := range regexp.MustCompile(`(?m)^  SK_(\w+) =`).FindAllStringSubmatch(string(header), -1) {
			source += "_Static_assert((int)SK_" + match[1] + " == (int)" + c.constants + match[1] + `, "` + match[1] + "\");\n"
		}
		folder := strings.TrimSpace(goCommand(t, nil, "list", "-m", "-f", "{{.Dir}}", c.module))
		compiler := strings.Fields(goCommand(t, nil, "env", "CC"))
		command := exec.Command(compiler[0], append(compiler[1:], "-Wall", "-Wextra", "-Werror", "-fsyntax-only", "-isystem", filepath.Join(folder, c.include),
			"-I", logic.Root("tests/testdata/headers"), "-I", logic.Root("cgo/"+engine), "-x", "c", "-")...)
		command.Stdin = strings.NewReader(source)
		if output, err := command.CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", engine, err, output)
		}
	}
}
