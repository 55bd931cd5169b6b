// Package sketchcore holds what all sketches share.
//
// A sketch is a small summary of a stream of values, which answers one kind of
// question about them approximately, and says how far off it may be. Sketches of
// parts of the data merge into a sketch of the whole. They are in the packages below
// this one, which are pure Go and need no database:
//
//	distinct  how many different values are there?
//	heavy     which values are the most common?
//	count     how often did this value occur? Rows can be taken away again
//	quantile  what is the median, or the 99th percentile?
//	freq      how evenly are the rows spread over the values? How alike are two streams?
//	set       how many values are in both of these sets, and not in that one?
//	sample    what do a few values, picked at random, look like?
//	graph     how many components and triangles has a network?
//	point     which few centres are near all these points?
//	classic   textbook algorithms, for teaching and comparison
//
// Package datasketches reads and writes the sketches of Apache DataSketches.
//
// Package value turns Go values into the keys that sketches take, in the way that
// SQLite and DuckDB do. So a sketch from a Go program and one from a query are the
// same thing, and merge.
//
// # What every sketch can do
//
// The zero value is an empty sketch of the default size. New takes a Config, for
// another size: Eps is the error allowed, and Delta the chance of a larger one.
//
//	Add, AddBatch         add one row, or many at a higher speed
//	AddString, AddInt64   Add for a plain Go value, where the sketch takes such values
//	Merge                 add the rows of another sketch
//	Reset                 drop the rows, and keep the settings
//	Clone, Size           copy the sketch; tell its bytes of memory
//
// A zero value that is merged into takes the other sketch's settings, and merging
// from one changes nothing. So `var total distinct.Sketch` can sum up sketches of any
// size and seed. Two sketches that have settings must share their seed, and the
// result has the lower accuracy of the two.
//
// A sketch with a stored form, which is the BLOB that SQL uses, also works with
// encoding/gob (MarshalBinary and UnmarshalBinary), with encoding/json (as a string in
// base64) and with database/sql (as an argument, and in Scan, where NULL gives the
// zero value). Bad input is an error that wraps one of package blob's, and leaves the
// sketch as it was. A type without a stored form makes encoding/json fail.
//
// A sketch is not safe for concurrent writes. Reading it, encoding it, cloning
// it and merging it into another leave it untouched, and may run concurrently.
// Assigning one to another variable shares its memory: use Clone for a copy.
//
// The algorithms in package classic stay as their papers give them, and keep none
// of this contract.
//
// # Implementation
//
// [AddRows], [Exactly], [Mismatch] and [TooLarge] are exported for the sketches.
// They keep working, but a program that uses sketches needs none of them.
package sketchcore
