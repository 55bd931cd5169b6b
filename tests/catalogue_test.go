package tests

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/internal/bruteforce"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
	"github.com/sqlsketch/sqlsketch/tests/internal/logic"
)

// The rules for all functions, checked on each one in the catalogue.

// smallRows keeps every sketch exact. x is NULL in some rows, and w is NULL or 0.
const smallRows = `CREATE TABLE t AS SELECT i, i % 5 AS g, nullif(i * i % 23, 3) AS x, i % 7 AS y, nullif(i % 5 + i % 2, 4) AS w
	FROM @series(1, 120)`

// call returns a call with a function's required arguments. An argument is the
// one given by its name, or else a column of smallRows or an ordinary parameter.
func call(f *udf.Function, given map[string]string) string {
	ordinary := map[string]string{"u": "x", "v": "y", "p": "2", "k": "2", "n": "3", "phi": "0.1", "q": "0.4", "stretch": "3", "bins": "2", "amount": "w * 0.5", "g": "'1 / f'"}
	if strings.HasPrefix(f.Name, "negmoment") {
		ordinary["p"] = "-1"
	}
	var args []string
	for _, arg := range f.Args[:f.Required] {
		text := arg.Name
		for _, source := range []map[string]string{ordinary, given} {
			if other, ok := source[arg.Name]; ok {
				text = other
			}
		}
		args = append(args, text)
	}
	return f.Name + "(" + strings.Join(args, ", ") + ")"
}

// answer is an ordinary call, with a suffix such as an OVER clause. It reads a
// quantile sketch, whose bytes depend on the order of the rows.
func answer(f *udf.Function, suffix string) string {
	if strings.HasPrefix(f.Name, "quantile_sketch") {
		return "sketch_rank(" + call(f, nil) + suffix + ", 8)"
	}
	return call(f, nil) + suffix
}

func functionsWhere(keep func(*udf.Function) bool) []*udf.Function {
	return slices.DeleteFunc(slices.Clone(aggregates.Catalogue().Functions), func(f *udf.Function) bool { return !keep(f) })
}

func isOverRows(f *udf.Function) bool { return f.Bind != nil && f.Args[0].Input != udf.SketchColumn }

func sameRows(t *testing.T, db *engines.DB, query, reference string) {
	t.Helper()
	got, want := db.Rows(query), db.Rows(reference)
	same := func(a, b []any) bool { return logic.Show(a[0]) == logic.Show(b[0]) }
	if len(want) == 0 || !slices.EqualFunc(got, want, same) {
		t.Errorf("%s\ngives %.300s\n%s\ngives %.300s", query, fmt.Sprint(got), reference, fmt.Sprint(want))
	}
}

func TestEveryAggregateOverNoRows(t *testing.T) {
	zero := []string{"negmoment", "fk", "decreasing_sum", "approx_distinct", "distinct_est", "graph_components", "graph_triangles"}
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		db.Run(smallRows)
		for _, f := range functionsWhere(isOverRows) {
			want := "NULL"
			if slices.Contains(zero, strings.TrimSuffix(f.Name, "_weighted")) {
				want = "0"
			} else if f.Returns.Shape == udf.ListShape {
				want = "[]"
			}
			for _, rest := range []string{"FROM t WHERE i < 0", "FROM t WHERE x IS NULL", "FILTER (WHERE i < 0) FROM t GROUP BY g"} {
				query := "SELECT " + call(f, nil) + " " + rest
				if got := db.Rows(query)[0][0]; !logic.Matches(got, want) {
					t.Errorf("%s gives %v, want %s", query, got, want)
				}
			}
		}
	})
}

func TestEveryWeightIsRepeatedRows(t *testing.T) {
	plain := map[string]*udf.Function{}
	for _, f := range functionsWhere(isOverRows) {
		plain[f.Name] = f
	}
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		db.Run(smallRows + "; CREATE TABLE repeated AS SELECT x FROM t, @series(1, 5) AS copies WHERE copies.i <= w")
		for _, f := range functionsWhere(func(f *udf.Function) bool { return isOverRows(f) && f.Twin != "" }) {
			sameRows(t, db, "SELECT "+answer(f, "")+" FROM t", "SELECT "+answer(plain[f.Twin], "")+" FROM repeated")
			refused := map[string]string{"4611686018427387904": "passes 2^63 - 1", "2.5": "must be a whole number", "-1": "deletes=true"}
			if f.Twin == "count_sketch" {
				delete(refused, "-1")
			}
			if f.Args[1].TakesFractions {
				delete(refused, "2.5")
			}
			for w, want := range refused {
				query := "SELECT " + call(f, map[string]string{"w": w}) + " FROM t"
				if _, err := db.Try(query); err == nil || !strings.Contains(err.Error(), f.Name+": ") || !strings.Contains(err.Error(), want) {
					t.Errorf("%s: got %v, want %q", query, err, want)
				}
			}
		}
	})
}

