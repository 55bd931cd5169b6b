// Package groups holds the states of DuckDB's aggregates between its calls.
//
// # The problem
//
// A chunk brings 2,048 rows for up to as many groups. Adding each row to its
// group's sketch would miss the cache on every row, and a sketch for each group in
// each thread would take more memory than the rows do. So rows wait, and most
// groups never get a sketch: when one is read, its rows pass through a scratch
// sketch that stays in the cache. Merges wait too, so that a window's thousands of
// frames share their parts and don't each hold a sketch.
//
// DuckDB also abandons states without telling us, as after a LIMIT. We can't tell
// those from the states of a query whose client is slow, so memory that has gone
// idle moves to a temporary file, from which it returns if it is wanted.
//
// # Who owns what
//
// DuckDB owns each [Group], and moves it with memcpy, so nothing points to one and
// it holds no pointer. All else that a group needs is in its cohort: the groups
// that were started together, which in practice are those of one aggregate in one
// thread of one query. A cohort is freed as a whole, once its groups are destroyed
// and no other cohort's groups lead to it. A [Call] pins each cohort that it uses,
// which keeps that in memory.
//
// A cohort is building until one of its groups is merged or read, and answering
// after that. A cohort that is in the temporary file is parked; janitor.go says when.
//
// # The states of a group
//
//	empty --> inline --> waiting --outweigh a sketch--> sketch and waiting
//	                      |   ^                            |        ^
//	                      +---+ repeats are counted        +--------+ drained
//
// The first 32 bytes of rows are inline, in the Group itself. Later ones wait in
// a chain of blocks. Each time the chain has grown enough, review.go decides what
// comes next. A group in any state can also have parts: copies of the Groups that
// were merged into it. Its contents are its sketch, its parts and its rows together.
//
// # Layouts
//
//	Group                        the cohort's pages
//	+---------+                  +----------+------+    +-------+----------+
//	| newest  | ---------------> | previous | rows | -> | (end) | old rows |
//	| parts   | --+              +----------+------+    +-------+----------+
//	| sketch  |   |              +----------+-----------------+
//	+----|----+   +------------> | previous | a copy of Group | -> its own cohort
//	     v                       +----------+-----------------+
//	the cohort's sketches
//
// Pages hold no pointers, so the collector skips them, and they can return from
// the file at another address. rows.go has the layout of a row.
//
// A Group that has been merged into another is shared: its blocks and its sketch
// must stay as they are, though rows may still be appended.
//
// # Locks
//
// The host makes sure that a Group is changed by one thread at a time. Several
// threads may use one cohort. The registry's lock guards which cohorts exist and
// which lead to which, and a cohort's lock guards its memory. Neither is taken while
// the other, or a second cohort's, is held. Rows are read and appended without a lock.
package groups
