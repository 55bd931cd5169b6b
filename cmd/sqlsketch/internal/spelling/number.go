package spelling

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// exactDigits is how many digits a float64 always holds. Dividing such a number by a
// power of ten that is no longer rounds once, and so gives what strconv would.
const exactDigits = 15

// readNumber reads a decimal number. Unlike strconv it refuses 007, which is a code and
// differs from 7, and the words "nan" and "inf".
func readNumber(text string, mark byte, grouped bool) (m Meaning, ok bool) {
	rest, negative := cutSign(text)
	if m, ok = readShort(rest, mark); ok {
		if negative {
			m.X = -m.X
		}
		return m, true
	}
	var room [32]byte
	digits, rest := cutDigits(room[:0], rest)
	if len(digits) > 1 && digits[0] == '0' {
		return m, false
	}
	if grouped && rest != "" && len(digits) > 0 && len(digits) <= 3 && digits[0] != '0' {
		if digits, rest, ok = cutGroups(digits, rest, mark); !ok {
			return m, false
		}
	}
	if whole := len(digits); rest != "" && rest[0] == mark && mark != 0 {
		digits, rest = cutDigits(digits, rest[1:])
		m.Decimals = len(digits) - whole
	}
	exponent := 0
	if rest != "" {
		const longest = len("e-308") // 12e4567 is likelier a hash
		var err error
		if rest[0]|0x20 != 'e' || len(rest) > longest {
			return m, false
		}
		if exponent, err = strconv.Atoi(rest[1:]); err != nil || exponent > 999 {
			return m, false
		}
	}
	if len(digits) == 0 {
		return m, false
	}
	x, err := strconv.ParseFloat(string(strconv.AppendInt(append(digits, 'e'), int64(exponent-m.Decimals), 10)), 64)
	if m.X = x; rest != "" {
		m.Decimals = 0
	}
	if negative {
		m.X = -m.X
	}
	return m, err == nil
}

// readShort is a quick way to the commonest numbers: a few digits, with at most a mark among them.
func readShort(text string, mark byte) (Meaning, bool) {
	if text == "" || len(text) > exactDigits || text[0] == '0' && len(text) > 1 && text[1] != mark {
		return Meaning{}, false
	}
	n, decimals := 0, 0
	for i := range len(text) {
		if isDigit(text[i]) {
			n = 10*n + int(text[i]-'0')
		} else if text[i] == mark && mark != 0 && decimals == 0 && i+1 < len(text) {
			decimals = len(text) - 1 - i
		} else {
			return Meaning{}, false
		}
	}
	return Meaning{X: float64(n) / math.Pow10(decimals), Decimals: decimals}, true
}

func cutSign(text string) (rest string, negative bool) {
	switch {
	case text == "" || isDigit(text[0]):
		return text, false
	case text[0] == '-' || text[0] == '+':
		return text[1:], text[0] == '-'
	}
	if rest, negative = strings.CutPrefix(text, "−"); negative {
		return rest, true
	}
	return strings.CutPrefix(text, "–") // the dash of a typeset table
}

// cutDigits appends the digits that text starts with, and returns the rest.
func cutDigits(digits []byte, text string) ([]byte, string) {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		digits = append(digits, text[n])
		n++
	}
	return digits, text[n:]
}

// cutGroups appends the groups of three digits that text starts with. In India all
// but the last have two, as in 12,34,567.
func cutGroups(digits []byte, text string, mark byte) (_ []byte, rest string, ok bool) {
	last := 3
	for {
		separator, size := utf8.DecodeRuneInString(text)
		if separator == rune(mark) || !strings.ContainsRune(",. \u00a0\u202f'’", separator) {
			return digits, text, last == 3
		}
		before := len(digits)
		digits, text = cutDigits(digits, text[size:])
		if last = len(digits) - before; last != 3 && (last != 2 || separator != ',') {
			return digits, text, false
		}
	}
}

// cutUnit takes a currency sign or % off a number, with a minus or the accountant's
// brackets around both: -$5, ($5), US$ 5, 5 €, 12%.
func cutUnit(text string) (digits, unit string, negative bool) {
	rest, negative := cutSign(text)
	if len(text) > 2 && text[0] == '(' && text[len(text)-1] == ')' {
		rest, negative = text[1:len(text)-1], true
	}
	const spaces = " \u00a0\u202f"
	country := 0 // as in R$ and US$
	for country < min(2, len(rest)) && 'A' <= rest[country] && rest[country] <= 'Z' {
		country++
	}
	if first, size := utf8.DecodeRuneInString(rest[country:]); unicode.Is(unicode.Sc, first) {
		return strings.TrimLeft(rest[country+size:], spaces), rest[:country+size], negative
	}
	if last, size := utf8.DecodeLastRuneInString(rest); last == '%' || unicode.Is(unicode.Sc, last) {
		return strings.TrimRight(rest[:len(rest)-size], spaces), rest[len(rest)-size:], negative
	}
	return text, "", false
}

// anyNumber reads a number with either mark, and any unit.
func anyNumber(text string) (m Meaning, ok bool) {
	digits, unit, _ := cutUnit(text)
	if m, ok = readNumber(digits, '.', true); !ok {
		m, ok = readNumber(digits, ',', true)
	}
	m.unit = unit
	return m, ok
}
