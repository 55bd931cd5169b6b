package format

import (
	"bytes"
	"encoding/json"
	"os"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
)

func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// FuzzDecode gives each payload a valid envelope, since no mutation would get
// past the checksum. Whatever decodes must then be safe to use.
func FuzzDecode(f *testing.F) {
	reads, samples := map[blob.Kind][]call{}, map[blob.Kind][][]byte{}
	seed := func(sketch []byte) blob.Kind {
		kind, payload, _ := blob.Unwrap(sketch)
		f.Add(byte(blob.FormatOf(sketch)), byte(kind), payload)
		return kind
	}
	for _, path := range storedFixtures(f) {
		seed(must.Get(os.ReadFile(path)))
	}
	for _, form := range forms {
		sketch := form.sketch(f)
		kind := seed(sketch)
		reads[kind], samples[kind] = append(reads[kind], form.Reads...), append(samples[kind], sketch)
	}
	f.Fuzz(func(t *testing.T, format, kind byte, payload []byte) {
		defer time.AfterFunc(time.Minute, func() { panic("a sketch hangs its reader") }).Stop()
		w := blob.NewWriter(blob.Kind(kind))
		w.Require(int(format))
		w.Raw(payload)
		sketch := w.Seal()
		before := allocated()
		_, err := scalar("sketch_info", sketch)
		if used := allocated() - before; used > 8<<20+1024*uint64(len(sketch)) {
			t.Fatalf("decoding %d bytes allocated %d", len(sketch), used)
		}
		if err != nil {
			return
		}
		again := union(t, sketch, nil)
		if !bytes.Equal(union(t, again, nil), again) {
			t.Fatal("encoding doesn't settle")
		}
		// These may refuse, but not panic.
		for _, c := range reads[blob.Kind(kind)] {
			if sql, result, err := c.answer(sketch); err == nil && !json.Valid([]byte(result)) {
				t.Fatalf("%s is not JSON: %s", sql, result)
			}
		}
		for _, other := range append([][]byte{sketch}, samples[blob.Kind(kind)]...) {
			for _, name := range []string{"sketch_union", "sketch_subtract", "sketch_intersect", "sketch_except"} {
				if merged, err := scalar(name, sketch, other); err == nil {
					must.Get(scalar("sketch_rows", merged))
				}
			}
		}
	})
}

// FuzzEnvelope checks that only an intact blob opens.
func FuzzEnvelope(f *testing.F) {
	f.Add(blob.Wrap(blob.Freq, []byte("payload")))
	f.Fuzz(func(t *testing.T, data []byte) {
		if kind, payload, err := blob.Unwrap(data); err == nil && len(blob.Wrap(kind, payload)) > len(data) {
			t.Fatal("the payload is longer than its blob allows")
		}
	})
}
