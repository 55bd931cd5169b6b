// Package report writes a profile or a comparison for people: as text, or as a web page.
// Both show the same lines of figures, which lines.go and comparison.go word.
package report

import (
	"io"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/profile"
)

// View is a result to show. As JSON, it is the result itself.
type View interface {
	// Text returns it in lines of about the given width.
	Text(width int) string
	// Brief returns it with one line for each column.
	Brief() string
	// Page writes it as a web page that needs nothing else.
	Page(out io.Writer) error
}

// Profile is the [View] of a profile.
type Profile struct{ *profile.Profile }

// Comparison is the [View] of a comparison.
type Comparison struct{ *profile.Comparison }
