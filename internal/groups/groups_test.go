package groups

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/cells"
	"github.com/sqlsketch/sqlsketch/internal/memory"
	"github.com/sqlsketch/sqlsketch/internal/spill"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// exactState counts each item, by its text.
type exactState struct{ counts map[string]int64 }

func (s *exactState) Add(rows *udf.Batch) error {
	for i, key := range rows.Keys(0) {
		item, weight := rows.Items(0).Value(i), int64(1)
		if weights := rows.Weights(); weights != nil {
			weight = weights[i]
		}
		if item.Key != key || item.Kind == value.KindText && value.TextBytesKey(item.Bytes) != key {
			return fmt.Errorf("%v has the wrong key", item)
		}
		s.counts[item.String()] += weight
	}
	return nil
}

func (s *exactState) Merge(other udf.State) error {
	for item, n := range other.(*exactState).counts {
		s.counts[item] += n
	}
	return nil
}

func (s *exactState) Clone() udf.State     { return &exactState{maps.Clone(s.counts)} }
func (s *exactState) Size() int            { return 32 * len(s.counts) }
func (s *exactState) Result() (any, error) { return s.counts, nil }

// textColumn is a source that has cells, as a VARCHAR vector does.
type textColumn struct {
	value.Values
	cells []value.Cell
}

func (c *textColumn) Cells() []value.Cell { return c.cells }

func randomRows(rng *rand.Rand, kind string, columns []udf.Arg, n, universe int) (*udf.Batch, value.Values) {
	rows, items, text := &udf.Batch{Args: columns}, make(value.Values, n), make([]value.Cell, n)
	for i := range items {
		x := rng.IntN(universe)
		padded := []byte(fmt.Sprint(x, strings.Repeat("-", []int{0, 9, 25, 0, 300, 11, 0, 1500}[x%8]), "....spare...."))
		switch items[i] = value.TextBytes(padded[:len(padded)-13]); {
		case kind == "integers":
			items[i] = value.Int(int64(x))
		case kind == "mixed" && x%3 == 0:
			items[i] = value.Float(float64(x) + 0.5)
		}
		text[i] = cells.Of(unsafe.Pointer(&padded[0]), uint64(len(items[i].Bytes)))
		rows.Words[0], rows.Words[1] = append(rows.Words[0], uint64(items[i].Key)), append(rows.Words[1], uint64(1+x%3))
	}
	if rows.SetItems(0, items); kind == "text" {
		rows.SetItems(0, &textColumn{items, text})
	}
	return rows, items
}

// The host's calls come in any order, and cohorts are parked between them.
func TestGroupsMatchExactCounts(t *testing.T) {
	for seed := range uint64(36) {
		rng := rand.New(rand.NewPCG(seed, 1))
		kind, universe := []string{"integers", "text", "mixed"}[seed%3], []int{5, 60, 3000}[seed/3%3]
		a := &Aggregate{Owner: 1, Packed: kind != "integers", Columns: []udf.Arg{{Input: udf.ItemColumn}, {Input: udf.WeightColumn}}[:1+seed/9%2],
			Binding: &udf.Binding{Prototype: &exactState{map[string]int64{}}, Growth: udf.Growth{ExactValues: 64, FullBytes: 8 << 10}}}
		all, want := make([]Group, 40), make([]map[string]int64, 40)
		for i := range want {
			want[i] = map[string]int64{}
		}
		var c Call
		for step := range 400 {
			i, j := rng.IntN(len(all)), rng.IntN(len(all))
			var err error
			c.Begin(uintptr(rng.IntN(4)))
			switch op := rng.IntN(12); {
			case op < 4:
				rows, items := randomRows(rng, kind, a.Columns, 1+rng.IntN(2<<rng.IntN(9)), universe)
				targets := make([]*Group, len(items))
				for row, item := range items {
					g := (i + rng.IntN(1+op*op)) % len(all)
					targets[row] = &all[g]
					want[g][item.String()] += []int64{1, int64(rows.Words[1][row])}[len(a.Columns)-1]
				}
				if c.IsDirect(targets, a) {
					err = c.AddDirect(targets[0], rows)
				} else {
					err = c.Add(targets, rows, a)
				}
			case op < 7 && i != j:
				err = c.Merge([]*Group{&all[i]}, []*Group{&all[j]})
				for item, n := range want[j] {
					want[i][item] += n
				}
			case op < 10:
				var got any
				if got, err = c.Result(&all[i], map[string]int64{}); err == nil && !maps.Equal(got.(map[string]int64), want[i]) {
					t.Fatalf("seed %d, step %d: group %d is wrong", seed, step, i)
				}
			default:
				c.Destroy([]*Group{&all[i]})
				all[i], want[i] = Group{}, map[string]int64{}
			}
			if c.End(); err != nil {
				t.Fatalf("seed %d, step %d: %v", seed, step, err)
			}
			if step%50 == 49 && parkWhile(func(*cohort) bool { return true }, func() bool { return true }) && memory.Used() != 0 && janitor.parking.Load() == 0 {
				t.Fatalf("seed %d: %d bytes are left after parking", seed, memory.Used())
			}
		}
		for i := range all {
			c.Destroy([]*Group{&all[i]})
		}
		c.End()
		if inFile, _ := spill.Room(); Live() != 0 || memory.Used() != 0 || inFile != 0 {
			t.Fatalf("seed %d: %d cohorts are left, with %d bytes and %d in the file", seed, Live(), memory.Used(), inFile)
		}
	}
}

func TestKernelsAppendAsThePortableCodeDoes(t *testing.T) {
	for seed := range uint64(200) {
		run := func(words func([]*Group, [][]uint64, uint64, pages, *[stretch]uint8) int,
			texts func([]*Group, []value.Cell, uint64, pages) int) (contents []string) {
			rng, co := rand.New(rand.NewPCG(seed, 2)), &cohort{id: 7}
			all, groups := make([]Group, 9), make([]*Group, stretch)
			for i := range all {
				if all[i].cohort = 7 + uint64(i/8); i%3 > 0 {
					all[i].inline, all[i].newest = outside, co.arena.extend(0, smallestBlock+rng.IntN(6))
				}
			}
			rows, items := randomRows(rng, "text", nil, stretch, 4)
			for i := range groups {
				groups[i] = &all[rng.IntN(len(all))]
			}
			var late [stretch]uint8
			if seed%2 == 0 {
				columns := make([][]uint64, 1+rng.IntN(udf.MaxColumns))
				for i := range stretch * len(columns) {
					columns[i/stretch] = append(columns[i/stretch], rng.Uint64())
				}
				contents = append(contents, string(late[:words(groups, columns, 7, co.arena.pages(), &late)]))
			}
			for i := 0; i < len(items) && seed%2 == 1; i++ {
				i += texts(groups[i:], rows.Source(0).(TextSource).Cells()[i:], 7, co.arena.pages())
				contents = append(contents, fmt.Sprint(i))
			}
			for i := range all {
				var r rowBuffers
				r.join(co, &all[i])
				contents = append(contents, string(r.joined))
			}
			return contents
		}
		if !slices.Equal(run(appendWords, appendTexts), run(appendEachWord, appendEachText)) {
			t.Fatalf("seed %d: they differ", seed)
		}
	}
}
