package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/sqlsketch/sqlsketch/internal/must"
)

// eventsScript fills a table like a log of requests, whose text is real. A line is
// drawn from 200,000 of Go's source lines, and a name from its 300 commonest
// identifiers of over 12 bytes, each with a chance in proportion to 1/rank.
const eventsScript = `
CREATE TEMP TABLE source AS SELECT trim(unnest(string_split(content, chr(10))), ' ' || chr(9)) AS line
  FROM read_text(['%[1]s/net/**/*.go', '%[1]s/go/*/*.go', '%[1]s/runtime/*.go', '%[1]s/crypto/*/*.go']);
CREATE TEMP TABLE lines AS SELECT row_number() OVER (ORDER BY hash(line), line) AS rank, line
  FROM (SELECT DISTINCT line FROM source WHERE strlen(line) > 12 ORDER BY hash(line) LIMIT 200000);
CREATE TEMP TABLE names AS SELECT row_number() OVER (ORDER BY count(*) DESC, name) AS rank, name
  FROM (SELECT unnest(regexp_extract_all(line, '[A-Za-z]\w{12,}')) AS name FROM source) GROUP BY name QUALIFY rank <= 300;
CREATE TEMP MACRO uniform(i, column_number) AS ((hash(8 * i + column_number) >> 11) + 0.5) / 2 ^ 53;
CREATE TEMP MACRO skewed(n, i, column_number) AS (n ^ uniform(i, column_number) - 0.5)::INTEGER;
CREATE TABLE events AS SELECT day, country, shop, visitor, line, name, latency FROM (
  SELECT i, (i // 54795)::INTEGER AS day, (200 * uniform(i, 1) - 0.5)::INTEGER AS country, skewed(30000, i, 2) AS shop,
    (hash((3e6 * uniform(i, 3) ^ 2)::BIGINT) >> 12)::BIGINT AS visitor,
    skewed((SELECT count(*) FROM lines), i, 4) AS line_rank, skewed(300, i, 5) AS name_rank,
    exp(3 + sqrt(-2 * ln(uniform(i, 6))) * sin(2 * pi() * uniform(i, 7))) AS latency
  FROM range(20000000) t(i))
  JOIN lines ON lines.rank = line_rank JOIN names ON names.rank = name_rank ORDER BY i;
COPY events TO '%[2]s';
CHECKPOINT`

// events is the grid's data, as a database on disk and as a Parquet file.
type events struct {
	folder, parquet    string
	duckDB, clickHouse *database
}

func openEvents() *events {
	folder := must.Get(os.MkdirTemp("", "sqlsketch-bench-"))
	e := &events{folder: folder, parquet: filepath.Join(folder, "events.parquet")}
	quote := func(path string) string { return strings.ReplaceAll(path, "'", "''") }
	attach := fmt.Sprintf("ATTACH '%s' AS disk; USE disk", quote(filepath.Join(folder, "events.db")))
	source := filepath.Join(strings.TrimSpace(string(must.Get(exec.Command("go", "env", "GOROOT").Output()))), "src")
	e.parquet = quote(e.parquet)

	writer := openLoaded(nil)
	writer.rows(attach)
	writer.rows(fmt.Sprintf(eventsScript, quote(source), e.parquet))
	writer.Close()

	// A new process reads the table as it was compressed on disk.
	e.duckDB, e.clickHouse = openLoaded(nil), openClickHouse()
	e.duckDB.rows(attach)
	return e
}

func (e *events) Close() {
	e.duckDB.Close()
	e.clickHouse.Close()
	must.Do(os.RemoveAll(e.folder))
}
