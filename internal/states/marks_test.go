package states

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// bitset is a state whose result is its distinct rows in order, then the number
// of all. Its bits move whenever they may, so a stale address loses rows.
type bitset struct {
	words []uint64
	rows  uint64
}

func (b *bitset) reach(position uint64) {
	b.words = slices.Concat(b.words, make([]uint64, max(0, int(position/64)+8-len(b.words))))
}

func (b *bitset) Add(rows *udf.Batch) error {
	b.reach(slices.Max(rows.Words[0]))
	for _, row := range rows.Words[0] {
		b.words[row/64] |= 1 << (row % 64)
	}
	return b.CountRows(uint64(rows.Len()))
}

func (b *bitset) Merge(other udf.State) error {
	o := other.(*bitset)
	b.reach(64 * uint64(max(len(o.words)-8, 0)))
	for i, word := range o.words {
		b.words[i] |= word
	}
	return b.CountRows(o.rows)
}

func (b *bitset) Bits(position uint64) []uint64 {
	if b.rows < 200 {
		return nil
	}
	if position/64 >= uint64(len(b.words)) {
		b.reach(position)
	}
	return b.words
}

func (b *bitset) Locate(positions, words []uint64) { copy(positions, words) }
func (b *bitset) CountRows(n uint64) error         { b.rows += n; return nil }
func (b *bitset) Clone() udf.State                 { return &bitset{slices.Clone(b.words), b.rows} }
func (b *bitset) Size() int                        { return 8 * len(b.words) }

func (b *bitset) Result() (any, error) {
	var rows []uint64
	for row := range 64 * uint64(len(b.words)) {
		if b.words[row/64]>>(row%64)&1 != 0 {
			rows = append(rows, row)
		}
	}
	return append(rows, b.rows), nil
}

// newMarkingHost starts its first groups marking.
func newMarkingHost(t *testing.T, groups, large int) *host {
	h := newHost(t, groups, 1)
	h.blank = &bitset{}
	for g := range large {
		if h.must(h.update(slices.Repeat([]int{g}, 400)...)); h.groups[g].used != marking {
			t.Fatal("400 rows didn't start a group marking")
		}
	}
	return h
}

func (h *host) verifyBits(g int) {
	want := append(slices.Compact(slices.Sorted(slices.Values(h.want[g]))), uint64(len(h.want[g])))
	if len(h.want[g]) > 0 && !slices.Equal(h.result(g), want) {
		h.Fatalf("group %d doesn't have its %d rows", g, len(h.want[g]))
	}
}

func TestMarkingGroupsKeepTheirRows(t *testing.T) {
	for seed := range uint64(12) {
		t.Run("", func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 0))
			h := newMarkingHost(t, 8, 3)
			for range 400 {
				switch g, action := rng.IntN(len(h.groups)), rng.IntN(12); {
				case action < 1 || len(h.want[g]) > 5000:
					h.verifyBits(g)
					h.clear(g)
				case action < 2:
					h.verifyBits(g)
				case action < 3:
					Tick()
				case action < 4 && h.groups[g].Handle != 0:
					h.rows++
					h.want[g] = append(h.want[g], h.rows)
					h.must(func() error {
						return h.ledger.Add(&h.groups[g], &udf.Batch{Args: h.columns, Words: [udf.MaxColumns][]uint64{{h.rows}}})
					})
				case action < 6:
					h.merge(g, rng.IntN(len(h.groups)))
				default:
					targets := make([]int, 1+rng.IntN(1<<rng.IntN(10)))
					for i := range targets {
						targets[i] = rng.IntN(g + 1)
					}
					h.must(h.update(targets...))
				}
			}
			for g := range h.groups {
				h.verifyBits(g)
				h.clear(g)
			}
		})
	}
}

func TestReclaimedBitsAreAnError(t *testing.T) {
	h := newMarkingHost(t, 1, 1)
	Sweep(func() map[Owner]bool { return map[Owner]bool{testOwner: true} })
	if message, want := h.try(h.update(0)), "test: "+reclaimed.(udf.Abort).Err.Error(); message != want {
		t.Errorf("got %q", message)
	}
	h.clear(0)
}

// Otherwise a running query's largest groups would be the first to be reclaimed.
func TestMarkingCountsAsWriting(t *testing.T) {
	h := newMarkingHost(t, 1, 1)
	Tick()
	if h.must(h.update(0)); h.groups[0].Handle.slot().written != clock.Load() {
		t.Error("the state looks idle")
	}
	h.clear(0)
}

func TestMarkMatchesThePortableLoop(t *testing.T) {
	const count = 8
	var outcomes [2][]uint64
	for i, mark := range []func([]*Group, []uint64, *Group, uint64, *[fillStretch]uint8) int{mark, markEach} {
		h := newMarkingHost(t, count, count-2)
		h.must(h.update(count-1, count-1))
		h.groups[1].Params++
		h.groups[2].marks().era--
		rng := rand.New(rand.NewPCG(1, 1))
		for _, n := range []int{0, 1, 100, fillStretch} {
			var late [fillStretch]uint8
			groups, positions := make([]*Group, n), make([]uint64, n)
			for j := range groups {
				groups[j], positions[j] = &h.groups[rng.IntN(count)], rng.Uint64N(h.rows)
			}
			for _, row := range late[:mark(groups, positions, &h.groups[0], currentEra(), &late)] {
				outcomes[i] = append(outcomes[i], uint64(row))
			}
		}
		for g := range count {
			outcomes[i] = append(outcomes[i], h.result(g)...)
			h.clear(g)
		}
	}
	if !slices.Equal(outcomes[0], outcomes[1]) {
		t.Error("the groups or the late rows differ")
	}
}
