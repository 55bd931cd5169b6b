package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
)

const (
	labelWidth = 13
	unbroken   = math.MaxInt // a width
)

// Text implements [View].
func (v Profile) Text(width int) string {
	p := v.Profile
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s\n%s\n", title(p), size(p), legend)
	for _, c := range p.Columns {
		writeSection(&b, c.Name, typeName(c), columnLines(c), width)
	}
	writeNotes(&b, p.Notes, width)
	return b.String()
}

func writeSection(b *strings.Builder, name, typeName string, all lines, width int) {
	heading := fmt.Sprintf("── %s (%s) ", render.Safe(name), typeName)
	fmt.Fprintf(b, "\n%s%s\n", heading, strings.Repeat("─", max(2, width-render.Width(heading))))
	writeLines(b, all, width)
}

func writeLines(b *strings.Builder, all lines, width int) {
	for _, l := range all {
		flow(b, fmt.Sprintf("  %-*s", labelWidth-2, l.Label), l.Parts, " · ", width)
	}
}

func writeNotes(b *strings.Builder, notes []string, width int) {
	for i, note := range notes {
		if i == 0 {
			b.WriteByte('\n')
		}
		flow(b, "Note: ", words(sentence(note)), " ", width)
	}
}

// sentence ends a note with a point, unless that could be taken for part of a flag's value.
func sentence(note string) string {
	if strings.HasSuffix(note, ".") || strings.HasSuffix(note, ",") {
		return render.Safe(note)
	}
	return render.Safe(note) + "."
}

// words splits text at its spaces, but keeps a flag with its value.
func words(text string) (all []string) {
	afterFlag := false
	for word := range strings.SplitSeq(text, " ") {
		if afterFlag {
			all[len(all)-1] += " " + word
		} else {
			all = append(all, word)
		}
		afterFlag = len(word) > 1 && word[0] == '-'
	}
	return all
}

// flow writes parts after a label, and breaks lines between them.
func flow(b *strings.Builder, label string, parts []string, separator string, width int) {
	line := label + parts[0]
	for _, part := range parts[1:] {
		if render.Width(line+separator+part) <= width {
			line += separator + part
			continue
		}
		fmt.Fprintln(b, line)
		line = strings.Repeat(" ", len(label)) + part
	}
	fmt.Fprintln(b, line)
}
