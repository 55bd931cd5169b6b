package main

import (
	"archive/zip"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

func hasNote(t *testing.T, notes []string, want string) {
	t.Helper()
	if all := strings.Join(notes, "\n"); !strings.Contains(all, want) {
		t.Errorf("the notes are %q; want %q", all, want)
	}
}

func TestFoldersAndPartitions(t *testing.T) {
	root := t.TempDir() + "/run=7" // above what the user names, so no column
	write(t, root+"/empty/notes.md", "x")
	t.Chdir(root)
	const rows = "SELECT i AS v, ['a b', 'a b', NULL][i + 1] AS k FROM range(3) r(i)"
	succeed(t, "COPY ("+rows+") TO 'parquet' (FORMAT parquet, PARTITION_BY k); COPY ("+rows+") TO 'csv' (PARTITION_BY k)")
	write(t, "json/k=a%20b/a.json", `{"v":0}{"v":1}`)
	write(t, "json/k=__HIVE_DEFAULT_PARTITION__/a.json", "\ufeff"+`{"v":2}`)
	write(t, "copies/k=a%20b/a.csv", utf16Text("v\n0\n\n1\n"))
	write(t, "copies/k=__HIVE_DEFAULT_PARTITION__/a.csv", "v\n2\n\n")
	for _, folder := range []string{"parquet", "csv", "json", "copies"} {
		write(t, folder+"/_SUCCESS", "")
		write(t, folder+"/.a.crc", "x")
		write(t, folder+"/README.txt", "x")
		for _, pattern := range []string{folder, folder + "/k*/*"} {
			p := profileOf(t, "-columns", "k,v", pattern)
			equal(t, swap(summary(p), "VARCHAR", "text", "BIGINT", "number"), "k text 3 1 1 a b×2\nv number 3 0 3 "+p.Columns[1].Top[0].Item+"×1 0 1 2")
			hasNote(t, p.Notes, "from the folders' names: k")
			equal(t, len(profileOf(t, pattern).Columns), 2)
		}
		hasNote(t, profileOf(t, folder).Notes, "README.txt")
	}
	write(t, "csv/more.csv", "v\n3\n")
	hasNote(t, profileOf(t, "csv").Notes, "give k to only some of the files")
	fail(t, exitFailed, "a folder with no CSV", "profile", "empty")
}

func TestWorkbooks(t *testing.T) {
	t.Chdir(t.TempDir())
	book := excelize.NewFile() // its first sheet stays empty
	day := time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC)
	for sheet, rows := range map[string]map[string][]any{
		"Sales": {"B1": {"Sales, by day"}, "B3": {"day", "price", "code", "at"}, "B4": {day, 1234.5678, "007", 0.75},
			"B5": {day, 1234.5678}, "B6": {day.AddDate(0, 0, 40), 0.1 + 0.2, "007"}},
		"Other": {"A1": {"n"}, "A2": {1}},
	} {
		must.Get(book.NewSheet(sheet))
		for cell, row := range rows {
			must.Do(book.SetSheetRow(sheet, cell, &row))
		}
	}
	must.Do(book.MoveSheet("Sales", "Other"))
	for column, format := range map[string]string{"B": `d/m/yy`, "C": `#,##0.0 "days"`, "E": "h:mm AM/PM"} {
		must.Do(book.SetCellStyle("Sales", column+"4", column+"6", must.Get(book.NewStyle(&excelize.Style{CustomNumFmt: &format}))))
	}
	must.Do(book.SaveAs("a.xlsx"))
	p := profileOf(t, "a.xlsx")
	equal(t, summary(p), "day date 3 0 2 2024-03-01×2 2024-03-01 2024-03-01 2024-04-10\nprice number 3 0 2 1234.5678×2 0.3 1234.5678 1234.5678\n"+
		"code text 3 1 1 007×2\nat time 3 2 1 18:00:00×1 18:00:00 18:00:00 18:00:00")
	hasNote(t, p.Notes, `only the sheet "Sales" is read; pass -sheet`)
	for _, sheet := range []string{"other", "3"} {
		equal(t, summary(profileOf(t, "-sheet", sheet, "a.xlsx")), "n number 1 0 1 1×1 1 1 1")
	}
	fail(t, exitFailed, "one of: Sheet1, Sales, Other", "profile", "-sheet", "x", "a.xlsx")
	fail(t, exitFailed, `"Sheet1" is empty`, "profile", "-sheet", "1", "a.xlsx")
	fail(t, exitFailed, "-sheet is for a workbook", "profile", "-sheet", "1", write(t, "a.csv", cleanCSV))

	// One far cell would make every row of the copy that wide.
	must.Do(book.SetCellValue("Other", "XFD1000000", 1))
	must.Do(book.SaveAs("far.xlsx"))
	fail(t, exitFailed, "more than 1 GiB", "profile", "-sheet", "Other", "far.xlsx")

	file := must.Get(os.Create("large.xlsx"))
	archive := zip.NewWriter(file)
	must.Get(archive.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", Method: zip.Deflate, UncompressedSize64: 2 << 30}))
	must.Do(archive.Close())
	must.Do(file.Close())
	fail(t, exitFailed, "more than 1 GiB", "profile", "large.xlsx")
}

func TestCoverSheetsArePassedOver(t *testing.T) {
	t.Chdir(t.TempDir())
	book := excelize.NewFile()
	must.Do(book.SetSheetCol("Sheet1", "A1", &[]any{"About these figures", "Made by us", "Ask before use"}))
	must.Do(book.SaveAs("alone.xlsx"))
	must.Get(book.NewSheet("Data"))
	must.Do(book.SetSheetCol("Data", "A1", &[]any{"n", 1, 1}))
	must.Do(book.SaveAs("both.xlsx"))
	equal(t, profileOf(t, "alone.xlsx").Columns[0].Name, "About these figures")
	equal(t, profileOf(t, "-sheet", "1", "both.xlsx").Columns[0].Name, "About these figures")
	p := profileOf(t, "both.xlsx")
	equal(t, summary(p), "n number 2 0 1 1×2 1 1 1")
	hasNote(t, p.Notes, `only the sheet "Data" is read`)
}

func TestDatesInTables(t *testing.T) {
	t.Chdir(t.TempDir())
	const want = "2024-01-05×2 2023-12-31 2024-01-05 2024-01-05"
	const table = "CREATE TABLE t (d TEXT, p TEXT, n TEXT); INSERT INTO t VALUES ('2024-01-05', '5%', '1'), ('2024-01-05', '5%', '1'), ('2023-12-31', '7%', '1')"
	succeed(t, table, "-db", "a.sqlite")
	equal(t, summary(profileOf(t, "a.sqlite")), "d date 3 0 2 "+want+"\np number 3 0 2 5%×2 5% 5% 7%\nn text 3 0 1 1×3")
	succeed(t, table+`; SET TimeZone = 'UTC'; COPY (SELECT d, d::DATE AS a, d::TIMESTAMP_NS + INTERVAL 1500 MILLISECOND AS b,
		d::TIMESTAMPTZ AS c, TIME '10:30' AS e FROM t) TO 'a.parquet'`)
	p := profileOf(t, "a.parquet")
	for i, first := range []string{"2023-12-31", "2023-12-31", "2023-12-31 00:00:01.5", "2023-12-31 00:00:00Z", "10:30:00"} {
		equal(t, p.Columns[i].Quantiles[0].Text.Estimate, first)
	}
	equal(t, p.Columns[1].Quantiles[0].Estimate, 1703980800)
}

func TestPickedColumns(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "a.csv", "a,\"b,c\",d\n1,2,3\n,,4\n")
	write(t, "a.json", strings.Repeat(`{"a":1}`, 6000)+`{"late":1}`)
	succeed(t, "COPY (FROM 'a.csv') TO 'a.parquet'")
	succeed(t, `CREATE TABLE t (a, "b,c", d); INSERT INTO t VALUES (1, 2, 3), (NULL, NULL, 4)`, "-db", "a.sqlite")
	for _, file := range []string{"a.csv", "a.parquet", "a.sqlite"} {
		got, _ := layout(t, "-columns", "D, a", "-columns", "b,c", file)
		equal(t, got, "2 d|a|b,c")
		got, _ = layout(t, "-columns", "a", file)
		equal(t, got, "2 a")
		fail(t, exitFailed, `there is no column "x"; the columns are: a, b,c, d`, "profile", "-columns", "a,x", file)
	}
	got, _ := layout(t, "-columns", "late", "a.json")
	equal(t, got, "6001 late")
	fail(t, exitFailed, `there is no column "x"`, "profile", "-text", "x", "a.json")

	succeed(t, "", "profile", "-save", "kept.duckdb", "a.csv")
	succeed(t, "", "profile", "-save", "kept.duckdb", "-columns", "a", "a.csv")
	equal(t, succeed(t, "SELECT count(*) AS n FROM profile_sketches", "-db", "kept.duckdb", "-format", "csv"), "n\n3\n")
}

func TestErrorsNameOnlyOurOptions(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{
		"long.json":   `{"s":"` + strings.Repeat("x", 40<<20) + `"}`,
		"broken.json": "{\"a\":1}\n{\"a\":\n",
		"array.json":  `[{"a":1}] x`,
		"cut.csv.zst": zstded(longCSV + strings.Repeat("2,y\n", 100_000))[:60],
		"a.parquet":   "PAR1\x15 and no more",
	} {
		_, errors, code := invoke(t.Context(), "", "profile", write(t, name, content))
		for _, foreign := range []string{"_size", "Try ", "Possible", "format=", "LINE", "ignore_errors", `\t`} {
			if code != exitFailed || strings.Contains(errors, foreign) {
				t.Errorf("%s: exit code %d and %.300q", name, code, errors)
			}
		}
	}
	fail(t, exitFailed, "\n    Candidate functions", "SELECT freq_sketch()")
}
