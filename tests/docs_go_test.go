package tests

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

// A whole Go program in the manual must print the block that follows it.
func TestGoInTheManual(t *testing.T) {
	program := regexp.MustCompile("(?s)```go\n(package main\n.*?)```\n```text\n(.*?)```")
	ran := 0
	for path, text := range manual(t) {
		for _, block := range program.FindAllStringSubmatch(text, -1) {
			source := filepath.Join(t.TempDir(), "main.go")
			must.Do(os.WriteFile(source, []byte(block[1]), 0o600))
			if got := goCommand(t, nil, "run", source); got != block[2] {
				t.Errorf("%s: the program prints %q, not %q", path, got, block[2])
			}
			ran++
		}
	}
	if ran == 0 {
		t.Error("the manual has no program")
	}
}
