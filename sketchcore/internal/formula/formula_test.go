package formula

import (
	"math"
	"strings"
	"testing"
)

func TestValues(t *testing.T) {
	const f = 3.0
	for text, want := range map[string]float64{
		"exp(-f / 4)": math.Exp(-f / 4), "1 / LN(2 + F)": 1 / math.Log(5), "pow(f, -0.5)": 1 / math.Sqrt(f),
		"1/2": 0.5, "10 - f - 2": 5, "36 / f / 2": 6, "1 + 2 * f": 7, "(1 + 2) * f": 9, "7 % f": 1, "+f - -f": 6,
		"-f^2": -9, "2^-f": 0.125, "2 ** f ^ 2": 512, "(-2)^f": -8, ".5e1 + 1. + 1E-1": 6.1,
		"f <= 2": 0, "f<=3": 1, "f < 3": 0, "f > 2": 1, "f >= 4": 0, "f = 3": 1, "f == 2": 0, "f != 3": 0, "f <> 2": 1,
		"f = 1 OR f = 3 AND f = 2": 0, "f = 3 or f = 1 and f = 2": 1, "NOT f > 4": 1, "2 * (f < 5)": 2,
		"f BETWEEN 1 AND 3": 1, "f between 1 and 2 and 1": 0,
		"log(1000) + log10(10) + log2(8) + sqrt(4)": 9, "abs(-f) + floor(1.5) + ceil(1.5) + power(f, 2)": 15,
		"min(5, f, 4) + least(1, f) + max(0, 5 - f) + greatest(f, 1)": 9, "if(f > 1, 2, ln(-1)) + iif(0, 1, 5)": 7,
		"CASE WHEN f = 1 THEN 9 WHEN f < 4 THEN 5 ELSE 1 END": 5, "case when f = 1 then 9 end\n": 0,
		strings.Repeat("(", maxDepth) + "f" + strings.Repeat(")", maxDepth): f,
	} {
		if g, err := Parse(text); err != nil {
			t.Errorf("%s %v", text, err)
		} else if got := g.At(f); !(math.Abs(got-want) <= 1e-14*math.Abs(want)) {
			t.Errorf("%s is %v, want %v", text, got, want)
		}
	}
}

func TestUndefinedStaysSo(t *testing.T) {
	for _, text := range []string{"sqrt(-f) < 1", "not ln(-f)", "if(0 / 0, 1, 1)", "max(0, pow(-f, 0.5))", "f % 0"} {
		if g, err := Parse(text); err != nil || !math.IsNaN(g.At(2)) {
			t.Errorf("%s is a number, or %v", text, err)
		}
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                                "ends where it needs f, a number or a function",
		"1 / (f":                          `ends where it needs ")"`,
		"2f":                              `has "f" at character 2, where it needs an operator`,
		"1 / x":                           `unknown name "x" at character 5; the frequency is f`,
		"1; DROP TABLE t":                 `has ";" at character 2`,
		"1 -- f":                          `has "--" at character 3`,
		"f \x1b[2J":                       `has "\x1b" at character 3`,
		"f ≤ 2":                           `has "≤" at character 3`,
		"1 <= f <= 2":                     "AND between two comparisons",
		"1e999":                           "a finite number",
		"pow(f)":                          "gives pow 1 arguments, where it takes 2",
		"log(2, f)":                       "gives log 2 arguments, where it takes 1",
		"exp":                             `needs "("`,
		"case f when 1 then 1 end":        `where it needs "WHEN"`,
		strings.Repeat("(", 500):          "nested more than 32 deep",
		strings.Repeat("- ", 500) + "f":   "nested more than 32 deep",
		strings.Repeat("not ", 200) + "f": "nested more than 32 deep",
		strings.Repeat("f^", 500) + "f":   "nested more than 32 deep",
		strings.Repeat("f+", 512) + "f":   "at most 1024 bytes, got 1025",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{"exp(-f / 4)", "case when f between 1 and 2 then 2^-f else min(f, 1e3, .5) end", "if(not f, 1 % f, \xff"} {
		f.Add(text)
	}
	f.Fuzz(func(_ *testing.T, text string) {
		if g, err := Parse(text); err == nil {
			g.At(2)
		}
	})
}
