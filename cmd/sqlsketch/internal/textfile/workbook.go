package textfile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// largestWorkbook bounds the bytes of a workbook once unpacked, and those of a sheet as
// CSV. A few kilobytes can unpack to fill the memory or the disk.
const largestWorkbook = 1 << 30

var errLargeWorkbook = fmt.Errorf("the workbook unpacks to more than %d GiB; save the sheet as CSV", largestWorkbook>>30)

// Sheet describes the sheet that [CopySheet] wrote.
type Sheet struct {
	Name  string
	All   []string // the workbook's sheets
	Width int      // of its widest row
}

// CopySheet writes a sheet of an .xlsx workbook as CSV: the one with the given name or
// number, else the first visible one that holds a table or, failing that, a value.
func CopySheet(ctx context.Context, path, name string, out *bufio.Writer) (s Sheet, err error) {
	book, err := excelize.OpenFile(path, excelize.Options{UnzipSizeLimit: largestWorkbook})
	if book != nil {
		defer book.Close()
	}
	if err != nil && strings.Contains(err.Error(), "unzip size") {
		return s, errLargeWorkbook
	}
	if err == nil {
		s.All = book.GetSheetList()
	}
	if len(s.All) == 0 {
		return s, errors.New("this is a zip archive, but no readable .xlsx workbook; unpack it, or save it as CSV")
	}
	if err := plainFormats(book); err != nil {
		return s, err
	}
	candidates := slices.DeleteFunc(slices.Clone(s.All), func(sheet string) bool {
		visible, _ := book.GetSheetVisible(sheet)
		return name == "" && !visible || name != "" && !strings.EqualFold(sheet, name)
	})
	if n, _ := strconv.Atoi(name); len(candidates) == 0 && n >= 1 && n <= len(s.All) {
		candidates = s.All[n-1 : n]
	}
	table := max(0, slices.IndexFunc(candidates, func(sheet string) bool { return holdsTable(book, sheet) }))
	for _, s.Name = range candidates[table:] {
		if s.Width, err = copyRows(ctx, book, s.Name, out); err != nil || s.Width > 0 {
			return s, err
		}
	}
	if len(candidates) == 0 {
		return s, fmt.Errorf("there is no sheet %q; pass -sheet with one of: %s", name, strings.Join(s.All, ", "))
	}
	return s, fmt.Errorf("the sheet %q is empty; the workbook has: %s", s.Name, strings.Join(s.All, ", "))
}

// holdsTable tells a table from a cover or a legend, which is a short list of words.
func holdsTable(book *excelize.File, sheet string) bool {
	const longestCover, widestCover = 50, 2
	rows, err := book.Rows(sheet)
	if err != nil {
		return true // copying it will give the error
	}
	defer rows.Close()
	count, typed := 0, 0
	for rows.Next() {
		cells, err := rows.Columns()
		r := record{fields: cells}
		if count += min(1, r.filled()); err != nil || count > longestCover || r.filled() > widestCover {
			return true
		} else if hasTyped(r) {
			typed++
		}
	}
	return typed > 0 && 2*typed >= count
}

func copyRows(ctx context.Context, book *excelize.File, sheet string, out *bufio.Writer) (width int, err error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	for count, blank, size := 1, 0, 0; rows.Next(); count++ {
		cells, err := rows.Columns()
		if err := errors.Join(err, ctx.Err()); err != nil {
			return 0, err
		}
		// Blank rows wait, so that those at the end, which have only a style, aren't written.
		if cells = cells[:record{fields: cells}.extent()]; len(cells) == 0 {
			blank++
			continue
		}
		for i, cell := range cells {
			if len(cell) == len(timestampFormat) {
				cells[i] = strings.TrimSuffix(cell, " 00:00:00")
			}
		}
		_, _ = out.WriteString(strings.Repeat("\n", blank))
		n, err := writeRow(out, cells)
		if err != nil {
			return 0, err
		}
		// Each row is later filled up to the widest.
		if blank, size, width = 0, size+n, max(width, len(cells)); size > largestWorkbook || count*width > largestWorkbook {
			return 0, errLargeWorkbook
		}
	}
	return width, rows.Error()
}

const timestampFormat, timeFormat = "yyyy-mm-dd hh:mm:ss", "hh:mm:ss"

// literals matches the parts of a number format that aren't codes for a date or a time.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|general|am/pm`)

// plainFormats makes the cells show what they hold: numbers in full, and dates as in ISO 8601.
// The formats' numbers are those of ECMA-376, part 1, 18.8.30.
func plainFormats(book *excelize.File) error {
	ids := map[string]int{"": -1} // with a number that no format has, a cell shows its value
	for _, format := range []string{timestampFormat, timeFormat} {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
		if err != nil {
			return err
		}
		ids[format] = *book.Styles.CellXfs.Xf[style].NumFmtID
	}
	codes := map[int]string{}
	for _, custom := range book.Styles.NumFmts.NumFmt {
		codes[custom.NumFmtID] = strings.ToLower(custom.FormatCode)
	}
	for i, style := range book.Styles.CellXfs.Xf {
		if style.NumFmtID == nil {
			continue
		}
		id, format := *style.NumFmtID, ""
		code, custom := codes[id]
		switch letters := literals.ReplaceAllString(code, ""); {
		case id == 46 && !custom, strings.Contains(code, "[h"), strings.Contains(code, "[m]"): // a duration
			continue
		case strings.ContainsAny(letters, "yd"), strings.Contains(letters, "mmm"):
			format = timestampFormat
		case strings.ContainsAny(letters, "hs"), !custom && (id >= 18 && id <= 21 || id == 32 || id == 33 || id == 45 || id == 47):
			format = timeFormat
		case !custom && (id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 50 && id <= 58):
			format = timestampFormat
		}
		book.Styles.CellXfs.Xf[i].NumFmtID = new(ids[format])
	}
	return nil
}
