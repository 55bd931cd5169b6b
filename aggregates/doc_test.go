package aggregates

import (
	"encoding/json"
	"go/doc/comment"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

// The recipe is compiled as one more file of this package.
func TestRecipeInThePackageCommentCompiles(t *testing.T) {
	file := must.Get(parser.ParseFile(token.NewFileSet(), "doc.go", nil, parser.ParseComments))
	var recipe string
	for _, block := range new(comment.Parser).Parse(file.Doc.Text()).Content {
		if code, ok := block.(*comment.Code); ok && strings.HasPrefix(code.Text, "package aggregates\n") {
			recipe = code.Text
		}
	}
	if recipe == "" {
		t.Fatal("doc.go has no recipe")
	}
	source, overlay := filepath.Join(t.TempDir(), "recipe.go"), filepath.Join(t.TempDir(), "overlay.json")
	must.Do(os.WriteFile(source, []byte(recipe), 0o600))
	replace := map[string]string{must.Get(filepath.Abs("recipe_from_doc.go")): source}
	must.Do(os.WriteFile(overlay, must.Get(json.Marshal(map[string]any{"Replace": replace})), 0o600))
	if output, err := exec.Command("go", "build", "-overlay", overlay, ".").CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}
