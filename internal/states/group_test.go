package states

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/memory"
	"github.com/sqlsketch/sqlsketch/internal/udf"
)

// recorder is a state whose result is all its rows. Column c of row r is r + c.
type recorder struct{ rows []uint64 }

func (r *recorder) Add(rows *udf.Batch) error {
	for c := range rows.Args {
		for i, word := range rows.Words[c] {
			if word != rows.Words[0][i]+uint64(c) {
				return errors.New("a row has another's column")
			}
		}
	}
	r.rows = append(r.rows, rows.Words[0]...)
	return nil
}

func (r *recorder) Merge(o udf.State) error {
	r.rows = append(r.rows, o.(*recorder).rows...)
	return nil
}
func (r *recorder) Clone() udf.State     { return &recorder{slices.Clone(r.rows)} }
func (r *recorder) Size() int            { return 8 * len(r.rows) }
func (r *recorder) Result() (any, error) { return slices.Clone(r.rows), nil }
func (r *recorder) Reset() bool          { r.rows = r.rows[:0]; return true }

// host drives some groups as an engine would, and knows what each must hold.
type host struct {
	*testing.T
	ledger  Ledger
	blank   udf.State
	columns []udf.Arg
	groups  []Group
	want    [][]uint64
	rows    uint64
}

const testOwner = 1

func newHost(t *testing.T, groups, width int) *host {
	t.Cleanup(func() {
		if Live() != 0 || memory.Used() != 0 {
			t.Errorf("%d states and pages still hold %d bytes", Live(), memory.Used())
		}
	})
	return &host{T: t, blank: &recorder{}, columns: make([]udf.Arg, width), groups: make([]Group, groups), want: make([][]uint64, groups)}
}

func (h *host) try(call func() error) (message string) {
	return (&udf.Function{Name: "test"}).Guard(func() (err error) {
		h.ledger.Begin(testOwner)
		defer func() { err = errors.Join(err, h.ledger.End()) }()
		return call()
	})
}

func (h *host) must(call func() error) {
	if message := h.try(call); message != "" {
		h.Fatal(message)
	}
}

func (h *host) update(targets ...int) func() error {
	return func() error {
		rows, groups := udf.Batch{Args: h.columns}, []*Group{}
		for _, g := range targets {
			h.rows += udf.MaxColumns
			for c := range h.columns {
				rows.Words[c] = append(rows.Words[c], h.rows+uint64(c))
			}
			groups, h.want[g] = append(groups, &h.groups[g]), append(h.want[g], h.rows)
		}
		return h.ledger.Scatter(groups, &rows, func(some []*Group) error {
			for _, g := range some {
				if g.Handle == 0 {
					g.Handle = h.ledger.KeepPrototype(h.blank)
				}
			}
			return nil
		})
	}
}

func (h *host) merge(into, from int) {
	if into != from && h.groups[from].Handle != 0 {
		h.must(func() error { return h.ledger.Merge(&h.groups[into], &h.groups[from], h.columns) })
		h.want[into] = append(h.want[into], h.want[from]...)
	}
}

func (h *host) result(g int) (rows []uint64) {
	if h.groups[g].Handle != 0 {
		h.must(func() error {
			result, err := h.ledger.Result(&h.groups[g], h.columns)
			rows, _ = result.([]uint64)
			return err
		})
	}
	return rows
}

func (h *host) clear(g int) {
	h.must(func() error { h.ledger.Clear(&h.groups[g]); return nil })
	h.want[g] = nil
}

func TestGroupsKeepTheirRows(t *testing.T) {
	for seed := range uint64(24) {
		t.Run("", func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 0))
			h := newHost(t, 12, 1+int(seed%udf.MaxColumns))
			verify := func(g int) {
				if !slices.Equal(slices.Sorted(slices.Values(h.result(g))), slices.Sorted(slices.Values(h.want[g]))) {
					t.Fatalf("group %d doesn't have its %d rows", g, len(h.want[g]))
				}
			}
			for range 1500 {
				switch g, action := rng.IntN(len(h.groups)), rng.IntN(10); {
				case action < 3 || len(h.want[g]) > 5000:
					verify(g)
					h.clear(g)
				case action < 4:
					verify(g)
				case action < 7:
					h.merge(g, rng.IntN(len(h.groups)))
				default:
					targets := make([]int, 1+rng.IntN(1<<rng.IntN(4+int(seed)/3)))
					for i := range targets {
						targets[i] = rng.IntN(g + 1)
					}
					h.must(h.update(targets...))
				}
			}
			for g := range h.groups {
				verify(g)
				h.clear(g)
			}
		})
	}
}

// A greedy sketch gives other answers for another ORDER BY.
func TestRowsKeepTheirOrder(t *testing.T) {
	for width := 1; width <= udf.MaxColumns; width++ {
		h := newHost(t, 1, width)
		for _, n := range []int{1, 4, 5, 17, 18, 131, 132, 3000} {
			h.must(h.update(make([]int, n)...))
			if !slices.Equal(h.result(0), h.want[0]) {
				t.Errorf("%d rows of %d columns changed places", n, width)
			}
			h.clear(0)
		}
	}
}

func TestSeizedBlocksAreAnError(t *testing.T) {
	for _, n := range []int{6, 200} {
		h := newHost(t, 2, 1)
		h.must(h.update(make([]int, n)...))
		Sweep(func() map[Owner]bool { return map[Owner]bool{testOwner: true} })
		h.must(h.update(slices.Repeat([]int{1}, n)...)) // takes the same page
		if message, want := h.try(h.update(0, 0, 0, 0)), "test: "+reclaimed.(udf.Abort).Err.Error(); message != want {
			t.Errorf("after %d rows: got %q", n, message)
		}
		h.clear(0)
		if !slices.Equal(h.result(1), h.want[1]) {
			t.Errorf("after %d rows, the page's new holder lost its own", n)
		}
		h.clear(1)
	}
}

func TestFillMatchesThePortableLoop(t *testing.T) {
	const count = 140
	var outcomes [2][]uint64
	for i, fill := range []func([]*Group, []uint64, *[fillStretch]uint8) int{fill, fillEach} {
		h := newHost(t, count, 1)
		for g := range count {
			h.must(h.update(slices.Repeat([]int{g}, 1+2*g)...))
		}
		rng := rand.New(rand.NewPCG(1, 1))
		for range 4 {
			var late [fillStretch]uint8
			groups, words := make([]*Group, fillStretch), make([]uint64, fillStretch)
			for j := range groups {
				groups[j], words[j] = &h.groups[rng.IntN(count)], rng.Uint64()
			}
			for _, row := range late[:fill(groups, words, &late)] {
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
