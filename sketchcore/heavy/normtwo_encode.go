package heavy

import (
	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bernoulli"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/signed"
)

const (
	normTwoFormat = 2
	// normTwoMark stands where other sketches have their size, which is never 0.
	normTwoMark = 0
)

func (s *Sketch) writeTwo(w *blob.Writer) {
	t := s.two
	w.Require(normTwoFormat)
	w.Uvarint(normTwoMark)
	w.Byte(s.level())
	w.Uvarint(s.seed)
	s.sampling.Write(w)
	w.Float64(t.eps)
	w.Float64(t.delta)
	w.Uvarint(uint64(s.rows))
	w.Byte(byte(tally.Bit(t.grid != nil)))
	s.writeCounters(w, func(i int) {
		if t.grid != nil {
			w.Byte(byte(tally.Bit(t.inGrid[i])))
		}
	})
	if t.grid != nil {
		t.grid.Write(w)
	}
}

// readTwo reads what follows the mark.
func readTwo(r *blob.Reader) *Sketch {
	level, seed, sampling := readNumber(r, "level", minLevel, maxLevel), r.Uvarint(), bernoulli.Read(r)
	eps, delta := r.Float64(), r.Float64()
	if !(eps > 0 && eps <= 1 && delta > 0 && delta < 1) {
		r.Fail("its eps and delta are %v and %v", eps, delta)
	}
	s := emptyNormTwo(newSettings(1<<level/bucketsPerKeep, seed, sampling), eps, delta)
	s.rows = readNumber(r, "row count", 0, maxRows)
	capacity, hasGrid := exactPerKeep*s.keep, readNumber(r, "form", 0, 1) == 1
	if hasGrid {
		capacity = 2 * s.keep
	}
	gridRows := s.readCounters(r, capacity, func(int64) {
		if hasGrid {
			s.two.inGrid = append(s.two.inGrid, readNumber(r, "counter's flag", 0, 1) == 1)
		}
	})
	switch {
	case hasGrid && r.Err() == nil:
		s.two.grid = signed.Read(r, uint8(level), gridRows)
	case gridRows != 0:
		r.Fail("its counts don't add up to its %d rows", s.rows)
	}
	return s
}
