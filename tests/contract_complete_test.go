package tests

import (
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
	"github.com/sqlsketch/sqlsketch/tests/internal/logic"
)

// Any exported type that merges is a sketch.
func TestEverySketchIsUnderTheContractAndHasAnExample(t *testing.T) {
	var listed []string
	for _, c := range sketchTypes() {
		listed = append(listed, reflect.TypeOf(c.byDefault).Elem().String())
	}
	for _, folder := range must.Get(filepath.Glob(logic.Root("sketchcore/*"))) {
		var files []*ast.File
		positions := token.NewFileSet()
		for _, path := range must.Get(filepath.Glob(filepath.Join(folder, "*.go"))) {
			files = append(files, must.Get(parser.ParseFile(positions, path, nil, parser.ParseComments)))
		}
		hasExample := slices.ContainsFunc(doc.Examples(files...), func(e *doc.Example) bool { return strings.TrimSpace(e.Output) != "" })
		for _, declared := range must.Get(doc.NewFromFiles(positions, files, folder)).Types {
			if !slices.ContainsFunc(declared.Methods, func(m *doc.Func) bool { return m.Name == "Merge" }) {
				continue
			}
			name := filepath.Base(folder) + "." + declared.Name
			if !slices.Contains(listed, name) {
				t.Errorf("sketchTypes lacks %s", name)
			}
			if !hasExample {
				t.Errorf("the package of %s has no Example with output", name)
			}
		}
	}
}
