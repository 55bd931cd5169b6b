package render

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// steers reports whether a terminal would obey the character and not show it.
func steers(r rune) bool {
	return unicode.IsControl(r) || r == '\u2028' || r == '\u2029' || r > 0x600 && unicode.Is(unicode.Bidi_Control, r)
}

// Safe spells out control characters, and bytes that aren't UTF-8, as escapes.
func Safe(text string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, steers) {
		return text
	}
	var b strings.Builder
	for len(text) > 0 {
		r, n := utf8.DecodeRuneInString(text)
		if steers(r) || r == utf8.RuneError && n == 1 {
			b.WriteString(strings.Trim(fmt.Sprintf("%+q", text[:n]), `"`))
		} else {
			b.WriteString(text[:n])
		}
		text = text[n:]
	}
	return b.String()
}

// Lines is Safe for text whose line breaks and tabs are its own, such as an error.
func Lines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = Safe(strings.ReplaceAll(line, "\t", "    "))
	}
	return strings.Join(lines, "\n")
}

// Quote returns text as a JSON string that is safe on a terminal.
func Quote(text string) string {
	var b strings.Builder
	b.WriteByte('"')
	for _, r := range text {
		switch {
		case r == '"', r == '\\':
			b.WriteByte('\\')
			b.WriteRune(r)
		case r == '\n':
			b.WriteString(`\n`)
		case steers(r):
			fmt.Fprintf(&b, `\u%04x`, r)
		default:
			b.WriteRune(r)
		}
	}
	b.WriteByte('"')
	return b.String()
}

// StrictJSON makes JSON text valid and safe on a terminal: it quotes DuckDB's
// bare NaN and Infinity, and escapes the control characters that JSON allows.
func StrictJSON(text string) string {
	var b strings.Builder
	inString, escaped := false, false
	for len(text) > 0 {
		r, n := utf8.DecodeRuneInString(text)
		switch {
		case inString && steers(r):
			fmt.Fprintf(&b, `\u%04x`, r)
		case inString || strings.ContainsRune("\"[]{},: \t\r\n", r):
			b.WriteRune(r)
			inString = inString != (r == '"' && !escaped)
			escaped = r == '\\' && !escaped
		default:
			if n = strings.IndexAny(text, "\"[]{},: \t\r\n"); n < 0 {
				n = len(text)
			}
			if word := text[:n]; word == "null" || !strings.ContainsAny(word, "nN") {
				b.WriteString(word)
			} else {
				b.WriteString(Quote(word))
			}
		}
		text = text[n:]
	}
	return b.String()
}

// Width returns the terminal columns that safe text takes.
func Width(text string) int {
	total := 0
	for _, r := range text {
		if r < utf8.RuneSelf {
			total++
		} else if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			total += 2
		} else if !unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf) {
			total++
		}
	}
	return total
}

// Clip shortens safe text to a width.
func Clip(text string, limit int) string {
	if Width(text) <= limit {
		return text
	}
	used := 0
	for i, r := range text {
		if used += Width(string(r)); used >= limit {
			return text[:i] + "…"
		}
	}
	return text
}
