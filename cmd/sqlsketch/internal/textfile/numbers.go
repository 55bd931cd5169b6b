package textfile

import (
	"regexp"
	"strings"
	"unicode/utf8"
)

// Notation is a way to write numbers. In none does a number start with a spare
// zero: 007 is a code, and differs from 7.
type Notation struct {
	Pattern string // for RE2, in Go and in DuckDB
	Mark    string // the decimal mark
	Groups  string // the characters that may separate thousands
	match   *regexp.Regexp
}

const spaces = " \u00a0\u202f'’"

// The notations.
var (
	Whole = newNotation(`[-+]?(?:0|[1-9]\d*)`, ".", "")
	Plain = newNotation(`[-+]?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,3})?`, ".", "")
	Point = grouped(".", ","+spaces)
	Comma = grouped(",", "."+spaces)
)

func grouped(mark, groups string) *Notation {
	m := regexp.QuoteMeta(mark)
	return newNotation(`[-+−]?(?:(?:0|[1-9]\d*|[1-9]\d{0,2}(?:[`+groups+`]\d{3})+)(?:`+m+`\d+)?|`+m+`\d+)(?:[eE][-+]?\d{1,3})?`, mark, groups)
}

func newNotation(pattern, mark, groups string) *Notation {
	return &Notation{pattern, mark, groups, regexp.MustCompile("^(?:" + pattern + ")$")}
}

// Reads reports whether text is a number in the notation.
func (n *Notation) Reads(text string) bool { return n.match.MatchString(text) }

var (
	missing   = regexp.MustCompile(`(?i)^(?:n/?a|n\.a\.|[-+]?nan|[-+]?inf(?:inity)?|null|none|nil|\\N|[-–?.]+|#[A-Z/0]+[!?]?)$`)
	totals    = regexp.MustCompile(`(?i)^(?:(?:grand |sub)?totals?|sum|summe|gesamt|totale|totaal|合計|合计|итого):?$`)
	code      = regexp.MustCompile(`^0\d+$`)
	decorated = regexp.MustCompile(`^(?:[-−(]?\p{Sc} ?-?\d[\d.,]*\)?|\(\d[\d.,]*\)?|-?\d[\d.,]*(?:-| ?[%\p{Sc}]| [\pL°/]{1,5}))$`)
)

// LooksNumeric reports whether text is a number in some notation.
func LooksNumeric(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return strings.ContainsRune("0123456789+-−.,", first) && (Plain.Reads(text) || Point.Reads(text) || Comma.Reads(text))
}

// LooksMissing reports whether text is a common way to write "no value".
func LooksMissing(text string) bool { return missing.MatchString(text) }

// LooksLikeCode reports whether text is digits with a leading zero.
func LooksLikeCode(text string) bool { return code.MatchString(text) }

// LooksDecorated reports whether text is a number with a unit or an unusual sign.
func LooksDecorated(text string) bool { return decorated.MatchString(text) }
