module github.com/sqlsketch/sqlsketch

go 1.26.0

require (
	github.com/google/go-cmp v0.7.0
	github.com/jmoiron/sqlx v1.4.0
	github.com/mattn/go-sqlite3 v1.14.53
	github.com/zeebo/xxh3 v1.1.0
	golang.org/x/sys v0.51.0
)

require (
	github.com/apache/datasketches-go v0.2.0 // indirect
	github.com/klauspost/cpuid/v2 v2.3.0 // indirect
)
