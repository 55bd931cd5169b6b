package quantile

import (
	"math"
	"math/bits"

	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
)

// readLadder reads format 1's KLL sketch (Karnin, Lang and Liberty, Optimal Quantile
// Approximation in Streams) as a summary that gives the same answers and intervals.
func (s *Sketch) readLadder(r *blob.Reader) {
	const echoUnitsPerRow = 16
	m, h := &s.ranks.summary, &s.ranks.inherited
	h.low, h.high = readEnds(r)
	m.state = r.Uint64()
	r.Uvarint() // these two are the coins of its next compactions
	r.Uvarint()
	h.compacted, h.sampled = r.Float64(), r.Float64()
	for i := range m.echo {
		m.echo[i] = float64(r.Varint()) / echoUnitsPerRow
	}

	var rows []item
	take := func(keys []key, weight uint64) {
		s.claim(r, len(keys), weight)
		for _, x := range keys {
			if rows = append(rows, item{value: x, weight: float64(weight)}); !validKey(x) || x < h.low || x > h.high {
				r.Fail("an item is out of range")
			}
		}
	}
	unfinished := r.Uvarint() // the rows in the sampler's last block
	if unfinished > 0 {
		take([]key{r.Uint64()}, unfinished)
	}
	for level := range int(r.Byte()) {
		if take(readRun(r, s.ranks.k), 1<<level); level > 62 {
			r.Fail("it has too many levels")
		}
	}

	n, k := uint64(s.total.whole), uint64(s.ranks.k)
	block := uint64(1) << max(bits.Len64(n/k)-1-bits.Len64((k-1)/4), 0)
	isPossible := func(variance float64) bool { return !math.Signbit(variance) && variance <= float64(n)*float64(n) }
	switch {
	case n <= 2*k || unfinished >= block:
		r.Fail("its weights don't fit its form")
	case !isPossible(h.compacted) || !isPossible(h.sampled):
		r.Fail("its record of errors is out of range")
	}
	if r.Err() != nil {
		return
	}
	if m.variance = h.compacted + h.sampled; unfinished > 1 || m.variance > 0 {
		h.sampled += float64(float64(unfinished) * float64(unfinished) / 4)
	}
	h.block = float64(block)
	m.items = withEnds(new(workspace).sortWeighted(rows), h.low, h.high)
}
