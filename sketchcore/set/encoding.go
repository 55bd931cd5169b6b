package set

import (
	"math"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bottomk"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/golomb"
)

// The bits of the payload's first byte. docs/format/set.md has the rest.
const (
	hasLimit = 1 << iota
	isDerived
	hasUndecided
	allFlags = 1<<iota - 1
)

// MarshalBinary returns the stored form of the sketch.
func (s *Sketch) MarshalBinary() ([]byte, error) {
	frame, members := s.settled()
	undecided := members.Limit() < frame.Limit()
	w := blob.NewWriter(blob.Set)
	w.Byte(byte(hasLimit*tally.Bit(!frame.Complete()) | isDerived*tally.Bit(s.derived) | hasUndecided*tally.Bit(undecided)))
	w.Uvarint(s.seed)
	w.Uvarint(uint64(s.capacity()))
	w.Uvarint(uint64(s.rows))
	if !frame.Complete() {
		w.Uint64(frame.Limit())
	}
	if undecided {
		w.Uint64(members.Limit())
	}
	w.Uvarint(uint64(len(frame.Hashes)))
	var body golomb.Writer
	if frame.WriteHashes(&body); undecided {
		rest := members.Hashes
		for _, hash := range frame.UpTo(members.Limit()).Hashes {
			isMember := tally.Bit(len(rest) > 0 && rest[0] == hash)
			body.Bits(uint64(isMember), 1)
			rest = rest[isMember:]
		}
	}
	w.Raw(body.Bytes())
	return w.Seal(), nil
}

// Decode returns the sketch that MarshalBinary stored.
func Decode(data []byte) (*Sketch, error) {
	r, err := blob.Open(data, blob.Set)
	if err != nil {
		return nil, err
	}
	flags, seed, capacity, rows := r.Byte(), r.Uvarint(), r.Uvarint(), r.Uvarint()
	limit := uint64(math.MaxUint64)
	if flags&hasLimit != 0 {
		limit = r.Uint64()
	}
	decidedLimit := limit
	if flags&hasUndecided != 0 {
		decidedLimit = r.Uint64()
	}
	n := r.Uvarint()
	switch {
	case flags > allFlags, flags&hasUndecided != 0 && (flags&isDerived == 0 || decidedLimit >= limit):
		r.Fail("its flags are %#x", flags)
	case capacity < minCapacity || capacity > maxCapacity || n > capacity:
		r.Fail("it has %d hashes, and room for %d", n, capacity)
	case rows > math.MaxInt64 || n > rows:
		r.Fail("it has %d values in %d rows", n, rows)
	}
	if r.Err() != nil {
		return nil, r.Err()
	}
	body := golomb.NewReader(r.Raw(r.Remaining()))
	frame, ok := bottomk.ReadHashes(body, n, limit)
	s := &Sketch{frame: bottomk.Collect(frame), rows: int64(rows), derived: flags&isDerived != 0, seed: seed, size: int(capacity)}
	if ok && flags&hasUndecided != 0 {
		var members []uint64
		for _, hash := range frame.UpTo(decidedLimit).Hashes {
			if body.Bits(1) == 1 {
				members = append(members, hash)
			}
		}
		s.derive(frame, bottomk.NewSample(members, decidedLimit))
	}
	if !ok || !body.Done() {
		r.Fail("its hashes are malformed")
		return nil, r.Err()
	}
	return s, nil
}
