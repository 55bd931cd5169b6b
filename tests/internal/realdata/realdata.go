// Package realdata reads the public data sets that tests and studies use. They
// are not in the repository: docs/testing.md says where they come from. Without
// them tests run on generated rows, and the studies leave their cells out.
package realdata

import (
	"compress/gzip"
	"encoding/csv"
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

// Set is a gzip-compressed CSV file with a header row.
type Set struct {
	File    string
	Columns string // as in CREATE TABLE
}

// The data sets.
var (
	Shakespeare = Set{"shakespeare_words.csv.gz", "work TEXT, word TEXT"}
	Flights     = Set{"nyc_flights_2013.csv.gz", "month BIGINT, day BIGINT, carrier TEXT, tailnum TEXT, origin TEXT, " +
		"dest TEXT, dep_delay BIGINT, arr_delay BIGINT, distance BIGINT"}
	Facebook  = Set{"ego_facebook_edges.csv.gz", "u BIGINT, v BIGINT"}
	Citations = Set{"cit_hepth_edges.csv.gz", "u BIGINT, v BIGINT"}
	Cities    = Set{"geonames_cities.csv.gz", "country TEXT, lat DOUBLE, lon DOUBLE"}
)

// Path returns where the file should be: in the folder that SQLSKETCH_DATA names.
func (s Set) Path() string { return filepath.Join(os.Getenv("SQLSKETCH_DATA"), s.File) }

// Read returns the rows, without the header.
func (s Set) Read() ([][]string, error) {
	file, err := os.Open(s.Path())
	if err != nil {
		return nil, err
	}
	defer file.Close()
	unzipped, err := gzip.NewReader(file)
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(unzipped).ReadAll()
	if err != nil {
		return nil, err
	}
	return rows[1:], nil
}

// Rows is Read for a test, which gets generated rows if the file is absent.
// So the test must work out its answers from the rows.
func (s Set) Rows(t testing.TB) [][]string {
	t.Helper()
	rows, err := s.Read()
	if errors.Is(err, fs.ErrNotExist) {
		t.Logf("generated rows stand in for %s; set SQLSKETCH_DATA to the folder that has it", s.File)
		// Tests draw from PCG. On the same stream, their samples would follow the values.
		return standIns[s](rand.New(rand.NewChaCha8([32]byte{})))
	}
	if err != nil {
		t.Fatal(err)
	}
	return rows
}
