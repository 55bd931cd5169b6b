// Package textfile reads text as people save it: compressed, in any encoding,
// with any line end, as CSV of any dialect, and as a workbook.
package textfile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Scratch is a private temporary folder, made when first needed.
type Scratch struct{ folder string }

// Remove deletes the folder.
func (s *Scratch) Remove() {
	if s.folder != "" {
		os.RemoveAll(s.folder)
	}
}

// Write returns the path of a new file that fill has written, below the given subfolders.
func (s *Scratch) Write(fill func(*bufio.Writer) error, subfolders ...string) (string, error) {
	if s.folder == "" {
		folder, err := os.MkdirTemp("", "sqlsketch")
		if err != nil {
			return "", fmt.Errorf("making a temporary copy (TMPDIR says where): %w", err)
		}
		s.folder = folder
	}
	folder := filepath.Join(s.folder, filepath.Join(subfolders...))
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return "", err
	}
	file, err := os.CreateTemp(folder, "")
	if err != nil {
		return "", err
	}
	out := bufio.NewWriterSize(file, 1<<16)
	if err = fill(out); err == nil {
		err = out.Flush()
	}
	return file.Name(), errors.Join(err, file.Close())
}

// Spool returns the path of a copy of a pipe, which can be read only once.
func (s *Scratch) Spool(ctx context.Context, pipe string) (string, error) {
	// Opening and reading a pipe can't be cancelled, so they are left behind.
	in, feed := io.Pipe()
	defer context.AfterFunc(ctx, func() { feed.CloseWithError(ctx.Err()) })()
	go func() {
		file := os.Stdin
		if pipe != "-" && pipe != "/dev/stdin" {
			var err error
			if file, err = os.Open(pipe); err != nil {
				feed.CloseWithError(err)
				return
			}
			defer file.Close()
		}
		_, err := io.Copy(feed, file)
		feed.CloseWithError(err)
	}()
	return s.Write(func(out *bufio.Writer) error {
		_, err := out.ReadFrom(in)
		return err
	})
}
