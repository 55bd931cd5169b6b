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
	layouts := map[*file]string{}
	for _, f := range files {
		layout, needsCopy, err := j.jsonLayout(ctx, f)
		if err = f.fault(err); err == nil && needsCopy {
			err = j.clean(ctx, f, (*textfile.File).CopyTo)
		}
		if layouts[f] = layout; err != nil {
			return err
		}
	}
	err := j.scanJSON(ctx, files, layouts)
	if err != nil && strings.Contains(err.Error(), "UTF-8") {
		for _, f := range files {
			if err := j.clean(ctx, f, (*textfile.File).CopyTo); err != nil {
				return err
			}
		}
		err = j.scanJSON(ctx, files, layouts)
	}
	if err != nil && strings.Contains(err.Error(), "Malformed JSON") && slices.ContainsFunc(files, func(f *file) bool { return layouts[f] == oneALine }) {
		// A later record may span lines. If that isn't it, the first error has the line.
		for f, layout := range layouts {
			layouts[f] = strings.Replace(layout, oneALine, anyLayout, 1)
		}
		if j.scanJSON(ctx, files, layouts) == nil {
			return nil
		}
	}
	if err != nil && strings.Contains(err.Error(), "maximum_object_size") {
		return errors.New("a JSON record is longer than 16 MiB; if the file is one object with the rows inside, save their array by itself")
	}
	if err != nil && strings.Contains(err.Error(), "input length is 0") {
		return fmt.Errorf("a comma has no record after it: %w", err)
	}
	return err
}

func (j *job) jsonLayout(ctx context.Context, f *file) (layout string, needsCopy bool, err error) {
	in, err := textfile.Open(ctx, f.path, j.Encoding)
	if err != nil {
		return "", false, err
	}
	defer in.Close()
	head, _ := in.Peek(4096)
	head = bytes.TrimSpace(head)
	layout = anyLayout
	switch first, _, _ := bytes.Cut(head, []byte("\n")); {
	case len(head) == 0:
		err = errors.New("the file is empty")
	case head[0] == '[':
		layout = "array"
	case head[0] != '{' || bytes.Contains(head, []byte{0}):
		err = fmt.Errorf("the file starts with %q, and not with a JSON object or array; "+
			"delete what is before the data, or pass -encoding", clip(string(first)))
	case json.Valid(first):
		layout = oneALine
	}
	loneCR := bytes.Count(head, []byte("\r")) > bytes.Count(head, []byte("\r\n"))
	return layout, in.Marked || in.Recoded || loneCR || f.compression == textfile.Bzip2, err
}

// records returns a query for the files' records, each with a key for each of its partitions.
func records(files []*file, layouts map[*file]string, partitionKeys []string) string {
	record := "json"
	if partitionKeys != nil {
		var pairs []string
		for _, key := range partitionKeys {
			pairs = append(pairs, engine.Literal(key), engine.Identifier(key))
		}
		record = fmt.Sprintf("json_merge_patch(json_object(%s), json)", strings.Join(pairs, ", "))
	}
	options := func(f *file) string { return fmt.Sprintf("format = '%s', %s", layouts[f], f.unpacking()) }
	var queries []string
	for _, group := range groupBy(files, options) {
		queries = append(queries, fmt.Sprintf("SELECT %s AS json FROM read_json_objects(%s, %s, hive_partitioning = %t, hive_types_autocast = false)",
			record, paths(group...), options(group[0]), partitionKeys != nil))
	}
	return strings.Join(queries, " UNION ALL ")
}

func (j *job) scanJSON(ctx context.Context, files []*file, layouts map[*file]string) error {
	from := records(files, layouts, j.partitionKeys(files, nil))
	rows, err := j.duck.Texts(ctx, fmt.Sprintf("SELECT unnest(json_keys(json)), unnest(json ->> '$.*') FROM (FROM (%s) LIMIT %d)", from, sampleRecords))
	if err != nil {
		return err
	}
	var keys []string
	samples := map[string][]string{}
	add := func(key, value string) {
		if samples[key] = append(samples[key], value); len(samples[key]) == 1 {
			keys = append(keys, key)
		}
	}
	for _, row := range rows {
		add(row[0], row[1])
	}
	for len(keys) <= mostKeys {
		late, err := j.scanKeys(ctx, &part{files: files}, from, keys, samples)
		if err != nil {
			return err
		}
		if len(late) == 0 {
			if j.Rows == 1 && slices.ContainsFunc(rows, func(row []string) bool { return startsJSON.MatchString(row[1]) }) {
				j.note("the file is one JSON object, and so one row; to profile an array inside it, save that array by itself")
			}
			if j.compared {
				return nil
			}
			return j.checkNames(keys)
		}
		// Only keys that first appear past the sample cost a second pass.
		for _, item := range late {
			var row []string
			if err := json.Unmarshal([]byte(item.Item), &row); err != nil {
				return err
			}
			for _, key := range row {
				add(key, "")
			}
		}
	}
	return fmt.Errorf("the records have over %d different keys, too many to be columns", mostKeys)
}

// scanKeys sketches the keys' values, and returns lists of other keys that it met.
func (j *job) scanKeys(ctx context.Context, p *part, records string, keys []string, samples map[string][]string) (aggregates.Items, error) {
	if _, err := j.setColumns(keys, true); err != nil {
		return nil, err
	}
	var names, pointers []string
	for _, key := range keys {
		names = append(names, engine.Literal(key))
	}
	for i, c := range j.Columns {
		pointers = append(pointers, engine.Literal("/"+strings.NewReplacer("~", "~0", "/", "~1").Replace(c.Name)))
		p.addColumn(c, fmt.Sprintf("v[%d]", i+1), slices.Clone(samples[c.Name]), j.Nulls)
	}
	var late aggregates.Items
	var notObject sql.NullString
	p.extra = func(q *query) {
		q.add(&late, fmt.Sprintf("distinct_sample(CASE WHEN len(others) > 0 THEN to_json(others)::VARCHAR END, %d)", mostKeys+1))
		q.add(&notObject, "min(CASE WHEN NOT starts_with(json, '{') THEN json::VARCHAR END)")
	}
	p.from = fmt.Sprintf(`(SELECT json, json_extract_string(json, [%s]::VARCHAR[]) AS v,
		list_filter(json_keys(json), lambda k: NOT list_contains([%s]::VARCHAR[], k)) AS others FROM (%s))`,
		strings.Join(pointers, ", "), strings.Join(names, ", "), records)
	if err := j.scan(ctx, j.duck, j.Columns, p); err != nil {
		return nil, err
	}
	if notObject.Valid {
		return nil, fmt.Errorf("the JSON record %s is not an object; each row has to be one, with a key for each column", clip(notObject.String))
	}
	return late, nil
}
