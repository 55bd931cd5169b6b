package aggregates

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

// sentencesOfSketchcore returns the string literals that have several words.
func sentencesOfSketchcore() (sentences []string) {
	must.Do(filepath.WalkDir("../sketchcore", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		for node := range ast.Preorder(must.Get(parser.ParseFile(token.NewFileSet(), path, nil, 0))) {
			if literal, ok := node.(*ast.BasicLit); ok && literal.Kind == token.STRING && strings.Contains(literal.Value, " ") {
				sentences = append(sentences, must.Get(strconv.Unquote(literal.Value)))
			}
		}
		return nil
	}))
	return sentences
}

// SQL's functions and options have names with an underscore, and Go's have none.
func TestErrorsOfSketchcoreSpeakNoSQL(t *testing.T) {
	sql := regexp.MustCompile(`\b(SQL|NULL|BLOB|SELECT|GROUP BY|WHERE|CAST|option|builder|fk|negmoment|[a-z]+_[a-z_]+|[a-z]+=[a-z]+)\b`)
	for _, sentence := range sentencesOfSketchcore() {
		if word := sql.FindString(sentence); word != "" {
			t.Errorf("%q says %q; word it for Go, and translate it in advice.go", sentence, word)
		}
	}
}

// A reworded error must not lose its translation, nor a new one lack it.
func TestAdviceMatchesSketchcore(t *testing.T) {
	sentences := sentencesOfSketchcore()
	for _, a := range advice {
		if !slices.ContainsFunc(sentences, func(s string) bool { return strings.Contains(s, a.inGo) }) {
			t.Errorf("no error of sketchcore says %q", a.inGo)
		}
	}
	for _, sentence := range sentences {
		if translated := adviceInSQL.Replace(sentence); strings.Contains(translated, "Config.") {
			t.Errorf("SQL users would read %q; translate it in advice.go", translated)
		}
	}
}
