package main

import (
	"context"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

// inspector loads each page in a frame as narrow as a phone, and writes what it finds as JSON.
const inspector = `<!DOCTYPE html><iframe src="/profile.html" width="400"></iframe><iframe src="/changes.html" width="400"></iframe><pre></pre>
<script>
onload = () => document.querySelector("pre").textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
  const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  const sizes = (selector, side) => all(selector).map(e => e.getBoundingClientRect()[side]);
  return {
    Title: page.title, Text: page.body.innerText, Names: all("h2 bdi").map(e => e.textContent),
    Foreign: all("script, img, iframe, [src], [onerror], [href]:not([href^='#']):not([href='data:,'])").length,
    Overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    Histogram: sizes("#column1 .upright .bar", "height"), Top: sizes("#column0 figure:first-child .bar", "width"),
    Bounds: sizes(".upright .bounds", "height").filter(height => height > 0).length,
  };
}));
</script>`

type shownPage struct {
	Title, Text               string
	Names                     []string
	Foreign, Overflow, Bounds int
	Histogram, Top            []float64
}

// inBrowser returns what Chromium makes of the two pages in the working folder.
func inBrowser(t *testing.T) (pages []shownPage) {
	browser, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium isn't on the PATH")
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/", "/favicon.ico":
			_, _ = io.WriteString(w, inspector)
		case "/profile.html", "/changes.html":
			http.ServeFile(w, r, r.URL.Path[1:])
		default:
			t.Errorf("a page asked for %s", r.URL)
		}
	}))
	defer server.Close()
	args := []string{"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
		"--user-data-dir=" + t.TempDir(), "--dump-dom"}
	if os.Geteuid() == 0 { // it won't start as root otherwise
		args = append(args, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	dom, err := exec.CommandContext(ctx, browser, append(args, server.URL)...).Output()
	found := regexp.MustCompile(`(?s)<pre>(.+?)</pre>`).FindSubmatch(dom)
	if err != nil || found == nil {
		t.Fatalf("chromium: %v\n%s", err, dom)
	}
	must.Do(json.Unmarshal([]byte(html.UnescapeString(string(found[1]))), &pages))
	return pages
}

func TestPagesInABrowser(t *testing.T) {
	t.Chdir(t.TempDir())
	const name, value = `</title></style><script>document.title='x'</script>`, `'><img src=/leak onerror=alert(1)>&amp;`
	var rows strings.Builder
	fmt.Fprintf(&rows, "%s,stars,amount\n", name)
	for i := range 60_000 {
		fmt.Fprintf(&rows, "%s,%d,%d\n", []string{value, value, strings.Repeat("long", 100)}[i%3], []int{1, 3, 3, 3}[i%4], i)
	}
	file := write(t, "<b>.csv", rows.String())
	succeed(t, "", "profile", "-html", "profile.html", file)
	succeed(t, "", "profile", "-html", "changes.html", "-against", write(t, "old.csv", name+",amount,gone\nx,1,y\n"), file)

	pages := inBrowser(t)
	for _, page := range pages {
		if page.Foreign > 0 || page.Overflow > 0 || page.Bounds == 0 || !strings.HasPrefix(page.Title, file) || !slices.Contains(page.Names, name) {
			t.Errorf("the page is %+v", page)
		}
		for _, want := range []string{value, "spectrum", "histogram", " to "} {
			if !strings.Contains(page.Text, want) {
				t.Errorf("%s lacks %q", page.Title, want)
			}
		}
	}
	near := func(a, b, ratio float64) bool { return math.Abs(a/b-ratio) < 0.02 }
	if h, top := pages[0].Histogram, pages[0].Top; len(h) != 3 || !near(h[0], h[2], 1.0/3) || h[1] != 0 || len(top) != 2 || !near(top[1], top[0], 0.5) {
		t.Errorf("the bars are %v and %v", h, top)
	}
	equal(t, strings.Join(pages[1].Names[2:], " "), "stars gone")
}

func TestAPageNeverReplacesData(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "a.csv", cleanCSV)
	fail(t, exitFailed, "a.csv exists, and isn't named as a web page", "profile", "-html", "a.csv", write(t, "b.csv", cleanCSV))
	fail(t, exitFailed, "there is no folder out", "profile", "-html", "out/a.html", "a.csv")
	equal(t, string(must.Get(os.ReadFile("a.csv"))), cleanCSV)
	succeed(t, "", "profile", "-html", write(t, "a.html", "old"), "a.csv")
}
