package tests

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
	"github.com/sqlsketch/sqlsketch/tests/internal/logic"
)

func startPython(t *testing.T, engine, packages string) *engines.Python {
	// glibc then overwrites all freed memory, so that a use of it crashes at once.
	p, err := engines.StartPython(engine, packages, "GLIBC_TUNABLES=glibc.malloc.perturb=165:glibc.malloc.tcache_count=0")
	if errors.Is(err, engines.ErrNoPython) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := p.Close(); err != nil {
			t.Errorf("the host didn't end cleanly: %v", err)
		}
	})
	return p
}

func TestLoadedLibrary(t *testing.T) {
	for _, c := range []struct{ engine, packages, version string }{
		{"sqlite", "venv", ""}, {"duckdb", "venv", "v2.0"}, {"duckdb", "duckdb-1.5.6", "v1.5"}, {"duckdb", "duckdb-1.4.5", "v1.4"},
	} {
		t.Run(c.engine+c.version, func(t *testing.T) {
			p := startPython(t, c.engine, c.packages)
			logic.Run(t, c.engine, func(t *testing.T) logic.Conn {
				if err := p.Reopen(); err != nil {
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
