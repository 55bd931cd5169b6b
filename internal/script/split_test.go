package script

import (
	"slices"
	"strings"
	"testing"
)

func TestSplit(t *testing.T) {
	for _, want := range [][]string{
		{"SELECT 1", "-- two; really\nSELECT 2"},
		{"SELECT ';', 'it''s;'", `SELECT "a;b", /* ; */ 3`, "SELECT `;`"},
		{`SELECT $$;$$, $x$ $$; $x$, $1`, `SELECT e'\';', 'é\'`, "SELECT 1"},
		{"CREATE TRIGGER t AFTER INSERT ON a BEGIN SELECT CASE WHEN 1 THEN 2 END; SELECT 3; END", "SELECT 4"},
		{"BEGIN", "END", "SELECT 'unclosed; \xff"},
	} {
		if got := Split(strings.Join(want, ";\n;")); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if got := Split("SELECT 1; -- the end"); len(got) != 1 {
		t.Errorf("a last comment became a statement: %q", got)
	}
}
