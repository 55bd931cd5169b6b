// Every requirement here is a floor for our users' programs, so each is the oldest that serves,
// and no DuckDB driver is among them. Don't run `go work sync`, which would raise them.
module github.com/sqlsketch/sqlsketch

// The code needs Go 1.24. The patch number is that of Apache's DataSketches module.
go 1.24.11

require (
	github.com/apache/datasketches-go v0.2.0
	github.com/google/go-cmp v0.7.0
	github.com/jmoiron/sqlx v1.4.0
	github.com/mattn/go-sqlite3 v1.14.22
	github.com/zeebo/xxh3 v1.1.0
	golang.org/x/sys v0.40.0
)

require (
	github.com/klauspost/cpuid/v2 v2.2.10 // indirect
	github.com/twmb/murmur3 v1.1.8 // indirect
	golang.org/x/exp v0.0.0-20250408133849-7e4ce0ab07d0 // indirect
)
