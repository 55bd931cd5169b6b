// Package script splits SQL text into statements.
package script

import (
	"regexp"
	"strings"
)

// token matches the next piece of SQL. Unclosed quotes and comments run to the
// end, where the engine reports them.
var token = regexp.MustCompile(`(?s)^(?:\s+|--[^\n]*|/\*.*?(?:\*/|$)|[eE]'(?:[^'\\]|\\.|'')*'?|'[^']*'?|"[^"]*"?|` +
	"`[^`]*`?" + `|\$(?:[A-Za-z_]\w*)?\$|\w[\w$]*|.)`)

var createsTrigger = regexp.MustCompile(`^(EXPLAIN )?CREATE (TEMP |TEMPORARY )?TRIGGER `)

// Split returns the statements in a script, each with the comments before it
// and without its semicolon. It knows both engines' quotes, and that the body
// of a trigger has semicolons of its own.
func Split(text string) []string {
	var statements, words []string // words has a statement's tokens, less blanks and comments
	start := 0
	for at := 0; at < len(text); {
		t := token.FindString(text[at:])
		if len(t) > 1 && t[0] == '$' {
			if end := strings.Index(text[at+len(t):], t); end >= 0 {
				t = text[at : at+end+2*len(t)]
			}
		}
		switch {
		case strings.TrimSpace(t) == "", strings.HasPrefix(t, "--"), strings.HasPrefix(t, "/*"):
		case t == ";" && !insideTrigger(words):
			if len(words) > 0 {
				statements = append(statements, strings.TrimSpace(text[start:at]))
			}
			start, words = at+1, words[:0]
		default:
			words = append(words, t)
		}
		at += len(t)
	}
	if len(words) > 0 {
		statements = append(statements, strings.TrimSpace(text[start:]))
	}
	return statements
}

func insideTrigger(words []string) bool {
	n := len(words)
	head := strings.ToUpper(strings.Join(words[:min(n, 5)], " "))
	if !createsTrigger.MatchString(head) || strings.EqualFold(words[n-1], "END") && words[n-2] == ";" {
		return false
	}
	for _, word := range words {
		if strings.EqualFold(word, "BEGIN") {
			return true
		}
	}
	return false
}
