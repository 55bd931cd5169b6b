package profile

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// expand returns the files that a name, a glob or a folder stands for.
func (j *job) expand(ctx context.Context, pattern string) ([]string, error) {
	info, err := os.Stat(pattern)
	if err == nil && info.IsDir() {
		return j.walk(pattern)
	}
	if err == nil || !strings.ContainsAny(pattern, "*?[") || strings.Contains(pattern, "://") {
		return []string{pattern}, nil
	}
	rows, err := j.duck.Texts(ctx, "SELECT file FROM glob(?) ORDER BY file", pattern)
	if err == nil && len(rows) == 0 {
		err = fmt.Errorf("no file matches %s", pattern)
	}
	return column(rows, 0), err
}

// dataNames match the files of a folder that hold data. Text files, and those with no
// extension, do only if there are no others.
var dataNames = []*regexp.Regexp{
	regexp.MustCompile(`(?i)\.(?:csv|tsv|psv|json|jsonl|ndjson|parquet|xlsx)(?:\.gz|\.zst|\.bz2)?$`),
	regexp.MustCompile(`(?i)^(?:.*\.(?:txt|tab|dat|data|log|pq)|[^.]*)(?:\.gz|\.zst|\.bz2)?$`),
}

// walk returns the data files below a folder, and notes the others. Hidden files and empty
// ones, such as Spark's _SUCCESS, need no note.
func (j *job) walk(folder string) ([]string, error) {
	var files, others []string
	err := filepath.WalkDir(folder+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || filepath.Clean(path) == filepath.Clean(folder) {
			return err
		}
		name := entry.Name()
		hidden := name[0] == '.' || strings.HasPrefix(name, "~$")
		aside := name[0] == '_' && !strings.Contains(name, "=") || strings.HasPrefix(strings.ToUpper(name), "README")
		switch info, err := os.Stat(path); {
		case hidden, err == nil && info.Mode().IsRegular() && info.Size() == 0, entry.IsDir() && !aside:
		case aside, err != nil, !info.Mode().IsRegular():
			others = append(others, path)
		default:
			files = append(files, path)
		}
		if entry.IsDir() && (hidden || aside) {
			return fs.SkipDir
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, names := range dataNames {
		isData := func(path string) bool { return names.MatchString(filepath.Base(path)) }
		if !slices.ContainsFunc(files, isData) {
			continue
		}
		if others = append(others, slices.DeleteFunc(slices.Clone(files), isData)...); len(others) > 0 {
			j.note("left out of the folder, as not being data: %s; name a file to read it", listSome(others, 5))
		}
		return slices.DeleteFunc(files, func(path string) bool { return !isData(path) }), nil
	}
	return nil, fmt.Errorf("%s: this is a folder with no CSV, JSON, Parquet or .xlsx files; name the files to read", folder)
}

// partitions returns the folders of a path that are named as Hive names them, key=value.
func partitions(path string) (folders, keys []string) {
	for folder := range strings.SplitSeq(filepath.Dir(path), string(filepath.Separator)) {
		if key, _, _ := strings.Cut(folder, "="); key != "" && strings.Count(folder, "=") == 1 {
			folders, keys = append(folders, folder), append(keys, key)
		}
	}
	return folders, keys
}

// partitionKeys returns the columns that DuckDB is to add from the names of the folders:
// those in the paths as the user gave them, unless the files have such a column.
func (j *job) partitionKeys(files []*file, columns []string) []string {
	var keys []string
	_, first := partitions(files[0].path)
	agree := true
	for _, f := range files {
		_, given := partitions(f.name)
		for _, key := range given {
			if indexFold(columns, key) < 0 && indexFold(keys, key) < 0 {
				keys = append(keys, key)
			}
		}
		_, all := partitions(f.path)
		agree = agree && slices.Equal(all, first)
	}
	switch {
	case keys == nil:
	case !agree:
		j.note("the folders' names give %s to only some of the files, and so to no column; profile those files separately", listSome(keys, 5))
		return nil
	default:
		j.note("columns that come from the folders' names: %s", listSome(keys, 5))
	}
	return keys
}
