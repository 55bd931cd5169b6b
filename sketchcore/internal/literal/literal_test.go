package literal

import (
	"testing"
	"time"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Any text may be looked up, and a stored sketch may hold any text for an item. The
// readings themselves are compared with DuckDB's in tests/lookup_test.go.
func FuzzKey(f *testing.F) {
	for _, text := range []string{"", "1e400", "0x", `\x4`, "2026-02-30", "1:2+03", "-1.5 days 9999999999:00 ago", `['a\`, "{}"} {
		f.Add(text, text)
	}
	f.Fuzz(func(t *testing.T, text, shown string) {
		for _, held := range []value.Value{
			value.Int(1), value.Float(0.5), value.Bool(true), value.Blob([]byte("a")), value.Text("1"),
			value.Date(time.Time{}), value.Time(time.Time{}), value.UUID([16]byte{}), must.Get(value.Of(time.Hour)),
			{Key: 7, Kind: value.KindNumber, Bytes: []byte(shown)}, {Key: 7, Kind: value.KindOther, Bytes: []byte(shown)},
		} {
			var table tally.Table
			var items tally.Items
			table.Append(held.Key, 1)
			items.Append(held)
			Key(value.Text(text), &table, &items)
			if held.Key != 7 && Key(value.Text(held.String()), &table, &items) != held.Key {
				t.Errorf("%v doesn't find itself", held)
			}
		}
	})
}
