package tests

import (
	"bytes"
	"database/sql"
	"math"
	"math/big"
	"testing"
	"time"

	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
)

// itemInDuckDB returns what a stored sketch holds of a DuckDB expression.
func itemInDuckDB(t *testing.T, db *engines.DB, expression string, args ...any) value.Value {
	t.Helper()
	sketch, err := heavy.Decode(engines.Get[[]byte](db, "SELECT heavy_sketch("+expression+")", args...))
	if err != nil {
		t.Fatal(err)
	}
	top, err := sketch.Top(1)
	if err != nil {
		t.Fatal(err)
	}
	return top[0].Value
}

func TestGoValuesAreStoredAsDuckDBStoresThem(t *testing.T) {
	db := engines.Open(t, "duckdb")
	decimal := func(text string) value.Decimal {
		d, err := value.ParseDecimal(text)
		if err != nil {
			t.Fatal(err)
		}
		return d
	}
	type userID int32
	type uuid [16]byte
	tokyo := time.FixedZone("", 9*60*60)
	morning := time.Date(2024, 3, 1, 5, 6, 7, 123456000, tokyo)
	text := "pointed to"
	for expression, x := range map[string]any{
		"7": userID(7), "true": true, "0.1::DOUBLE": 0.1, "0.1::FLOAT": float32(0.1), "'inf'::FLOAT": float32(math.Inf(1)),
		"'pointed to'": &text, "'valid'": sql.NullString{String: "valid", Valid: true}, `'\xFF'::BLOB`: []byte{0xff},
		"18446744073709551615::UBIGINT":                              uint64(math.MaxUint64),
		"-1267650600228229401496703205376::HUGEINT":                  new(big.Int).Lsh(big.NewInt(-1), 100),
		"'515377520732011331036461129765621272702107522001'::BIGNUM": new(big.Int).Exp(big.NewInt(3), big.NewInt(100), nil),
		"12.50": decimal("12.50"), "-0.05::DECIMAL(9, 3)": decimal("-.050"), "3::DECIMAL(9, 0)": decimal("+3"),
		"-1234567890123456789012.3456789":              decimal("-1234567890123456789012.3456789"),
		"TIMESTAMP '2024-02-29 20:06:07.123456'":       morning,
		"TIMESTAMP_NS '1969-12-31 23:59:59.000000001'": time.Unix(-1, 1),
		"TIMESTAMP_S '0001-01-01'":                     time.Time{},
		"DATE '2024-03-01'":                            value.Date(morning),
		"DATE '1969-12-31'":                            value.Date(time.Unix(-1, 0).UTC()),
		"INTERVAL '-90 minutes'":                       -90 * time.Minute,
		"UUID 'f0010203-0405-0607-0809-0a0b0c0d0e0f'":  uuid{0xf0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15},
		"[1, 2]": [2]int{1, 2}, "[]::INTEGER[]": []int{}, "[[1], NULL, [NULL, 2]]": []any{[]int{1}, nil, []any{nil, 2}},
		"['a b', '', 'null', 'it''s', '[x]']":      []string{"a b", "", "null", "it's", "[x]"},
		`['\x00'::BLOB]`:                           [][]byte{{0}},
		"[TIMESTAMP '2024-02-29 20:06:07.123456']": []time.Time{morning},
	} {
		got, err := value.Of(x)
		want := itemInDuckDB(t, db, expression)
		if err != nil || got.Key != want.Key || got.Kind != want.Kind || got.Bits != want.Bits || !bytes.Equal(got.Bytes, want.Bytes) {
			t.Errorf("%s: got %v (%#v), %v; want %v (%#v)", expression, got, got, err, want, want)
		}
	}
	if got, want := value.TimeKey(morning), itemInDuckDB(t, db, "?::TIMESTAMPTZ", morning).Key; got != want {
		t.Errorf("a time.Time that the driver binds has the key %#x, not %#x", want, got)
	}
}

// The expected keys are spelled out as docs/format/README.md gives them, so that
// neither side can drift from the stored format.
func TestKeysOfEveryTypeFollowTheFormat(t *testing.T) {
	db := engines.Open(t, "duckdb")
	chain := func(domain value.Domain, words ...int64) value.Key {
		key := domain.Start()
		for _, word := range words {
			key = key.With(value.Key(word))
		}
		return key
	}
	a, entry := value.TextKey("a"), int64(chain(12, int64(value.TextKey("a")), 1))
	for _, c := range []struct {
		expression string
		inGo, want value.Key
	}{
		{"0.10000000000000001", value.Decimal{Low: 1e16 + 1, Scale: 17}.Key(), chain(3, 0, 1e16+1, 34)},
		{"-0.10", value.Decimal{Low: 10, Scale: 2, Negative: true}.Key(), value.FloatKey(-0.1)},
		{"DATE '1969-12-30'", value.DateKey(time.Unix(-86401, 0).UTC()), chain(4, -2*86400, 0)},
		{"DATE 'infinity'", value.DateKey(time.Unix(math.MaxInt32*86400, 0).UTC()), chain(4, math.MaxInt32*86400, 0)},
		{"TIME '00:01:00.5'", value.TimeOfDayKey(60500 * time.Millisecond), chain(5, 60, 5e8)},
		{"TIMETZ '00:01:00.5-01'", value.ZonedTimeOfDayKey(60500*time.Millisecond, -3600), chain(6, 60, 5e8-3600<<32)},
		{"TIMESTAMP_MS '1969-12-31 23:59:59.75'", value.TimeKey(time.UnixMilli(-250)), chain(7, -1, 75e7)},
		{"TIMESTAMPTZ '1970-01-01 01:00:01+01'", value.TimeKey(time.Unix(1, 0)), chain(7, 1, 0)},
		{"TIMESTAMP 'infinity'", value.InfiniteTimeKey(false), chain(7, math.MaxInt64, -1)},
		{"TIMESTAMP_NS '-infinity'", value.InfiniteTimeKey(true), chain(7, -math.MaxInt64, -1)},
		{"INTERVAL '1 month 1 day -0.25 seconds'", value.IntervalKey(1, 1, -250000), chain(8, 31*86400-1, 75e7)},
		{"UUID '00000000-0000-0001-0000-000000000002'", value.UUIDKey([16]byte{7: 1, 15: 2}), chain(9, math.MinInt64+1, 2)},
		{"'0101'::BIT", value.BitsKey([]byte("0101")), chain(10, int64(value.TextKey("0101")))},
		{"[1, NULL]", value.ListKey(1, value.NullKey()), chain(11, 1, int64(chain(14)))},
		{"{'x': 'a', 'y': 1}", value.StructKey(a, 1), value.Key(entry)},
		{"MAP {'a': 1}", value.MapKey(value.StructKey(a, 1)), chain(13, entry)},
		{"union_value(a := 1)", value.UnionKey("a", 1), chain(14, int64(a), 1)},
	} {
		if inSQL := itemInDuckDB(t, db, c.expression).Key; inSQL != c.want || c.inGo != c.want {
			t.Errorf("%s: %#x in DuckDB and %#x in Go, want %#x", c.expression, inSQL, c.inGo, c.want)
		}
	}
}
