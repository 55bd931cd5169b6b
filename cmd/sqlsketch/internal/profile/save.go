package profile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/render"
	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/summary"
)

const savedTable = "profile_sketches"

// Save keeps each column's sketches in a database: all of them, or none. They
// replace those of the same source, which a merge would otherwise count twice.
// Those of columns that -columns left out stay.
func (p *Profile) Save(ctx context.Context, path string) (err error) {
	if slices.ContainsFunc(p.Columns, func(c *Column) bool { return c.saved }) {
		return errors.New("-save: these sketches are saved ones already")
	}
	db, err := engine.Open(ctx, "", path, false)
	if err != nil {
		return err
	}
	defer func() {
		if err = errors.Join(err, db.Close()); err != nil {
			err = fmt.Errorf("saving to the table %s in %s: %w", savedTable, path, err)
		}
	}()
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	_, err = tx.ExecContext(ctx, "CREATE TABLE IF NOT EXISTS "+savedTable+
		" (source TEXT, name TEXT, type TEXT, row_count BIGINT, null_count BIGINT, freq BLOB, heavy BLOB, quantile BLOB)")
	if err != nil {
		return err
	}
	source := p.source()
	if !p.partial {
		if _, err := tx.ExecContext(ctx, "DELETE FROM "+savedTable+" WHERE source = ?", source); err != nil {
			return err
		}
	}
	for _, c := range p.Columns {
		if p.partial {
			if _, err := tx.ExecContext(ctx, "DELETE FROM "+savedTable+" WHERE source = ? AND name = ?", source, c.Name); err != nil {
				return err
			}
		}
		s, err := c.summary.Store()
		if err != nil {
			return err
		}
		_, err = tx.ExecContext(ctx, "INSERT INTO "+savedTable+
			" (source, name, type, row_count, null_count, freq, heavy, quantile) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
			source, c.Name, c.Type, c.Rows, c.Nulls, blob(s.Freq), blob(s.Heavy), blob(s.Quantile))
		if err != nil {
			return err
		}
	}
	return tx.Commit()
}

// blob gives NULL for no sketch; a driver would store a nil slice as an empty BLOB.
func blob(sketch []byte) any {
	if sketch == nil {
		return nil
	}
	return sketch
}

// source names the rows that were read: the files' absolute paths, one a line,
// and then the table or the sheet, if any.
func (p *Profile) source() string {
	lines := slices.Sorted(slices.Values(p.sources))
	if within := cmp.Or(p.Table, p.Sheet); within != "" {
		lines = append(lines, within)
	}
	return strings.ToValidUTF8(strings.Join(lines, "\n"), "\ufffd")
}

// readSaved takes the columns from the sketches that [Profile.Save] kept, with those of all
// the sources merged.
func (j *job) readSaved(ctx context.Context, db *engine.DB, table string) error {
	rows, err := db.QueryContext(ctx, "SELECT source, name, type, row_count, freq, heavy, quantile FROM "+table+" ORDER BY rowid")
	if err != nil {
		return err
	}
	defer rows.Close()
	var names []string
	columns, sources := map[string]*Column{}, map[string]int64{}
	for rows.Next() {
		var source, name, typeName string
		var count int64
		var s summary.Stored
		if err := rows.Scan(&source, &name, &typeName, &count, &s.Freq, &s.Heavy, &s.Quantile); err != nil {
			return err
		}
		if columns[name] == nil {
			names, columns[name] = append(names, name), &Column{Name: name, Type: typeName, saved: true}
		}
		c := columns[name]
		if c.Rows, sources[source] = c.Rows+count, count; s.Freq == nil {
			continue
		}
		if err := c.addSaved(&s); err != nil {
			return fmt.Errorf("column %q: %w", name, err)
		}
		c.Type = typeName
	}
	if _, err := j.setColumns(names, true); err != nil {
		return err
	}
	for i, c := range j.Columns {
		j.Columns[i] = columns[c.Name]
	}
	for _, count := range sources {
		j.Rows += count
	}
	j.note("the columns are the saved sketches of %s, merged; values are compared as they are written", render.Count(len(sources), "source"))
	return rows.Err()
}

func (c *Column) addSaved(stored *summary.Stored) error {
	s, err := stored.Decode()
	if err != nil {
		return err
	}
	if s.Heavy == nil {
		return errors.New("its heavy sketch is missing; save its source again")
	}
	// Quantiles of only some of the sources would mislead.
	if own := c.summary.Quantile; c.summary.Freq != nil && (own == nil || s.Quantile == nil || own.Unit() != s.Quantile.Unit()) {
		c.summary.Quantile, s.Quantile = nil, nil
	}
	return c.summary.Merge(&s)
}
