package squares

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// plain is the table by its definition.
type plain [Rows][]int64

func (p *plain) add(hash uint64, w int64) {
	for row, shift := range rowShifts {
		if p[row] == nil {
			p[row] = make([]int64, Buckets(0))
		}
		p[row][int(hash)&(Buckets(0)-buckets)+int(hash>>shift%buckets)] += w
	}
}

func TestKernelsAndMergesAgreeWithTheDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	values, hashes := make([]uint64, 20_000), make([]uint64, 100_000)
	for i := range values {
		values[i] = rng.Uint64()
	}
	var want plain
	for i := range hashes {
		hashes[i] = values[rng.IntN(1+rng.IntN(1<<rng.IntN(15)))]
		want.add(hashes[i], 1)
	}
	got, large := New(0), New(MinWidth+2)
	got.AddAll(hashes[:50_000], nil)
	large.AddAll(hashes[50_000:], nil)
	weights := make([]int64, len(hashes))
	for i, hash := range hashes {
		weights[i] = 1 + rng.Int64N(140)
		want.add(hash, weights[i])
	}
	got.AddAll(hashes, weights)
	for i, hash := range values[:3000] {
		w := int64(1)<<(i%40) + int64(i%130)
		want.add(hash, w)
		large.Add(hash, w)
	}
	folded := large.Clone()
	folded.Fold(0)
	folded.Merge(got)
	got.Merge(large)
	folded.Clone().Release()
	set := New(0)
	for row := range Rows {
		set.SetRow(row, want[row])
	}
	for name, table := range map[string]*Table{"merged": got, "folded": folded, "set": set} {
		for row := range Rows {
			if !slices.Equal(table.Row(row, make([]int64, table.Buckets())), want[row]) || !table.RowsAgree() {
				t.Errorf("%s: row %d differs", name, row)
			}
		}
	}
}

func TestSquaresOfBytes(t *testing.T) {
	for word, want := range map[uint64]int64{0: 0, 0x0102030405060708: 204, 0x7f7f7f7f7f7f7f7f: 8 * 127 * 127} {
		if got := squaresOfBytes(word); got != want {
			t.Errorf("%#x gives %d, want %d", word, got, want)
		}
	}
}
