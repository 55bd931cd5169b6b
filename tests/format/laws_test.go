package format

import (
	"bytes"
	"flag"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

// The laws are seeded and quick, unless rapid's own flags say otherwise.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "12", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// parts is a form's rows, or fewer, shuffled and cut in three.
type parts struct {
	form
	all     [][]any
	rows    [3][][]any
	a, b, c []byte
}

func drawParts(t *rapid.T, f form, rows [][]any) parts {
	n := rapid.OneOf(rapid.Just(len(rows)), rapid.IntRange(min(3, len(rows)), len(rows))).Draw(t, "rows")
	p := parts{form: f, all: rows[:n]}
	shuffled := slices.Clone(p.all)
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "order"), 0))
	rng.Shuffle(n, func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	first := rapid.IntRange(0, n).Draw(t, "first cut")
	second := rapid.IntRange(first, n).Draw(t, "second cut")
	p.rows = [3][][]any{shuffled[:first], shuffled[first:second], shuffled[second:]}
	p.a, p.b, p.c = f.build(t, p.rows[0]), f.build(t, p.rows[1]), f.build(t, p.rows[2])
	return p
}

// equivalent checks that sketches of all the rows agree as far as their kind
// promises: in their bytes, or else in their rows and their guarantees.
func (p parts) equivalent(t *rapid.T, law string, sketches ...[]byte) {
	for _, s := range sketches {
		if p.Canonical && !bytes.Equal(s, sketches[0]) {
			t.Fatalf("%s: the bytes differ", law)
		}
		if got, want := must.Get(scalar("sketch_rows", s)), must.Get(scalar("sketch_rows", sketches[0])); got != want {
			t.Fatalf("%s: %v rows, and %v", law, got, want)
		}
		if !p.Canonical {
			if err := p.Check(s, p.all); err != nil {
				t.Fatalf("%s: %v", law, err)
			}
		}
	}
}

func (p parts) roundTrip(t *rapid.T) {
	for _, s := range [][]byte{p.a, p.b, p.c} {
		if !bytes.Equal(union(t, s, nil), s) {
			t.Fatalf("decoding and encoding changed the bytes")
		}
	}
}

func (p parts) emptyIsIdentity(t *rapid.T) {
	empty := p.build(t, nil)
	if !bytes.Equal(union(t, p.c, empty), p.c) {
		t.Fatalf("merging in an empty sketch changed the bytes")
	}
	p.all = p.rows[2]
	p.equivalent(t, "identity", p.c, union(t, empty, p.c))
}

func (p parts) mergeInAnyOrder(t *rapid.T) {
	p.equivalent(t, "order, association and commutation", p.build(t, p.all),
		union(t, union(t, p.a, p.b), p.c), union(t, p.a, union(t, p.b, p.c)), union(t, p.c, union(t, p.b, p.a)))
}

// liveMerge merges states that were never stored, as DuckDB's threads do.
func (p parts) liveMerge(t *rapid.T) {
	original := must.Get(aggregate(p.Builder, p.Params, p.rows[0]))
	merged := original.Clone()
	for i, before := range [][]byte{p.b, p.c} {
		input := must.Get(aggregate(p.Builder, p.Params, p.rows[i+1]))
		if err := merged.Merge(input); err != nil {
			t.Fatalf("%v", err)
		}
		if !bytes.Equal(encode(t, input), before) {
			t.Fatalf("merging changed its input")
		}
	}
	if !bytes.Equal(encode(t, original), p.a) {
		t.Fatalf("changing a clone changed the original")
	}
	p.equivalent(t, "live merge", union(t, union(t, p.a, p.b), p.c), encode(t, merged))
}

func (p parts) coarserSizeWins(t *rapid.T) {
	if p.Coarser == nil {
		return
	}
	coarse := p.form
	coarse.Params = p.Coarser
	fine, rest := union(t, p.a, p.b), coarse.build(t, p.rows[2])
	p.form = coarse
	sketches := [][]byte{union(t, fine, rest), union(t, rest, fine)}
	if p.Canonical {
		p.equivalent(t, "different sizes", append(sketches, coarse.build(t, p.all))...)
		return
	}
	for _, s := range sketches {
		if got, want := must.Get(scalar("sketch_rows", s)), must.Get(scalar("sketch_rows", p.build(t, p.all))); got != want {
			t.Fatalf("different sizes: %v rows, want %v", got, want)
		}
	}
}

func TestLaws(t *testing.T) {
	for _, f := range forms {
		if f.Make != nil {
			continue
		}
		t.Run(f.Name, func(t *testing.T) {
			if !f.Canonical && f.Check == nil {
				t.Fatal("a form that isn't canonical needs a Check")
			}
			rows := f.rows()
			rapid.Check(t, func(t *rapid.T) {
				p := drawParts(t, f, rows)
				p.roundTrip(t)
				p.emptyIsIdentity(t)
				p.mergeInAnyOrder(t)
				p.liveMerge(t)
				p.coarserSizeWins(t)
			})
		})
	}
}
