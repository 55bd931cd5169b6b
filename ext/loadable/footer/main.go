// Command footer appends to a built library the metadata that DuckDB wants.
//
//	footer LIBRARY GOOS GOARCH
package main

import (
	"fmt"
	"os"

	"github.com/sqlsketch/sqlsketch/aggregates"
)

func main() {
	if len(os.Args) != 4 {
		fmt.Fprintln(os.Stderr, "usage: footer LIBRARY GOOS GOARCH")
		os.Exit(2)
	}
	if err := appendFooter(os.Args[1], os.Args[2], os.Args[3]); err != nil {
		fmt.Fprintln(os.Stderr, "footer:", err)
		os.Exit(1)
	}
}

// The footer is eight fields of 32 bytes, then 256 bytes for a signature.
func appendFooter(library, goos, goarch string) error {
	if goos == "darwin" {
		goos = "osx"
	}
	footer := make([]byte, 512)
	for i, field := range []string{"", "", "", "C_STRUCT", "v" + aggregates.Version, "v1.2.0", goos + "_" + goarch, "4"} {
		copy(footer[32*i:32*(i+1)], field)
	}
	data, err := os.ReadFile(library)
	if err != nil {
		return err
	}
	return os.WriteFile(library, append(data, footer...), 0o755)
}
