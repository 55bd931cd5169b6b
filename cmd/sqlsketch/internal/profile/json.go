package profile

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlsketch/sqlsketch/aggregates"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/textfile"
)

const (
	sampleRecords = 5000
	mostKeys      = 1000
)

// Layouts of records, as DuckDB names them. It reads the first in parallel.
const (
	oneALine  = "newline_delimited"
	anyLayout = "unstructured"
)

// readJSON makes a column of each key. DuckDB's own schema detection would round
// a late 2.5 in a column of integers, so the records are read whole.
func (j *job) readJSON(ctx context.Context, files []*file) error {
	shapes := make([]string, len(files))
	for i, f := range files {
		var err error
		if shapes[i], err = j.prepareJSON(ctx, f); err != nil {
			return f.fault(err)
		}
	}
	read := func() error {
		return j.scanJSON(ctx, unionAll(files, func(i int) (string, string) {
			return "SELECT json FROM read_json_objects(",
				fmt.Sprintf(", format = '%s', hive_partitioning = false, %s)", shapes[i], files[i].compression())
		}))
	}
	err := read()
	if err != nil && strings.Contains(err.Error(), "Malformed JSON") && slices.Contains(shapes, oneALine) {
		// A later record may span lines. If that isn't it, the first error has the line.
		for i := range shapes {
			shapes[i] = strings.Replace(shapes[i], oneALine, anyLayout, 1)
		}
		if read() == nil {
			return nil
		}
	}
	if err != nil && strings.Contains(err.Error(), "input length is 0") {
		return fmt.Errorf("a comma has no record after it: %w", err)
	}
	if err != nil && strings.Contains(err.Error(), "UTF-8") {
		for _, f := range files {
			if err := j.recode(ctx, f); err != nil { // it names the line and the flag
				return f.fault(err)
			}
		}
	}
	return err
}

// prepareJSON makes a copy if DuckDB can't read the file, and returns its shape.
func (j *job) prepareJSON(ctx context.Context, f *file) (string, error) {
	in, err := textfile.Open(ctx, f.path, j.Encoding)
	if err != nil {
		return "", err
	}
	defer in.Close()
	head, _ := in.Peek(4096)
	head = bytes.TrimSpace(head)
	shape := anyLayout
	switch first, _, _ := bytes.Cut(head, []byte("\n")); {
	case len(head) == 0:
		return "", errors.New("the file is empty")
	case head[0] == '[':
		shape = "array"
	case head[0] != '{' || bytes.Contains(head, []byte{0}):
		return "", fmt.Errorf("the file starts with %q, and not with a JSON object or array; "+
			"delete what is before the data, or pass -encoding", clip(string(first)))
	case json.Valid(first):
		shape = oneALine
	}
	if in.Marked || in.Recoded || bytes.Count(head, []byte("\r")) > bytes.Count(head, []byte("\r\n")) {
		err = j.recode(ctx, f)
	}
	return shape, err
}

func (j *job) recode(ctx context.Context, f *file) error {
	in, err := textfile.Open(ctx, f.path, j.Encoding)
	if err != nil {
		return err
	}
	defer in.Close()
	f.copy, err = j.scratch.Write(in.CopyTo)
	return err
}

func (j *job) scanJSON(ctx context.Context, records string) error {
	rows, err := texts(ctx, j.duck, fmt.Sprintf(`SELECT key, coalesce(%s, '') FROM (
		SELECT unnest(json_keys(json)) AS key, unnest(json ->> '$.*') AS value FROM (FROM (%s) LIMIT %d))`,
		j.orNull("value"), records, sampleRecords))
	if err != nil {
		return err
	}
	var keys []string
	samples := map[string]*census{}
	for _, row := range rows {
		if samples[row[0]] == nil {
			keys, samples[row[0]] = append(keys, row[0]), &census{}
		}
		samples[row[0]].add(row[1])
	}
	for len(keys) <= mostKeys {
		j.Columns = j.Columns[:0]
		for _, key := range keys {
			j.addTextColumn(key, samples[key])
		}
		late, err := j.scanKeys(ctx, records, keys)
		if err != nil || len(late) == 0 {
			if err == nil && j.Rows == 1 && slices.ContainsFunc(rows, func(row []string) bool { return startsJSON.MatchString(row[1]) }) {
				j.note("the file is one JSON object, and so one row; to profile an array inside it, save that array by itself")
			}
			return err
		}
		// Only keys that first appear past the sample cost a second pass.
		for _, item := range late {
			var row []string
			if err := json.Unmarshal([]byte(item.Item), &row); err != nil {
				return err
			}
			for _, key := range row {
				if samples[key] == nil {
					keys, samples[key] = append(keys, key), &census{}
				}
			}
		}
	}
	return fmt.Errorf("the records have over %d different keys, too many to be columns", mostKeys)
}

// scanKeys sketches the keys' values, and returns lists of other keys that it met.
func (j *job) scanKeys(ctx context.Context, records string, keys []string) (aggregates.Items, error) {
	var s scan
	var names, pointers []string
	values := []string{"json", "others"}
	for i, key := range keys {
		names = append(names, engine.Literal(key))
		pointers = append(pointers, engine.Literal("/"+strings.NewReplacer("~", "~0", "/", "~1").Replace(key)))
		text := j.orNull(fmt.Sprintf("v[%d]", i+1))
		values = append(values, fmt.Sprintf("%s AS t%d", text, i))
		if j.Columns[i].numeric {
			values = append(values, fmt.Sprintf("%s AS n%d", asNumber(text, textfile.Plain), i))
		}
		s.text(j.Columns[i], i)
	}
	var late aggregates.Items
	var notObject sql.NullString
	s.add(&late, "distinct_sample(CASE WHEN len(others) > 0 THEN to_json(others)::VARCHAR END, %d)", mostKeys+1)
	s.add(&notObject, "min(CASE WHEN NOT starts_with(json, '{') THEN json::VARCHAR END)")
	from := fmt.Sprintf(`(SELECT %s FROM (SELECT json, json_extract_string(json, [%s]::VARCHAR[]) AS v,
		list_filter(json_keys(json), lambda k: NOT list_contains([%s]::VARCHAR[], k)) AS others FROM (%s)))`,
		strings.Join(values, ", "), strings.Join(pointers, ", "), strings.Join(names, ", "), records)
	if err := j.run(ctx, j.duck, &s, from); err != nil {
		return nil, err
	}
	if notObject.Valid {
		return nil, fmt.Errorf("the JSON record %s is not an object; each row has to be one, with a key for each column", clip(notObject.String))
	}
	return late, nil
}