// Each frame must give what a group of the same rows gives.
func TestEveryAggregateSlides(t *testing.T) {
	// These have many right answers, and the order of the merges picks one. So
	// checkSlidingGraphs holds their values to brute force.
	byOrder := []string{"graph_spanner", "graph_matching"}
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		db.Run(smallRows)
		for _, frame := range [][2]int{{0, 0}, {2, 0}, {45, 3}} {
			over := fmt.Sprintf(" OVER (ORDER BY i ROWS BETWEEN %d PRECEDING AND %d FOLLOWING)", frame[0], frame[1])
			for _, f := range functionsWhere(func(f *udf.Function) bool { return isOverRows(f) && !slices.Contains(byOrder, f.Name) }) {
				sameRows(t, db,
					fmt.Sprintf("SELECT r FROM (SELECT i, %s AS r FROM t) ORDER BY i", answer(f, over)),
					fmt.Sprintf("SELECT r FROM (SELECT j, %s AS r FROM t JOIN (SELECT i AS j FROM t) ON i BETWEEN j - %d AND j + %d GROUP BY j) ORDER BY j",
						answer(f, ""), frame[0], frame[1]))
			}
			checkSlidingGraphs(t, db, over, frame)
		}
	})
}

func checkSlidingGraphs(t *testing.T, db *engines.DB, over string, frame [2]int) {
	const edges = "(SELECT i, x % 11 AS u, y AS v, 1 + g AS w FROM t)" // few enough nodes for brute force
	query := "SELECT i AS id, " + fmt.Sprintf(graphCalls, over) + ", count(u)" + over + " AS edges FROM " + edges
	if n := engines.Get[int](db, "SELECT count(*) FROM ("+query+") WHERE (edges = 0) <> (plain IS NULL) OR edges = 0 AND @length(s3) <> 0"); n != 0 {
		t.Errorf("%s: %d frames have edges and no result, or the reverse", over, n)
	}
	rows := db.Rows("SELECT u, v, w, i FROM " + edges + " WHERE u IS NOT NULL")
	checkGraphAnswers(t, db, "SELECT * FROM ("+query+") WHERE edges > 0", func(id int) (input []bruteforce.Edge) {
		for _, row := range rows {
			if i := int(cellNumber(row[3])); id-frame[0] <= i && i <= id+frame[1] {
				input = append(input, bruteforce.Edge{U: int(cellNumber(row[0])), V: int(cellNumber(row[1])), Weight: cellNumber(row[2])})
			}
		}
		return input
	})
}

func TestEveryReaderOnEveryKind(t *testing.T) {
	builders := functionsWhere(func(f *udf.Function) bool { return isOverRows(f) && f.Twin == "" && f.Returns.Shape == udf.BlobShape })
	readers := functionsWhere(func(f *udf.Function) bool {
		return f.Bind == nil && len(f.Args) > 0 && f.Args[0].Input == udf.SketchColumn
	})
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		db.Run(smallRows)
		for _, builder := range builders {
			db.Run(fmt.Sprintf("CREATE TABLE one_%s AS SELECT %s AS s, 1 AS x, 1 AS y FROM t", builder.Name, call(builder, nil)))
		}
		for _, f := range readers {
			null := "SELECT " + call(f, map[string]string{"s": "NULL", "a": "NULL", "b": "NULL", "blob": "NULL"}) + " FROM t"
			if got := db.Rows(null)[0][0]; got != nil {
				t.Errorf("%s gives %v", null, got)
			}
			var answering []string
			var refusals []error
			for _, builder := range builders {
				rows, err := db.Try("SELECT " + call(f, map[string]string{"a": "s", "b": "s", "blob": "s"}) + " FROM one_" + builder.Name)
				if err != nil {
					refusals = append(refusals, err)
				} else if rows[0][0] != nil {
					answering = append(answering, builder.Name)
				}
			}
			if len(answering) == 0 || len(answering)+len(refusals) != len(builders) {
				t.Errorf("%s answers for %v, and refuses with %v", f.Name, answering, refusals)
			}
			for _, err := range refusals {
				_, advice, _ := strings.Cut(err.Error(), "build it with")
				named := slices.ContainsFunc(answering, func(name string) bool { return strings.Contains(advice, name) })
				if !named && !strings.Contains(err.Error(), "deletes=true") {
					t.Errorf("%q names none of %v", err, answering)
				}
			}
		}
	})
}

func TestEveryParameterIsChecked(t *testing.T) {
	engines.Each(t, func(t *testing.T, db *engines.DB) {
		db.Run(smallRows)
		for _, f := range functionsWhere(isOverRows) {
			for i, arg := range f.Args {
				if arg.Input != udf.NumberParam && arg.Input != udf.NumbersParam {
					continue
				}
				upTo := *f
				upTo.Required = max(f.Required, i+1)
				for text, shown := range map[string]string{"'nan'": "NaN", "'inf'": "+Inf", "'-inf'": "-Inf"} {
					query := "SELECT " + call(&upTo, map[string]string{arg.Name: text}) + " FROM t"
					_, err := db.Try(query)
					if message := fmt.Sprint(err); !strings.Contains(message, f.Name+": "+arg.Name+" must be ") || !strings.Contains(message, "got "+shown) {
						t.Errorf("%s: got %v", query, err)
					}
				}
			}
		}
	})
}
