package main

import (
	"compress/gzip"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

const (
	cleanCSV  = "city,price,code\nZürich,1234.5,007\n\"Köln, €\",-2.25,7\nZürich,,NA\nOslo,1234.5,007\n"
	cleanJSON = `{"city":"Zürich","price":1234.5,"code":"007"}
{"city":"Köln, €","price":-2.25,"code":"7"}
{"code":"NA","city":"Zürich"}
{"city":"Oslo","price":1.2345e3,"code":"007"}
`
	cleanSummary = "city text 4 0 3 Zürich×2\nprice number 4 1 2 1234.5×2 -2.25 1234.5 1234.5\ncode text 4 0 3 007×2"
)

// longCSV is longer than the sample that decides a file's layout.
var longCSV = "n,s\n" + strings.Repeat("1,x\n", 100_000)

func utf16Text(text string) string {
	text, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	return text
}

func windows1252(text string) string {
	text, _ = charmap.Windows1252.NewEncoder().String(text)
	return text
}

func encoded(name, text string) string {
	return must.Get(must.Get(htmlindex.Get(name)).NewEncoder().String(text))
}

func gzipped(text string) string {
	var b strings.Builder
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(text))
	w.Close()
	return b.String()
}

func zstded(text string) string {
	return string(must.Get(zstd.NewWriter(nil)).EncodeAll([]byte(text), nil))
}

// bzipped is "n\n1\n1\n". Go has no writer for the format.
const bzipped = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x2c\x84\x23\xc6\x00\x00\x02\xc9\x00\x00\x10\x20\x00\x00\x01\x20\x00\x30\xcc\x0c\x7a\x84\x5e\x2e\xe4\x8a\x70\xa1\x20\x59\x08\x47\x8c"

