package tests

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/tests/internal/logic"
)

// python is a host in another process, behind tests/python/serve.py.
type python struct {
	in  *json.Encoder
	out *json.Decoder
}

func (p python) send(request any) ([][]any, error) {
	var reply struct {
		Rows  [][]any
		Error string
	}
	if err := errors.Join(p.in.Encode(request), p.out.Decode(&reply)); err != nil {
		return nil, errors.Join(errors.New("the host died"), err)
	}
	if reply.Error != "" {
		return nil, errors.New(reply.Error)
	}
	return reply.Rows, nil
}

func (p python) Query(sql string) ([][]any, error) { return p.send(sql) }

func startPython(t *testing.T, engine, packages string) python {
	library := logic.Root("dist/sqlsketch.duckdb_extension")
	interpreter, _ := filepath.Glob(logic.Root(".tools/venv/*/python"))
	if len(interpreter) == 0 {
		interpreter, _ = filepath.Glob(logic.Root(".tools/venv/*/python.exe"))
	}
	_, noLibrary := os.Stat(library)
	_, noPackages := os.Stat(logic.Root(".tools/" + packages + "/ready"))
	if len(interpreter) == 0 || noLibrary != nil || noPackages != nil {
		t.Skip("the library or its hosts are absent; `make test` provides them")
	}
	command := exec.Command(interpreter[0], logic.Root("tests/python/serve.py"), engine, library)
	// glibc then overwrites all freed memory, so that a use of it crashes at once.
	command.Env = append(os.Environ(), "GLIBC_TUNABLES=glibc.malloc.perturb=165:glibc.malloc.tcache_count=0",
		"PYTHONPATH="+logic.Root(".tools/"+packages))
	command.Stderr = os.Stderr
	in, inErr := command.StdinPipe()
	out, outErr := command.StdoutPipe()
	if err := errors.Join(inErr, outErr, command.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := errors.Join(in.Close(), command.Wait()); err != nil {
			t.Errorf("the host didn't end cleanly: %v", err)
		}
	})
	p := python{json.NewEncoder(in), json.NewDecoder(out)}
	p.out.UseNumber()
	return p
}

func TestLoadedLibrary(t *testing.T) {
	for _, c := range []struct{ engine, packages, version string }{
		{"sqlite", "venv", ""}, {"duckdb", "venv", "v2.0"}, {"duckdb", "duckdb-1.5.6", "v1.5"}, {"duckdb", "duckdb-1.4.5", "v1.4"},
	} {
		t.Run(c.engine+c.version, func(t *testing.T) {
			p := startPython(t, c.engine, c.packages)
			logic.Run(t, c.engine, func(t *testing.T) logic.Conn {
				if _, err := p.send(nil); err != nil {
					t.Fatal(err)
				}
				return p
			})
			if rows, _ := p.Query("SELECT version()"); c.version != "" && !strings.HasPrefix(fmt.Sprint(rows), "[["+c.version) {
				t.Errorf("the host was DuckDB %v", rows)
			}
		})
	}
}
