package graph

import (
	"database/sql/driver"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/contract"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// These are the methods that every sketch has, as package sketchcore describes.

// AddString adds the edge between two nodes that are named by text.
func (s *Sketch) AddString(u, v string) error { return s.Add(value.TextKey(u), value.TextKey(v)) }

// AddInt64 adds the edge between two nodes that are named by integers.
func (s *Sketch) AddInt64(u, v int64) error { return s.Add(value.IntKey(u), value.IntKey(v)) }

// Reset empties the sketch, and keeps its settings.
func (s *Sketch) Reset() {
	s.rows = 0
	s.forest.Reset()
	s.triangles.Reset()
}

// UnmarshalBinary replaces the sketch with one that MarshalBinary stored.
func (s *Sketch) UnmarshalBinary(data []byte) error { return contract.Unmarshal(s, data, Decode) }

// MarshalJSON returns the stored form as a string in base64.
func (s Sketch) MarshalJSON() ([]byte, error) { return contract.MarshalJSON(&s) }

// UnmarshalJSON replaces the sketch with one that MarshalJSON wrote.
func (s *Sketch) UnmarshalJSON(text []byte) error { return contract.UnmarshalJSON(s, text) }

// Value makes the sketch a query's argument. It implements [driver.Valuer].
func (s Sketch) Value() (driver.Value, error) { return s.MarshalBinary() }

// Scan replaces the sketch with a query's result, or with the zero value for NULL.
// It implements [database/sql.Scanner].
func (s *Sketch) Scan(src any) error { return contract.Scan(s, src, Decode) }

// AddString adds the edge between two nodes that are named by text.
func (f *Forest) AddString(u, v string) error { return f.Add(value.TextKey(u), value.TextKey(v)) }

// AddInt64 adds the edge between two nodes that are named by integers.
func (f *Forest) AddInt64(u, v int64) error { return f.Add(value.IntKey(u), value.IntKey(v)) }

// Reset empties the graph.
func (f *Forest) Reset() { *f = Forest{} }

// MarshalJSON fails, since a Forest has no stored form.
func (Forest) MarshalJSON() ([]byte, error) {
	return contract.NoStoredForm("graph.Forest", "a graph.Sketch")
}

// isZero reports whether t is the zero value, which has no settings yet.
func (t *Triangles) isZero() bool { return t.sample.capacity == 0 }

// setUp gives the zero value the default settings, before it is changed.
func (t *Triangles) setUp() {
	if t.isZero() {
		*t = emptyTriangles(Config{Delta: defaultDelta}, defaultEdges)
	}
}

// orDefault returns the counter to read, since a reader may not change t.
func (t *Triangles) orDefault() *Triangles {
	if t.isZero() {
		t = new(Triangles)
		t.setUp()
	}
	return t
}

// AddString adds the edge between two nodes that are named by text.
func (t *Triangles) AddString(u, v string) { t.Add(value.TextKey(u), value.TextKey(v)) }

// AddInt64 adds the edge between two nodes that are named by integers.
func (t *Triangles) AddInt64(u, v int64) { t.Add(value.IntKey(u), value.IntKey(v)) }

// Reset empties the counter, and keeps its settings.
func (t *Triangles) Reset() {
	if !t.isZero() {
		*t = emptyTriangles(t.config, t.sample.capacity)
	}
}

// MarshalJSON fails, since a Triangles has no stored form.
func (Triangles) MarshalJSON() ([]byte, error) {
	return contract.NoStoredForm("graph.Triangles", "a graph.Sketch")
}

// isZero reports whether s is the zero value, which has no settings yet.
func (s *Spanner) isZero() bool { return s.hops == 0 }

// setUp gives the zero value the default settings, before it is changed.
func (s *Spanner) setUp() {
	if s.isZero() {
		s.hops = defaultStretch
	}
}

// AddString adds the edge between two nodes that are named by text.
func (s *Spanner) AddString(u, v string) error { return s.Add(contract.Text(u), contract.Text(v)) }

// AddInt64 adds the edge between two nodes that are named by integers.
func (s *Spanner) AddInt64(u, v int64) error { return s.Add(value.Int(u), value.Int(v)) }

// Reset empties the spanner, and keeps its stretch.
func (s *Spanner) Reset() { *s = Spanner{hops: s.hops} }

// MarshalJSON fails, since a Spanner has no stored form.
func (Spanner) MarshalJSON() ([]byte, error) {
	return contract.NoStoredForm("graph.Spanner", "its Edges")
}

// AddString adds an edge of weight w between two nodes that are named by text.
func (m *Matching) AddString(u, v string, w float64) error {
	return m.Add(contract.Text(u), contract.Text(v), w)
}

// AddInt64 adds an edge of weight w between two nodes that are named by integers.
func (m *Matching) AddInt64(u, v int64, w float64) error { return m.Add(value.Int(u), value.Int(v), w) }

// Reset empties the graph.
func (m *Matching) Reset() { *m = Matching{} }

// MarshalJSON fails, since a Matching has no stored form.
func (Matching) MarshalJSON() ([]byte, error) {
	return contract.NoStoredForm("graph.Matching", "its Result")
}
