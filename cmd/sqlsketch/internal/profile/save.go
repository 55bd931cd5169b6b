package profile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlsketch/sqlsketch/cmd/sqlsketch/internal/engine"
)

const savedTable = "profile_sketches"

// Save keeps each column's sketches in a database: all of them, or none. They
// replace those of the same source, which a merge would otherwise count twice.
// Those of columns that -columns left out stay.
func (p *Profile) Save(ctx context.Context, path string) (err error) {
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
