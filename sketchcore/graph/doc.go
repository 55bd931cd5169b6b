// Package graph answers questions about a network that arrives as a stream of
// undirected edges, such as friendships or links, without keeping all the edges.
//
//   - [Forest] counts the connected components, and tells whether the nodes split
//     into two sides with every edge between them (are bipartite). Both are exact.
//   - [Triangles] estimates how many triples of nodes are all joined to each other.
//   - [Sketch] is those two together, and can be stored. In SQL it is graph_sketch.
//   - [Spanner] keeps few edges, such that no path gets longer than a given factor.
//   - [Matching] pairs off nodes along heavy edges, and bounds the best such pairing.
//
// Repeated and reversed edges count once. A self loop adds its node and no
// edge, but makes the graph not bipartite. Every type merges. Readers, Clone
// and the argument of Merge change nothing, so they may run concurrently.
package graph
