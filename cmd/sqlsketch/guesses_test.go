package main

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// layout is the number of rows, and the names.
func layout(t *testing.T, args ...string) (text, notes string) {
	t.Helper()
	p := profileOf(t, args...)
	names := make([]string, len(p.Columns))
	for i, c := range p.Columns {
		names[i] = c.Name
	}
	return fmt.Sprint(p.Rows, " ", strings.Join(names, "|")), strings.Join(p.Notes, "\n")
}

// Each guess comes with a note, whose first flag gives the other reading.
func TestLayoutsAreGuessedAndCanBeOverruled(t *testing.T) {
	flag := regexp.MustCompile(`pass (-\w+) (\S+)`)
	for name, c := range map[string]struct{ content, want, overruled string }{
		"no header":          {"1,Ann,3.5\n2,Bo,4.5\n", "2 column1|column2|column3", "1 1|Ann|3.5"},
		"no header, dates":   {"2024-01-01,GET\n2024-01-02,PUT\n", "2 column1|column2", "1 2024-01-01|GET"},
		"no header, mail":    {"Ann,ann@x.org\nBo,bo@y.org\n", "2 column1|column2", "1 Ann|ann@x.org"},
		"no header, words":   {"red,small\nred,big\nblue,small\n", "3 column1|column2", "2 red|small"},
		"no header, years":   {"Ann,1950,2001\nBo,1961,2020\n", "2 column1|column2|column3", "1 Ann|1950|2001"},
		"no header, gaps":    {"1,?,x\n2,5,y\n3,6,z\n", "3 column1|column2|column3", "2 1|?|x"},
		"no header, flags":   {"true,Ann\nfalse,Bo\n", "2 column1|column2", "1 true|Ann"},
		"names or words":     {"Ann,Oslo\nBo,Rome\n", "1 Ann|Oslo", "2 column1|column2"},
		"more prose":         {"Report\nMade today\n\nland;sales\nA;1,5\nB;2,5\n\nSource: us\nNo more\n", "2 land|sales", ""},
		"decimal commas":     {"1,5;2,5\n3,5;4,5\n", "2 column1|column2", "1 1,5|2,5"},
		"one row":            {"7,3,9\n", "1 column1|column2|column3", "0 7|3|9"},
		"years":              {"land,2019,2020,2021\nA,1,2,3\nB,4,5,6\n", "2 land|2019|2020|2021", "3 column1|column2|column3|column4"},
		"one year":           {"land,2019\nA,1\nB,4\n", "2 land|2019", "3 column1|column2"},
		"days":               {"land,1/22/20\nA,1\nB,4\n", "2 land|1/22/20", "3 column1|column2"},
		"positions":          {"0,1,2\n5,3,8\n1,9,4\n", "2 0|1|2", "3 column1|column2|column3"},
		"matrix":             {",0.5,0.1\nA,1,2\nB,4,5\n", "2 column1|0.5|0.1", "3 column1|column2|column3"},
		"R":                  {"\"a\",\"b\"\n\"p\",1.5,\"x\"\n\"q\",2.5,\"y\"\n", "2 column1|a|b", "3 column1|column2|column3"},
		"R, one column":      {"\"x\"\n\"1\",1.5\n\"2\",2.5\n", "2 column1|x", "3 column1|column2"},
		"units":              {"s,n\n,kg\nx,1\nx,2\n", "2 s|n", "3 s|n"},
		"survey":             {"ID,Like it?,Pets,\n,Response,Cat,Dog\n1,Yes,Cat,\n2,No,,Dog\n", "2 ID|Like it?|Pets Cat|Pets Dog", "3 ID|Like it?|Pets|column4"},
		"groups":             {",a,,b,\nid,min,max,min,max\n1,2,3,4,5\n2,3,4,5,6\n", "2 id|a min|a max|b min|b max", "3 column1|a|column3|b|column5"},
		"units or a value":   {"s,n\nx,kg\ny,1\nz,2\n", "3 s|n", "2 s|n"},
		"spaces":             {"day  rain\n 1 2.5\n10 0.5\n", "2 day|rain", "2 day  rain"},
		"spaces and tabs":    {"n x y\n1 \t2.5 7\n2 \t0.5 3\n", "2 n|x|y", ""},
		"spaces and commas":  {"year n m\n1947 1,827.5 9,350\n1948 3,068.5 6,621\n", "2 year|n|m", ""},
		"spaces under prose": {"Rain by day, as measured\nin full\nday mm x\n1 2.5 7\n2 0.5 3\n3 1 1\n" + strings.Repeat("4 1 1\n", 20), "23 day|mm|x", ""},
		"carets":             {"day^rain\n1^2.5\n2^0.5\n", "2 day|rain", "2 day^rain"},
		"one number":         {"n\n1,5\n2,5\n", "2 n", ""},
		"NumPy":              {"# made today\n# x y\n1 2\n3 5\n", "2 x|y", ""},
		"R, spaces":          {"\"a\" \"b c\"\n\"1\" 1.5 \"x y\"\n\"2\" 2.5 \"z\"\n", "2 column1|a|b c", ""},
		"row names, spaces":  {"    a    b\nx  1.5  2.5\ny  0.5  3.5\n", "2 column1|a|b", ""},
		"words and a gap":    {"Ann,Oslo,\nBo,Rome,Away\n", "1 Ann|Oslo|column3", "2 column1|column2|column3"},
		"comment alone":      {"# x\n1,7\n3,5\n", "2 column1|column2", ""},
		"title":              {"Rain\nday,mm\n1,2\n2,0\n", "2 day|mm", ""},
		"title over words":   {"State report\n\ncity\nOslo\nRome\nBern\n", "3 city", ""},
		"title with a comma": {"Staff, by city\n\nname,town\nAnn,Oslo\nBo,Rome\n", "2 name|town", ""},
		"title or name":      {"State report\ncity\nOslo\nRome\nBern\n", "4 State report", "3 city"},
		"no header, links":   {"https://example.org/?name=a,north\nhttps://example.org/all,south\n", "2 column1|column2", "1 https://example.org/?name=a|north"},
		"no header, labels":  {"ok,See you\nok,On my way\nbad,Win now\nok,Late\nok,Here\n", "5 column1|column2", "4 ok|See you"},
		"no header, IDs":     {"ab100234\nab100871\nab200119\n", "3 column1", "2 ab100234"},
		"two rows of units":  {"at,t,p\n,C,hPa\n,Avg,Max\n" + strings.Repeat("9:00,1,2\n", 3), "3 at|t|p", "5 at|t|p"},
		"dated title":        {"Report,2024\nday,mm\n1,2\n2,0\n3,1\n", "3 day|mm", ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := write(t, filepath.Join(t.TempDir(), "a.csv"), c.content)
			got, notes := layout(t, path)
			equal(t, got, c.want)
			advice := flag.FindStringSubmatch(notes)
			if advice == nil {
				t.Fatalf("no flag is named in %q", notes)
			}
			if c.overruled != "" {
				got, _ = layout(t, advice[1], advice[2], path)
				equal(t, got, c.overruled)
			}
		})
	}
}

