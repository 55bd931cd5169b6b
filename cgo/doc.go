// Package cgo is the C boundary. Its packages sqlite and duckdb turn a host's
// rows into batches, and register whatever the catalogue lists; programs use
// them through ext. This folder holds the header that they share.
package cgo
