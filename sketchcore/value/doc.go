// Package value turns Go values into what sketches take.
//
// Most sketches only ask whether two values are equal. They take a [Key]: 64
// bits that equal values share, in Go, in SQLite and in DuckDB. So a sketch that
// a Go program built merges with one that a query built, and counts no value
// twice. Sketches that show values again, such as a top list, take a [Value],
// which is a key and the value's contents.
//
//	Go                     SQL                    key          value
//	int64                  any integer            IntKey       Int
//	float64                DOUBLE, REAL           FloatKey     Float
//	string                 TEXT, VARCHAR, ENUM    TextKey      Text
//	[]byte                 BLOB                   BlobKey      Blob
//	time.Time              TIMESTAMP              TimeKey      Time
//	time.Time              DATE                   DateKey      Date
//	[16]byte               UUID                   UUIDKey      UUID
//	Decimal                DECIMAL                its Key      its Value
//	a slice                LIST                   ListKey      Of
//	several columns        STRUCT, or (a, b)      StructKey
//
// [Of] picks the rule by a value's Go type, and [Value.Any] goes back. Numbers
// are equal by value, whatever their type: 1, 1.0 and true have one key. The
// number 1, the text "1" and the blob "1" have three.
//
// Keys, and the hashes that sketches make of them, are part of the stored format
// and never change. Neither is cryptographic: someone who picks the values can
// pick ones that collide.
//
// # Implementation
//
// [Hasher], [Below], [Cell], [CellKeys], [ShortText], [Domain] and [FormatFloat]
// are exported for the sketches and the database bindings. They keep working, but
// a program that uses sketches needs none of them.
package value
