// Package logic runs the SQL logic tests that tests/sql/README.md describes. It
// links no engine, so that every host can use it.
package logic

import (
	"fmt"
	"regexp"
	"strings"
)

type record struct {
	line     int
	keyword  string
	argument string // a host, or the file of an include
	sql      string
	expected []string
}

func parse(text string) (records []record) {
	var r *record
	results := false
	for i, line := range strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n") {
		switch {
		case strings.HasPrefix(line, "#"):
		case strings.TrimSpace(line) == "":
			r = nil
		case r == nil:
			keyword, argument, _ := strings.Cut(line, " ")
			records = append(records, record{line: i + 1, keyword: keyword, argument: argument})
			r, results = &records[len(records)-1], false
		case line == "----":
			results = true
		case results:
			r.expected = append(r.expected, line)
		default:
			r.sql += line + "\n"
		}
	}
	return records
}

// macros has each macro's text in SQLite and in DuckDB.
var macros = map[string][2]string{
	"series": {"(WITH RECURSIVE series(i) AS (SELECT %[1]s UNION ALL SELECT i + 1 FROM series WHERE i < %[2]s) SELECT i FROM series)",
		"(SELECT generate_series AS i FROM generate_series(%[1]s, %[2]s))"},
	"field":  {"json_extract(%s, '$.%s')", "struct_extract(%s, '%s')"},
	"json":   {"iif(json_type(%[1]s, '$.%[2]s') = 'text', %[1]s ->> '$.%[2]s', %[1]s -> '$.%[2]s')", "json_extract_string(%s, '$.%s')"},
	"length": {"json_array_length(%s)", "len(%s)"},
	"each":   {"json_each(%s)", "(SELECT unnest(%s) AS value)"},
	"div":    {"((%s) / (%s))", "((%s) // (%s))"},
	"blob":   {"x'%s'", "from_hex('%s')"},
}

var macroCall = regexp.MustCompile(`@(series|field|json|length|each|div|blob)\(`)

// Expand replaces the macros in SQL by their text for an engine.
func Expand(sql, engine string) string {
	call := macroCall.FindStringSubmatchIndex(sql)
	if call == nil {
		return sql
	}
	var args []any
	start, depth, quoted := call[1], 0, false
	for i := start; i < len(sql); i++ {
		switch c := sql[i]; {
		case c == '\'':
			quoted = !quoted
		case quoted:
		case c == '(' || c == '[' || c == '{':
			depth++
		case depth > 0 && (c == ')' || c == ']' || c == '}'):
			depth--
		case depth == 0 && (c == ',' || c == ')'):
			args = append(args, Expand(strings.TrimSpace(sql[start:i]), engine))
			if start = i + 1; c == ',' {
				continue
			}
			text := macros[sql[call[2]:call[3]]][0]
			if engine == "duckdb" {
				text = macros[sql[call[2]:call[3]]][1]
			}
			return sql[:call[0]] + fmt.Sprintf(text, args...) + Expand(sql[start:], engine)
		}
	}
	return sql
}
