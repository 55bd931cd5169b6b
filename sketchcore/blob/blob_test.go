package blob

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func TestValuesRoundTrip(t *testing.T) {
	values := []value.Value{
		value.Int(math.MinInt64), value.Float(-2.5), value.Text("é\x00"), value.Blob([]byte{0xff}), value.Bool(true),
		{Key: 5, Kind: value.KindNumber, Bytes: []byte("1.50")}, {Key: 6, Kind: value.KindOther, Bytes: []byte("2020-01-01")},
	}
	w := NewWriter(Heavy)
	for _, v := range values {
		w.Value(v)
	}
	r, err := Open(w.Seal(), Heavy)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range values {
		if diff := cmp.Diff(want, r.Value()); diff != "" {
			t.Error(diff)
		}
	}
	if err := r.Close(); err != nil {
		t.Error(err)
	}
}

func TestFaultsAreNamed(t *testing.T) {
	good := Wrap(Freq, []byte{1, 2, 3})
	resealed := func(at int, b byte) []byte {
		body := append([]byte(nil), good[:len(good)-checksumSize]...)
		body[at] = b
		return binary.LittleEndian.AppendUint32(body, crc32.Checksum(body, castagnoli))
	}
	for name, c := range map[string]struct {
		data []byte
		want error
	}{
		"empty":          {nil, ErrNotSketch},
		"text":           {[]byte("hello, world"), ErrNotSketch},
		"cut short":      {good[:len(good)-1], ErrTruncated},
		"padded":         {append(good[:len(good):len(good)], 0), ErrDamaged},
		"later format":   {resealed(2, Newest+1), ErrNewer},
		"later kind":     {resealed(3, 99), ErrNewer},
		"format 0":       {resealed(2, 0), ErrInvalid},
		"another kind":   {resealed(3, byte(Heavy)), ErrKind},
		"endless length": {[]byte(magic + "\x01\x02\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff"), ErrDamaged},
	} {
		if _, err := Open(c.data, Freq); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestABlobHasTheFormatThatItRequires(t *testing.T) {
	w := NewWriter(Freq)
	for _, want := range []int{Format, Newest} {
		w.Require(want)
		w.Require(Format)
		if r, err := Open(w.Seal(), Freq); err != nil || r.Format() != want {
			t.Errorf("got %+v and %v, want format %d", r, err, want)
		}
	}
	w = NewWriter(Distinct)
	w.Require(Newest)
	if _, err := Open(w.Seal(), Distinct); !errors.Is(err, ErrNewer) {
		t.Errorf("a kind with no form in the newest format: got %v", err)
	}
}

func TestReaderTrustsNothing(t *testing.T) {
	for name, c := range map[string]struct {
		payload string
		read    func(r *Reader)
	}{
		"a count beyond the payload": {"\xff\xff\xff\x7fabc", func(r *Reader) { r.Bytes() }},
		"a padded number":            {"\x81\x00", func(r *Reader) { r.Uvarint() }},
		"a short word":               {"abc", func(r *Reader) { r.Uint64() }},
		"an unknown item":            {"\x09", func(r *Reader) { r.Value() }},
		"left-over bytes":            {"ab", func(r *Reader) { r.Byte() }},
	} {
		r, err := Open(Wrap(Freq, []byte(c.payload)), Freq)
		if err != nil {
			t.Fatal(err)
		}
		if c.read(r); !errors.Is(r.Close(), ErrInvalid) {
			t.Errorf("%s: got %v", name, r.Err())
		}
	}
}
