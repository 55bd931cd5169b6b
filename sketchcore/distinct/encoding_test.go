package distinct

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func TestLevelsOfEveryDensityRoundTrip(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, buckets := range []int{64, 1024} {
		// In order, the set bits leave one gap as long as it can be.
		backward := make([]int, buckets)
		for i := range backward {
			backward[i] = buckets - 1 - i
		}
		for _, order := range [][]int{rng.Perm(buckets), backward} {
			level := make([]uint64, buckets/64)
			for i, bucket := range order {
				level[bucket/64] |= 1 << (bucket % 64)
				code, got := codeFor(i+1, buckets), make([]uint64, len(level))
				data := code.appendLevel(nil, level)
				if n, ok := code.readLevel(got, data); !ok || n != len(data) || !slices.Equal(got, level) {
					t.Fatalf("%d of %d bits: read %d of %d bytes, ok=%v", i+1, buckets, n, len(data), ok)
				}
			}
		}
	}
}

func TestTenIntegersAreSmall(t *testing.T) {
	s := build(t, Config{Seed: math.MaxUint64}, 0, 0)
	for i := range uint64(10) {
		s.Add(value.Key(i * (math.MaxUint64 / 10)))
	}
	if data := encode(t, s); len(data) > 150 || read(t, decode(t, data), 0.95).Estimate != 10 {
		t.Errorf("%d bytes, %v", len(data), read(t, decode(t, data), 0.95))
	}
}

func TestImpossiblePayloads(t *testing.T) {
	const big = "\xff\xff\xff\xff\xff\xff\xff\xff\x7f"
	for name, payload := range map[string]string{
		"empty":                   "",
		"too few buckets":         "\x05\x00\x00\x00",
		"too many buckets":        "\x1c\x00\x00\x00",
		"rows past 2^63":          "\x0c\x00\x80\x80\x80\x80\x80\x80\x80\x80\x80\x01\x01\x00",
		"rows without values":     "\x0c\x00\x01\x00",
		"more values than rows":   "\x0c\x00\x01\x02\x00\x00",
		"keys that wrap":          "\x0c\x00\x02\x02\x00" + big,
		"no levels":               "\x86\x00" + big + "\x00\x00\x00",
		"too many levels":         "\x86\x00" + big + "\x3c\x00\x00",
		"more bits than rows":     "\x86\x00\x81\x01\x03\x00\x00",
		"a huge matrix in little": "\x9b\x00" + big + "\x26\x00\x00",
		"a gap past the level":    "\x86\x00" + big + "\x00\x01\x02\x80",
		"a gap with no end":       "\x86\x00" + big + "\x00\x01\x02\x00",
		"bits after the gaps":     "\x86\x00" + big + "\x00\x01\x02\xc0",
		"a wrong raw count":       "\x86\x00" + big + "\x00\x01\x40\x01\x00\x00\x00\x00\x00\x00\x00",
		"long padding":            "\x86\x00" + big + "\x01\x00\x00\x00",
	} {
		if _, err := Decode(blob.Wrap(blob.Distinct, []byte(payload))); !errors.Is(err, blob.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func FuzzPayload(f *testing.F) {
	rng := rand.New(rand.NewPCG(7, 8))
	for _, s := range []*Sketch{
		build(f, Config{}, -3, 9), build(f, Config{}, 0, 80), build(f, Config{Eps: 0.1}, 0, 200),
		simulate(rng, 6, 1e5), simulate(rng, 7, 1e18), simulate(rng, 6, 1e30),
	} {
		_, payload, _ := blob.Unwrap(encode(f, s))
		f.Add(payload)
	}
	f.Fuzz(func(t *testing.T, payload []byte) {
		data := blob.Wrap(blob.Distinct, payload)
		s, err := Decode(data)
		if err != nil {
			return
		}
		if !bytes.Equal(encode(t, s), data) {
			t.Fatal("one sketch has two encodings")
		}
		if b := read(t, s, 0.95); !(b.Lower <= b.Estimate && b.Estimate <= b.Upper && uint64(b.Upper) <= s.rows) {
			t.Fatalf("%+v of %d rows", b, s.rows)
		}
		if s.Merge(build(t, Config{Eps: 0.5, Seed: s.seed}, 0, 40)) == nil {
			decode(t, encode(t, s))
		}
	})
}
