package value

import (
	"database/sql"
	"reflect"
	"strings"
	"testing"
)

// tests/keys_test.go compares the other conversions with DuckDB's.

func TestAnyUndoesOf(t *testing.T) {
	for _, x := range []any{nil, int64(-3), 2.0, "text", []byte{0, 0xff}, true, false} {
		if v, err := Of(x); err != nil || !reflect.DeepEqual(v.Any(), x) {
			t.Errorf("%#v came back as %#v, %v", x, v.Any(), err)
		}
	}
}

func TestOfNull(t *testing.T) {
	for _, x := range []any{(*int)(nil), (*sql.NullString)(nil), sql.NullInt64{}, &sql.NullTime{}} {
		if v, err := Of(x); err != nil || v.Kind != KindNull {
			t.Errorf("%#v gives %v, %v", x, v, err)
		}
	}
}

func TestOfRefuses(t *testing.T) {
	endless := []any{nil}
	endless[0] = endless
	for want, x := range map[string]any{"map[int]int has no key": map[int]int{}, "struct {} has no key": []struct{}{{}}, "nested more than 64": endless} {
		if _, err := Of(x); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestParseDecimal(t *testing.T) {
	for text, want := range map[string]string{"12.50": "12.50", "-.5": "-0.5", "+7.": "7", "-0.0": "0.0", strings.Repeat("9", 38): strings.Repeat("9", 38)} {
		if d, err := ParseDecimal(text); err != nil || d.String() != want {
			t.Errorf("%q gives %v, %v", text, d, err)
		}
	}
	for _, text := range []string{"", ".", "-", ".-5", "1.2.3", "1e3", "1_000", " 1", strings.Repeat("9", 39), "." + strings.Repeat("0", 256)} {
		if d, err := ParseDecimal(text); err == nil {
			t.Errorf("%q gives %v", text, d)
		}
	}
}