func swap(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

// savedFile is a file with what profiling it gives. With a refusal, the result
// needs the flags.
type savedFile struct {
	name, content, refusal, flags, want, note string
}

func (f savedFile) check(t *testing.T) {
	t.Run(f.name, func(t *testing.T) {
		t.Parallel()
		path := write(t, filepath.Join(t.TempDir(), f.name), f.content)
		if f.refusal != "" {
			if fail(t, exitFailed, f.refusal, "profile", path); f.flags == "" {
				return
			}
		}
		p := profileOf(t, append(strings.Fields(f.flags), path)...)
		equal(t, summary(p), f.want)
		if notes := strings.Join(p.Notes, "\n"); !strings.Contains(notes, f.note) || f.note == "" && notes != "" {
			t.Errorf("the notes are %q; want %q", notes, f.note)
		}
	})
}

func TestSavedFilesGiveTheCleanResult(t *testing.T) {
	semicolons := swap(cleanCSV, ", ", ", ", ",", ";")
	for _, f := range []savedFile{
		{name: "clean.csv", content: cleanCSV},
		{name: "CAPITALS.CSV.GZ", content: gzipped(cleanCSV)},
		{name: "bom.csv", content: "\ufeff" + swap(cleanCSV, "city", `"city"`)},
		{name: "utf16 tabs.txt", content: utf16Text(swap(semicolons, ";", "\t", "\n", "\r\n"))},
		{name: "utf16 bare.csv", content: utf16Text(cleanCSV)[2:], refusal: "-encoding utf-16le", flags: "-encoding utf-16le"},
		{name: "cp1252.csv", content: windows1252(cleanCSV), note: "line 2 is not UTF-8, so such bytes are read as Windows-1252"},
		{name: "named cp1252.csv", content: windows1252(cleanCSV), flags: "-encoding cp1252"},
		{name: "mixed encodings.csv", content: swap(cleanCSV, "Zürich,,", "Z\xfcrich,,"), note: "0xFC as ü"},
		{name: "zstd.csv.zst", content: zstded(cleanCSV)},
		{name: "zstd.jsonl.zst", content: zstded(cleanJSON)},
		{name: "comments.csv", content: strings.Repeat("# a note, with, commas\n#\n", 20) + "\n" + cleanCSV, note: "-header"},
		{name: "endless comments.csv", content: strings.Repeat("// a note about the data\n", 20_000) + cleanCSV, note: "start with //"},
		{name: "comments throughout.csv", content: "# it's \"a\n" + swap(cleanCSV, "NA\n", "NA\n# b, c, d\n") + "#end\n", note: "as comments"},
		{name: "preamble.csv", content: strings.Repeat("A line of prose\n", 60) + cleanCSV, note: "names are on line 61"},
		{name: "settings.csv", content: "Station,Oslo,N\nHeight,94,m\n\n" + cleanCSV, note: "names are on line 4"},
		{name: "quoted title.csv", content: "5\" pipes,\"by \"\"city\"\"\"\n\n" + cleanCSV, note: "names are on line 3"},
		{name: "aligned.txt", content: " " + swap(cleanCSV, ", ", ", ", ",,", ` "" `, ",", "  "), note: "separated by spaces"},
		{name: "single quotes.csv", content: swap(cleanCSV, `"`, "'", "Zürich", "'Zürich'"), note: "quoted with '"},
		{name: "named quotes.csv", content: swap(cleanCSV, `"`, "'"), flags: "-quote '"},
		{name: "crlf.csv", content: swap(cleanCSV, "\n", "\r\n")},
		{name: "cr.csv", content: swap(cleanCSV, "\n", "\r")},
		{name: "mixed ends.csv", content: strings.TrimSpace(swap(cleanCSV, "007\n", "007\r\n"))},
		{name: "spaces.csv", content: swap(cleanCSV, ", ", ", ", ",", " , ", "\n", "\n ")},
		{name: "bars and tabs.txt", content: swap(cleanCSV, `"`, "", ", ", ", ", "city,", "city\t\t| ", "Oslo,", "Oslo\t|\t", ",", " | ")},
		{name: "empty rows.csv", content: swap(cleanCSV, "NA\n", "NA\n\n  \n,,\n"), note: "left out 1 row with nothing"},
		{name: "bare separators.csv", content: cleanCSV + ",,\n,,\n\n", note: "left out 2 rows with nothing"},
		{name: "trailing separator.csv", content: swap(cleanCSV, "\n", ",\n")},
		{name: "fenced.csv", content: "```csv\n" + cleanCSV + "```\n"},
		{name: "title.csv", content: "Prices, by city\n\n" + cleanCSV, note: "names are on line 3"},
		{name: "padded title.csv", content: "Prices,,\n,,\n" + cleanCSV, note: "names are on line 3"},
		{name: "group names.csv", content: "Place,Sale,\n" + cleanCSV, note: "names are on line 2"},
		{name: "semicolons.csv", content: semicolons},
		{name: "sep line.csv", content: "sep=;\n" + semicolons},
		{name: "decimal comma.csv", content: swap(semicolons, ".", ","), note: "comma is read as the decimal mark"},
		{name: "thousands points.csv", content: swap(semicolons, "1234", "1.234", ".", ","), note: "decimal mark"},
		{name: "thousands spaces.csv", content: swap(semicolons, "1234", "1\u00a0234", ".", ",", "-", "−"), note: "decimal mark"},
		{name: "thousands commas.csv", content: swap(cleanCSV, "1234.5", `"1,234.50"`)},
		{name: "null word.csv", content: swap(cleanCSV, ",,", ",n/a,"), flags: "-null n/a -null -"},
		{name: "clean.jsonl", content: cleanJSON},
		{name: "no extension", content: gzipped(cleanJSON)},
		{name: "array.json", content: "\ufeff[" + swap(cleanJSON, "}\n{", "},\r\n{", `,"`, ",\r\n\"") + "]"},
		{name: "spanning lines.json", content: swap(cleanJSON, `"NA",`, "\"NA\",\n")},
		{name: "utf16.jsonl", content: utf16Text(swap(cleanJSON, "\n", "\r"))},
		{name: "cp1252.jsonl", content: windows1252(cleanJSON), note: "-encoding"},
	} {
		f.want = cleanSummary
		f.check(t)
	}
}

// DuckDB skips the top lines of a file that it reads in place, and we those of one that is copied.
func TestLinesAboveTheDataAreSkippedExactly(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, top := range []string{"\n\n", "\ufeff\n", "\ufeff# a\n", "\n# a\n\n\n# b,c,d\n\n", "Title\n\n\n", "sep=,\n"} {
		for _, header := range []string{"", "a,b\n", "\"a\nb\",\"c\"\n", "a,b\n\n"} {
			for _, end := range []string{"\n", "\r\n"} {
				content := swap(top+header+"7,x\n3,y\n9,z\n", "\n", end)
				if c := profileOf(t, write(t, "a.csv", content)).Columns[0]; c.Rows != 3 || c.Type != "number" {
					t.Errorf("%q gives %d rows of %s", content, c.Rows, c.Type)
				}
			}
		}
	}
}

func TestNothingIsMisreadInSilence(t *testing.T) {
	const ones = "n number 100001 0 1 1×100001 1 1 1\n"
	for _, f := range []savedFile{
		{name: "late types.csv", content: longCSV + "2.5,x\nabc,x\n01,x\n", note: `such as "01", in 2 of 100003 rows`,
			want: "n mixed 100003 0 4 1×100000 1 1 2.5\ns text 100003 0 1 x×100003"},
		{name: "late line end.csv", content: longCSV + "1,x\r\n", want: ones + "s text 100001 0 1 x×100001"},
		{name: "late code page.csv", content: longCSV + "1,\xe9\n", note: "line 100002 is not UTF-8",
			want: ones + "s text 100001 0 2 x×100000"},
		{name: "late short row.csv", content: longCSV + "1\n", note: "the first on line 100002", want: ones + "s text 100001 1 1 x×100000"},
		{name: "late long row.csv", content: longCSV + "1,x,y\n", refusal: "line 100002 has 3 fields"},
		{name: "late quote.csv", content: longCSV + "1,\"x\n1,x\n", refusal: "line 100002 opens a quote"},
		{name: "late point.csv", content: swap(longCSV, ",", ";") + "1.234;x\n", refusal: "has 1.234", flags: "-decimal ,",
			want: "n number 100001 0 2 1×100000 1 1 1234\ns text 100001 0 1 x×100001"},
		{name: "late key.jsonl", content: strings.Repeat(`{"n":1}`+"\n", 6000) + `{"n":2.5,"a/'b":"x"}`,
			want: "n number 6001 0 2 1×6000 1 1 2.5\na/'b text 6001 6000 1 x×1"},
		{name: "one long line.json", content: "\ufeff[" + strings.Repeat(`{"s":"éééééé"},`, 20_000) + "\r" + windows1252(`{"s":"é"}]`),
			note: "line 2 is not UTF-8", want: "s text 20001 0 2 éééééé×20000"},
		{name: "only empty text.json", content: `[{"s":""},{"s":""}]`, want: "s text 2 0 1 ×2"},
		{name: "cut short.csv.gz", content: gzipped(longCSV)[:300], refusal: "cut short"},
		{name: "point or thousands.csv", content: "n;s\n1.234;x\n", refusal: "pass -decimal", flags: "-decimal .",
			want: "n number 1 0 1 1.234×1 1.234 1.234 1.234\ns text 1 0 1 x×1"},
		{name: "comma or thousands.tsv", content: "n\ts\n1,234\tx\n", refusal: "pass -decimal", flags: "-decimal .",
			want: "n number 1 0 1 1234×1 1234 1234 1234\ns text 1 0 1 x×1"},
		{name: "cyrillic.csv", content: "s\n\xcc\xee\xf1\xea\xe2\xe0\n", refusal: "windows-1251", flags: "-encoding windows-1251",
			want: "s text 1 0 1 Москва×1"},
		{name: "Japanese.csv", content: encoded("shift_jis", "s\n東京の天気\n"), note: "read as shift_jis", want: "s text 1 0 1 東京の天気×1"},
		{name: "Korean.csv", content: encoded("euc-kr", "s\n서울의 날씨\n"), note: "read as euc-kr", want: "s text 1 0 1 서울의 날씨×1"},
		{name: "Chinese.csv", content: encoded("gbk", "s\n上海的天气\n"), note: "read as gbk", want: "s text 1 0 1 上海的天气×1"},
		{name: "Mac.csv", content: encoded("macintosh", "s\rMontréal\r"), note: "read as macintosh", want: "s text 1 0 1 Montréal×1"},
		{name: "curly quotes.csv", content: windows1252("s\n" + strings.Repeat("it’s\n", 9)), note: "Windows-1252", want: "s text 9 0 1 it’s×9"},
		{name: "accents and a stray byte.csv", content: "s\n" + strings.Repeat("é\n", 40) + "\xe9\n", note: "Windows-1252", want: "s text 41 0 1 é×41"},
		{name: "stray byte.csv", content: "s\nB\x81o\n", note: "0x81", want: "s text 1 0 1 B\ufffdo×1"},
		{name: "stray byte, named.csv", content: "s\nB\x81o\n", flags: "-encoding windows-1252", note: "line 2 has bytes", want: "s text 1 0 1 B\ufffdo×1"},
		{name: "quoted CR.csv", content: "s\r\"x\ry\"\r\"x\ry\"\rz\r", want: "s text 3 0 2 x\ry×2"},
		{name: "backslashes.csv", content: "s,t\n\"a \\\"b\\\", c\",x\n", note: "-quote", want: "s text 1 0 1 a \"b\", c×1\nt text 1 0 1 x×1"},
		{name: "bare quotes.tsv", content: "s\tt\n5\" pipe\tx\n5\" pipe\tx\n\"so it goes\tx\n", note: "part of the values", want: "s text 3 0 2 5\" pipe×2\nt text 3 0 1 x×3"},
		{name: "open quote.csv", content: "s,t\n\"a,x\n\"a,x\n\"a,x\n", refusal: "-quote none", flags: "-quote none", want: "s text 3 0 1 \"a×3\nt text 3 0 1 x×3"},
		{name: "path.csv", content: "s,t\n\"C:\\\",x\n", want: "s text 1 0 1 C:\\×1\nt text 1 0 1 x×1"},
		{name: "two tables.csv", content: "a,b\n1,2\n3,4\n\nc,d\n5,6\n5,6\n", refusal: "lines 1 and 5", flags: "-header 5",
			want: "c number 2 0 1 5×2 5 5 5\nd number 2 0 1 6×2 6 6 6"},
		{name: "bzip2.csv.bz2", content: bzipped, want: "n number 2 0 1 1×2 1 1 1"},
		{name: "one column.csv", content: "n\n1,5\n1,5\n2,5\n", note: "decimal mark",
			want: "n number 3 0 2 1.5×2 1.5 1.5 2.5"},
		{name: "one column of names.csv", content: "s\nLee, K\nLee, K\n", refusal: "-delimiter", flags: "-delimiter tab", want: "s text 2 0 1 Lee, K×2"},
		{name: "one column with gaps.csv", content: "s\nx\n\nx\n", note: "left out 1 row", want: "s text 2 0 1 x×2"},
		{name: "units.csv", content: "n\n5 kg\n5 kg\n", note: "numbers with a unit", want: "n text 2 0 1 5 kg×2"},
		{name: "versions.csv", content: "v\n1.1\n1.10\n1.10\n1.2.1\n1.2.2\n1.2.3\n2.0a\n", want: "v text 7 0 6 1.10×2"},
		{name: "long ids.csv", content: "n\n9007199254740993\n9007199254740993\n9007199254740992\n",
			want: "n number 3 0 2 9007199254740993×2 9007199254740992 9007199254740992 9007199254740992"},
		{name: "odd names.csv", content: ",a,a\n0,x,\"y\ny\"\n", want: "column1 number 1 0 1 0×1 0 0 0\na text 1 0 1 x×1\na_2 text 1 0 1 y\ny×1"},
		{name: "header only.csv", content: "a,b\n", want: "a empty 0 0 0\nb empty 0 0 0"},
		{name: "empty.csv", content: "\n\n", refusal: "the file is empty"},
		{name: "sheet.xlsx", content: "PK\x03\x04", refusal: "save it as CSV"},
		{name: "numbers.json", content: "[1, 2]", refusal: "is not an object"},
		{name: "comment.json", content: "// note\n{}", refusal: `starts with "// note"`},
	} {
		f.check(t)
	}
}

func TestFootersAreLeftOut(t *testing.T) {
	const (
		table, summary = "s,n\nx,1\nx,1\nx,1\n", "s text 3 0 1 x×3\nn number 3 0 1 1×3 1 1 1"
		long           = "n number 100000 0 1 1×100000 1 1 1\ns text 100000 0 1 x×100000"
		sentence       = "All of this is made up"
	)
	for _, f := range []savedFile{
		{name: "totals.csv", content: table + "Total,3\n", note: "from line 5 on", want: summary},
		{name: "totals and notes.csv", content: table + "Total,3\n,\nSource: none\n* so far\n", note: "from line 5 on", want: summary},
		{name: "link.csv", content: table + "https://example.org,\n", note: "pass -footer 0", want: summary},
		{name: "legend.csv", content: table + "\nLegend\nb,break\ne,estimate,or guess\n", note: "from line 6 on", want: summary},
		{name: "late totals.csv", content: longCSV + "100000,Total\n", note: "from line 100002 on", want: long},
		{name: "late remark.csv", content: longCSV + sentence + ",\n", note: "from line 100002 on", want: long},
		{name: "given.csv", content: table + "y,2\nz,3\n", flags: "-footer 2", want: summary},
		{name: "given.csv.gz", content: gzipped(longCSV + strings.Repeat("2,y\n", 150)), flags: "-footer 150", want: long},
		{name: "overruled.csv", content: table + "Total,3\n", flags: "-footer 0", want: "s text 4 0 2 x×3\nn number 4 0 2 1×3 1 1 3"},

		{name: "a gap in the last row.csv", content: table + "y,\n", want: "s text 4 0 2 x×3\nn number 4 1 1 1×3 1 1 1"},
		{name: "total as a category.csv", content: table + "Total,3\nx,1\nTotal,1\n", want: "s text 6 0 2 x×4\nn number 6 0 2 1×5 1 1 3"},
		{name: "sentences.csv", content: swap(table+"x,\n", "x", sentence), want: "s text 4 0 1 " + sentence + "×4\nn number 4 1 1 1×3 1 1 1"},
	} {
		f.check(t)
	}
	fail(t, exitUsage, "from 0 to 10000", "profile", "-footer", "-1", "any.csv")
	fail(t, exitFailed, "-footer is for CSV", "profile", "-footer", "1", write(t, filepath.Join(t.TempDir(), "t.jsonl"), cleanJSON))
}