func TestPlainFilesNeedNoGuess(t *testing.T) {
	for content, want := range map[string]string{
		"#,name\n1,Ann\n2,Bo\n":                              "2 #|name",
		"#id,name\nx,Ann\ny,Bo\n":                            "2 #id|name",
		"% done,name\n1,Ann\n2,Bo\n":                         "2 % done|name",
		"ages,n\n" + strings.Repeat("young,1\ntotal,3\n", 3): "6 ages|n",
		"tag\n#a\n#b\n":                                      "2 tag",
		"full name\nAnn Lee\nBo Ek\n":                        "2 full name",
		"address\n12 Main St\n7 High St\n":                   "2 address",
		"made at\n2024-01-01 10:00\n2024-01-02 9:00\n":       "2 made at",
		"col1,col2\na1,b1\na2,b2\n":                          "2 col1|col2",
		"work,word\nLear,word\nLear,the\n":                   "2 work|word",
		"a,b\n\n1,2\n\n3,4\n":                                "2 a|b",
		"s,t\n'tis,dogs'\nx,y\nz,w\nu,v\n":                   "4 s|t",
	} {
		got, notes := layout(t, write(t, filepath.Join(t.TempDir(), "a.csv"), content))
		equal(t, got+notes, want)
	}
}

func TestSpellingsOfNumbersAndDates(t *testing.T) {
	earlyDays := "d\n" + strings.Repeat("01/02/2024\n", 40_000)
	for _, f := range []savedFile{
		{name: "thousands.csv", content: "n\n\"35,000\"\n\"35,000\"\n950\n", note: "-decimal ,", want: "n number 3 0 2 35000×2 950 35000 35000"},
		{name: "not thousands.csv", content: "n\n\"35,000\"\n", flags: "-decimal ,", want: "n number 1 0 1 35×1 35 35 35"},
		{name: "late thousands.csv", content: longCSV + "\"35,000\",x\n", note: "-decimal ,",
			want: "n number 100001 0 2 1×100000 1 1 35000\ns text 100001 0 1 x×100001"},
		{name: "late comma among points.csv", content: longCSV + "2.5,x\n\"3,5\",x\n", note: `such as "3,5"`,
			want: "n mixed 100002 0 3 1×100000 1 1 2.5\ns text 100002 0 1 x×100002"},
		{name: "three decimals.tsv", content: "n\ts\n1.512\tx\n", note: "-decimal ,", want: "n number 1 0 1 1.512×1 1.512 1.512 1.512\ns text 1 0 1 x×1"},
		{name: "German thousands.csv", content: "n;s\n1.200;x\n1.200;x\n950;x\n", note: "-decimal .",
			want: "n number 3 0 2 1200×2 950 1200 1200\ns text 3 0 1 x×3"},
		{name: "no thousands nearby.csv", content: "n;m\n2.404;3746641\n", note: "-decimal ,",
			want: "n number 1 0 1 2.404×1 2.404 2.404 2.404\nm number 1 0 1 3746641×1 3746641 3746641 3746641"},
		{name: "versions.csv", content: "v\n1.10\n1.1\n1.10\n", note: "-text 'v'", want: "v number 3 0 1 1.1×3 1.1 1.1 1.1"},
		{name: "versions as text.csv", content: "v\n1.10\n1.1\n1.10\n", flags: "-text V", want: "v text 3 0 2 1.10×2"},
		{name: "percent.csv", content: "p\n12%\n12%\n0\n-0.5 %\n", want: "p number 4 0 3 12%×2 -0.5% 0% 12%"},
		{name: "dollars.csv", content: "p\n$5\n$5\n\"$1,200.50\"\n($3)\n-$4\n", want: "p number 5 0 4 $5×2 -4$ 5$ 1200.5$"},
		{name: "euros.csv", content: "p;s\n1,5 €;x\n1,5 €;x\n$9;x\n", note: `such as "$9"`, want: "p mixed 3 0 2 1,5 €×2 1.5€ 1.5€ 1.5€\ns text 3 0 1 x×3"},
		{name: "dollars.json", content: `{"p":"$5","d":"2024-03-01T10:00:00+01:00"}`,
			want: "p number 1 0 1 $5×1 5$ 5$ 5$\nd timestamp 1 0 1 2024-03-01T10:00:00+01:00×1" + strings.Repeat(" 2024-03-01 09:00:00Z", 3)},
		{name: "days.csv", content: "d\n13/01/2024\n01/03/2024\n01/03/2024\n", want: "d date 3 0 2 01/03/2024×2 2024-01-13 2024-03-01 2024-03-01"},
		{name: "months.csv", content: "d\n01/13/2024\n01/03/2024\n01/03/2024\n", want: "d date 3 0 2 01/03/2024×2 2024-01-03 2024-01-03 2024-01-13"},
		{name: "either.csv", content: "d\n01/02/2024\n", note: "day and month can't be told apart", want: "d date 1 0 1 01/02/2024×1" + strings.Repeat(" 2024-01-02", 3)},
		{name: "told.csv", content: "d\n01/02/2024\n", flags: "-dates dmy", want: "d date 1 0 1 01/02/2024×1" + strings.Repeat(" 2024-02-01", 3)},
		{name: "late day.csv", content: earlyDays + "13/02/2024\n", want: "d date 40001 0 2 01/02/2024×40000 2024-02-01 2024-02-01 2024-02-13"},
		{name: "late dates.csv", content: swap(longCSV, ",x", ",") + "1,5 Jan 2024\n",
			want: "n number 100001 0 1 1×100001 1 1 1\ns date 100001 100000 1 5 Jan 2024×1" + strings.Repeat(" 2024-01-05", 3)},
		{name: "no such day.csv", content: "d\n2023-02-28\n2023-02-28\n2023-02-29\n", note: `among its dates, such as "2023-02-29"`,
			want: "d mixed 3 0 2 2023-02-28×2" + strings.Repeat(" 2023-02-28", 3)},
		{name: "times.csv", content: "t\n9:30\n9:30\n1:05 PM\n", want: "t time 3 0 2 9:30×2 09:30:00 09:30:00 13:05:00"},
		{name: "serials.csv", content: "order_date\n45352\n", note: "45352 is 2024-03-01", want: "order_date number 1 0 1 45352×1 45352 45352 45352"},
		{name: "no serials.csv", content: "pay\n45352\n", want: "pay number 1 0 1 45352×1 45352 45352 45352"},
		{name: "total in the middle.csv", content: "n\n1\n2\n2\n18\n2\n3\n4\n4\n", note: `the largest number in "n" is the sum`,
			want: "n number 8 0 5 2×3 1 2 18"},
		{name: "no total.csv", content: "n\n1\n2\n2\n19\n2\n3\n4\n4\n", want: "n number 8 0 5 2×3 1 2 19"},
		{name: "two among zeros.csv", content: "n\n1\n1\n" + strings.Repeat("0\n", 7), want: "n number 9 0 2 0×7 0 0 1"},
		{name: "two accents.csv", content: "s\n\u00e9\n\u00e9\ne\u0301\n", note: "two Unicode spellings", want: "s text 3 0 2 \u00e9×2"},
		{name: "one accent.csv", content: "s\ne\u0301\n", want: "s text 1 0 1 e\u0301×1"},
		{name: "withheld.csv", content: "s,n,m\nx,**,(D)\nx,…,:\n" + strings.Repeat("y,1,2\n", 3), note: "pass -null '**'",
			want: "s text 5 0 2 y×3\nn mixed 5 0 3 1×3 1 1 1\nm mixed 5 0 3 2×3 2 2 2"},
		{name: "seasons.csv", content: "s\n2010-11\n2010-11\n2012-13\n", want: "s text 3 0 2 2010-11×2"},
	} {
		f.check(t)
	}
}
