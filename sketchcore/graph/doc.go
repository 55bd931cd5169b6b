// Package graph summarises a stream of undirected edges.
//
//   - [Forest] counts components and tests bipartiteness, exactly.
//   - [Triangles] estimates the number of triangles from a bounded sample.
//   - [Sketch] is those two together, and can be stored.
//   - [Spanner] keeps a subgraph that stretches no distance by more than a factor.
//   - [Matching] keeps a heavy matching and a proven bound on the best one.
//
// Repeated and reversed edges count once. A self loop adds its node and no
// edge, but makes the graph not bipartite. Every type merges. Readers, Clone
// and the argument of Merge change nothing, so they may run concurrently.
package graph
