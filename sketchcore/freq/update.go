package freq

import (
	"bytes"
	"sync"

	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/hashcount"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/peel"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/tower"
)

// Update is Decode, change and MarshalBinary in turn, and several times as fast when
// change adds only a few rows. The sketch is valid only during the call of change.
func Update(data []byte, change func(*Sketch) error) ([]byte, error) {
	memory := spareMemory.Get().(*recycled)
	defer spareMemory.Put(memory)
	s, err := memory.open(data)
	if err != nil {
		return nil, err
	}
	defer func() { *s = Sketch{} }()
	if err := change(s); err != nil {
		return nil, err
	}
	return memory.store(*s.settled()), nil
}

// recycled is what one Update leaves to the next. Allocating and collecting a sketch's
// memory would take longer than the rest of the work, and a trigger or a loop of upserts
// passes the very bytes that it was given last, which then need no decoding.
type recycled struct {
	last   *Sketch // or nil
	stored []byte  // a copy of its stored form

	entries  []hashcount.Entry
	tower    *tower.Tower
	recovery []peel.Table
}

var spareMemory = sync.Pool{New: func() any { return new(recycled) }}

func (r *recycled) open(data []byte) (*Sketch, error) {
	last := r.last
	r.last = nil // either it changes, or its memory is reused
	if last != nil && bytes.Equal(data, r.stored) {
		return last, nil
	}
	return decode(data, r)
}

// store returns a settled sketch's stored form, and keeps the sketch as decoding would give it.
func (r *recycled) store(s Sketch) []byte {
	s.sample = hashcount.FromOrderedList(s.sample.Sorted(s.limit))
	data, written := s.encode()
	r.last, r.stored = &s, append(r.stored[:0], data...)
	if s.origin = nil; !s.deletes {
		_, payload, _ := blob.Unwrap(r.stored)
		written.body = payload[len(payload)-len(written.body):]
		s.origin = &written
	}
	return data
}

// These return parts of a sketch that have to be overwritten whole. On nil they allocate.

func (r *recycled) newEntries(n int) []hashcount.Entry {
	if r == nil {
		return make([]hashcount.Entry, n)
	}
	if cap(r.entries) < n+n/16 { // so that a few more values fit
		r.entries = make([]hashcount.Entry, n+n/8)
	}
	return r.entries[:n]
}

func (r *recycled) newTower(width uint, levels int) *tower.Tower {
	if r == nil {
		return tower.New(width, levels, false)
	}
	if r.tower == nil || r.tower.Buckets() != 1<<width || r.tower.Levels() != levels {
		r.tower = tower.New(width, levels, false)
	}
	return r.tower
}

// newRecovery must be called for the levels in order.
func (r *recycled) newRecovery(level, cells int) peel.Table {
	if r == nil {
		return make(peel.Table, cells)
	}
	if level == len(r.recovery) || len(r.recovery[level]) != cells {
		r.recovery = append(r.recovery[:level], make(peel.Table, cells))
	}
	return r.recovery[level]
}

// origin is the stored form that Update decoded a sketch from. The parts that the change
// left alone are copied from it, which is much faster than coding them.
//
// Nothing has to note a change. Without deletes counts only grow, so a level of the same
// size and total is the same level, and so is a sample of the same limit and total.
type origin struct {
	body   []byte
	limit  uint64
	width  uint
	sample part
	levels []part
}

// part is where the bits of the sample or of a level lie in the body, and its rows.
type part struct{ from, to, rows int64 }

// sameSample reports whether a sample of this limit and total is the origin's.
func (o *origin) sameSample(limit uint64, rows int64) bool {
	return o != nil && limit == o.limit && rows == o.sample.rows
}

// sameLevel is sameSample for level j of a tower.
func (o *origin) sameLevel(j int, width uint, rows int64) bool {
	return o != nil && width == o.width && j < len(o.levels) && rows == o.levels[j].rows
}
