package profile

import (
	"context"
	"fmt"
	"strings"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/textfile"
)

// Types of a column whose file declares none.
const (
	textType   = "text"
	numberType = "number"
	mixedType  = "mixed"
	emptyType  = "empty"
)

// scan is the one query that builds every sketch.
type scan struct {
	results []string
	targets []any
}

func (s *scan) add(target any, format string, args ...any) {
	s.results, s.targets = append(s.results, fmt.Sprintf(format, args...)), append(s.targets, target)
}

// values sketches a column's values as they are.
func (s *scan) values(c *Column, value string) {
	s.add(&c.freq, "freq_sketch(%s)", value)
	s.add(&c.heavy, "heavy_sketch(%s)", value)
}

func (s *scan) quantiles(c *Column, number string) {
	s.add(&c.quantile, "quantile_sketch(%s)", number)
	s.add(&c.numbers, "count(%s)", number)
}

// text sketches column i of a text file, given as ti and, if it may hold numbers,
// as ni too. Each value is a number or text by itself, so one that the sample
// didn't foresee is neither lost nor converted. Numbers that a DOUBLE would round
// together, such as long IDs, are told apart by their text.
func (s *scan) text(c *Column, i int) {
	t, n := fmt.Sprint("t", i), fmt.Sprint("n", i)
	if !c.numeric {
		s.values(c, t)
		return
	}
	const union = "sketch_union(%[1]s(CASE WHEN abs(%[2]s) < 9007199254740992 THEN %[2]s END), " +
		"%[1]s(CASE WHEN abs(%[2]s) < 9007199254740992 THEN NULL ELSE %[3]s END))"
	s.add(&c.freq, union, "freq_sketch", n, t)
	s.add(&c.heavy, union, "heavy_sketch", n, t)
	s.quantiles(c, n)
	s.add(&c.stray, "min(CASE WHEN %s IS NULL THEN %s END)", n, t)
}

func (j *job) run(ctx context.Context, db *engine.DB, s *scan, from string) error {
	if j.Progress != nil {
		j.meter.follow(db.Meter(ctx))
		defer j.meter.follow(nil)
	}
	s.add(&j.Rows, "count(*)")
	return db.QueryRowContext(ctx, "SELECT "+strings.Join(s.results, ", ")+" FROM "+from).Scan(s.targets...)
}

// orNull returns SQL for text that is NULL where -null says so.
func (j *job) orNull(text string) string {
	if len(j.Nulls) == 0 {
		return text
	}
	literals := make([]string, len(j.Nulls))
	for i, null := range j.Nulls {
		literals[i] = engine.Literal(null)
	}
	return fmt.Sprintf("CASE WHEN %[1]s NOT IN (%[2]s) THEN %[1]s END", text, strings.Join(literals, ", "))
}

// asNumber returns SQL for the DOUBLE that text spells, else NULL. A bare cast
// would also take 007, 1_000 and the word "nan".
func asNumber(text string, n *textfile.Notation) string {
	digits := text
	for _, separator := range n.Groups {
		digits = fmt.Sprintf("replace(%s, %s, '')", digits, engine.Literal(string(separator)))
	}
	if n.Reads("−1") {
		digits = fmt.Sprintf("replace(%s, '−', '-')", digits)
	}
	if n.Mark != "." {
		digits = fmt.Sprintf("replace(%s, %s, '.')", digits, engine.Literal(n.Mark))
	}
	return fmt.Sprintf("CASE WHEN regexp_full_match(%s, %s) THEN TRY_CAST(%s AS DOUBLE) END", text, engine.Literal(n.Pattern), digits)
}

// census counts the kinds of value in a sample of a column.
type census struct {
	numbers, words, codes, decorated int
	example                          string // of a decorated number
}

func (c *census) add(text string) {
	switch {
	case text == "":
	case textfile.LooksNumeric(text):
		c.numbers++
	case textfile.LooksLikeCode(text):
		c.codes++
	case textfile.LooksMissing(text):
	default:
		if c.words++; textfile.LooksDecorated(text) {
			c.decorated, c.example = c.decorated+1, text
		}
	}
}

// numeric reports whether to look for numbers in the column. Among codes or
// words, 1.10 and 1.1 are two values.
func (c *census) numeric() bool { return c.codes == 0 && c.numbers >= c.words }

func (j *job) addTextColumn(name string, sample *census) {
	j.Columns = append(j.Columns, &Column{Name: name, numeric: sample.numeric()})
	if !sample.numeric() && 2*sample.decorated > sample.words {
		j.note("column %q has numbers with a unit or an unusual sign, such as %q; it is read as text, with no quantiles", name, sample.example)
	}
}
