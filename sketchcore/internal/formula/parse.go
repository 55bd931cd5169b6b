package formula

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// The limits keep the parser's stack small, and an evaluation quick.
const (
	maxBytes = 1024
	maxDepth = 32
)

// tokenPattern matches a number, a word or an operator of two characters.
var tokenPattern = regexp.MustCompile(`^(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\w+|[<>=!]=|<>|\*\*|--)`)

// parser descends through the levels of the grammar. After its first error it sees
// only the end of the text, so that every level returns without further checks.
type parser struct {
	text    string
	at      int    // where the token starts
	token   string // in lower case, and "" at the end
	end     int    // where the token ends
	depth   int
	numbers []float64
	err     error
}

// Parse reads an expression. An error completes a sentence that starts with the
// expression's name.
func Parse(text string) (Formula, error) {
	if len(text) > maxBytes {
		return Formula{}, fmt.Errorf("must be at most %d bytes, got %d", maxBytes, len(text))
	}
	p := &parser{text: text}
	p.advance()
	whole := p.expression()
	if p.token != "" {
		p.unexpected("an operator")
	}
	return Formula{whole, p.numbers}, p.err
}

func (p *parser) advance() {
	rest := strings.TrimLeft(p.text[p.end:], " \t\r\n")
	_, size := utf8.DecodeRuneInString(rest)
	p.at = len(p.text) - len(rest)
	p.end = p.at + max(len(tokenPattern.FindString(rest)), size)
	p.token = strings.ToLower(p.text[p.at:p.end])
}

func (p *parser) fail(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
	p.token, p.end = "", len(p.text)
}

// place shows the token and where it is.
func (p *parser) place() string {
	return fmt.Sprintf("%.40q at character %d", p.text[p.at:p.end], p.at+1)
}

func (p *parser) unexpected(wanted string) {
	if p.token == "" {
		p.fail("ends where it needs %s", wanted)
	}
	p.fail("has %s, where it needs %s", p.place(), wanted)
}

// take moves past the token if it is the given one.
func (p *parser) take(token string) bool {
	if p.token != token {
		return false
	}
	p.advance()
	return true
}

func (p *parser) expect(token string) {
	if !p.take(token) {
		p.unexpected(strconv.Quote(strings.ToUpper(token)))
	}
}

// nested reads a part that can hold itself.
func (p *parser) nested(part func() term) term {
	if p.depth > maxDepth {
		p.fail("is nested more than %d deep", maxDepth)
		return nil
	}
	p.depth++
	inner := part()
	p.depth--
	return inner
}

// chain reads operands with operators between them, which apply from the left.
func (p *parser) chain(operators map[string]operator, operand func() term) term {
	left := operand()
	for op := operators[p.token]; op != nil; op = operators[p.token] {
		p.advance()
		left = apply(op, left, operand())
	}
	return left
}

func (p *parser) expression() term {
	return p.nested(func() term { return p.chain(map[string]operator{"or": or}, p.conjunction) })
}

func (p *parser) conjunction() term { return p.chain(map[string]operator{"and": and}, p.negation) }

func (p *parser) negation() term {
	if p.take("not") {
		return apply(equal, constant(0), p.nested(p.negation))
	}
	return p.comparison()
}

// comparison doesn't chain: 1 <= f <= 2 would be true for every f.
func (p *parser) comparison() term {
	left := p.sum()
	if p.take("between") {
		low := p.sum()
		p.expect("and")
		high := p.sum()
		return func(f float64) float64 {
			x := left(f)
			return and(atLeast(x, low(f)), atMost(x, high(f)))
		}
	}
	op := comparisons[p.token]
	if op == nil {
		return left
	}
	p.advance()
	right := p.sum()
	if comparisons[p.token] != nil {
		p.unexpected("AND between two comparisons")
	}
	return apply(op, left, right)
}

func (p *parser) sum() term     { return p.chain(sums, p.product) }
func (p *parser) product() term { return p.chain(products, p.signed) }

func (p *parser) signed() term {
	if op := sums[p.token]; op != nil {
		p.advance()
		return apply(op, constant(0), p.nested(p.signed))
	}
	base := p.operand()
	if p.take("^") || p.take("**") {
		return apply(detmath.Pow, base, p.nested(p.signed))
	}
	return base
}

func (p *parser) operand() term {
	switch {
	case p.take("f"):
		return func(f float64) float64 { return f }
	case p.take("("):
		inner := p.expression()
		p.expect(")")
		return inner
	case p.take("case"):
		return p.branches()
	case strings.IndexAny(p.token, "0123456789.") == 0:
		return p.number()
	case p.token >= "a" && p.token < "{":
		return p.call()
	}
	p.unexpected("f, a number or a function")
	return nil
}

func (p *parser) number() term {
	x, err := strconv.ParseFloat(p.token, 64)
	if err != nil {
		p.unexpected("a finite number")
	}
	p.advance()
	p.numbers = append(p.numbers, x)
	return constant(x)
}

// branches reads the rest of a CASE. Without ELSE the value is 0, as a NULL adds
// nothing to a sum.
func (p *parser) branches() term {
	p.expect("when")
	condition := p.expression()
	p.expect("then")
	then, otherwise := p.expression(), constant(0)
	switch {
	case p.token == "when":
		return choose(condition, then, p.branches())
	case p.take("else"):
		otherwise = p.expression()
	}
	p.expect("end")
	return choose(condition, then, otherwise)
}

func (p *parser) call() term {
	name := p.token
	called, known := functions[name]
	if !known {
		p.fail("has the unknown name %s; the frequency is f, and the functions are %s",
			p.place(), strings.Join(slices.Sorted(maps.Keys(functions)), ", "))
		return nil
	}
	p.advance()
	p.expect("(")
	arguments := []term{p.expression()}
	for p.take(",") {
		arguments = append(arguments, p.expression())
	}
	p.expect(")")
	if n := len(arguments); n < called.arguments || n > called.arguments && !called.orMore {
		p.fail("gives %s %d arguments, where it takes %d", name, n, called.arguments)
		return nil
	}
	return called.call(arguments)
}
