package value

import (
	"encoding/binary"

	"github.com/sqlsketch/sqlsketch/internal/sqltext"
)

// NullKey returns the key of a NULL inside a list or a struct. A NULL by itself
// has no key: sketches leave it out.
func NullKey() Key { return DomainUnion.Start() }

// ListKey returns the key of a LIST or an ARRAY. [Key.With] adds an element:
// ListKey(a).With(b) is ListKey(a, b).
func ListKey(elements ...Key) Key { return chain(DomainList, elements) }

// StructKey returns the key of a STRUCT, or of a row such as (a, b), which is how
// to count the combinations of several columns. The fields' names don't matter.
// [Key.With] adds a field.
func StructKey(fields ...Key) Key { return chain(DomainStruct, fields) }

// MapKey returns the key of a MAP. Each entry is the [StructKey] of a key and its
// value, and their order matters. [Key.With] adds an entry.
func MapKey(entries ...Key) Key { return chain(DomainMap, entries) }

func chain(d Domain, keys []Key) Key {
	key := d.Start()
	for _, next := range keys {
		key = key.With(next)
	}
	return key
}

// UnionKey returns the key of a UNION whose member of the given name is in use.
func UnionKey(name string, member Key) Key {
	return DomainUnion.Start().With(TextKey(name)).With(member)
}

// BitsKey returns the key of a BIT string, given as the characters 0 and 1.
func BitsKey(digits []byte) Key { return DomainBits.Start().With(TextBytesKey(digits)) }

// GeometryKey returns the key of a GEOMETRY, given as the bytes that DuckDB holds.
func GeometryKey(data []byte) Key { return DomainGeometry.Start().With(TextBytesKey(data)) }

// UUIDKey returns the key of a UUID, which differs from that of its text.
func UUIDKey(id [16]byte) Key {
	return UUIDHalvesKey(binary.BigEndian.Uint64(id[:]), binary.BigEndian.Uint64(id[8:]))
}

// UUIDHalvesKey is [UUIDKey] for a UUID that is held as its first and last 64 bits.
func UUIDHalvesKey(high, low uint64) Key {
	return DomainUUID.Start().With(Key(high ^ 1<<63)).With(Key(low))
}

// UUID returns a UUID as a value.
func UUID(id [16]byte) Value {
	return Value{Key: UUIDKey(id), Kind: KindOther, Bytes: sqltext.AppendUUID(nil, id)}
}
