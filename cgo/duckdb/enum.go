package duckdb

// #include "shim.h"
import "C"

import (
	"bytes"
	"crypto/rand"
	"slices"
	"sync"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Getting all of a member that may have a NUL byte takes microseconds, so the
// members of the last few ENUMs are remembered.
const keptEnums, keptMembers = 8, 1 << 17

type knownEnum struct {
	identity C.uintptr_t
	host     *C.sk_host
	retained C.duckdb_logical_type
	members  map[int64]value.Value
}

var enums struct {
	sync.RWMutex
	recent []*knownEnum // oldest first
}

// enumMarker is text that no member has.
var enumMarker = sync.OnceValue(func() *C.char { return C.CString(rand.Text()) })

func (v *vector) enumMember(row int) value.Value {
	index, _ := v.integer(row)
	member, ok := v.enum[index]
	if !ok {
		if v.enum == nil {
			v.enum = map[int64]value.Value{}
		}
		member = v.lookUpMember(index)
		v.enum[index] = member
	}
	return member
}

func (v *vector) lookUpMember(index int64) value.Value {
	text := C.sk_duckdb_enum_start(v.c, C.idx_t(index))
	start := C.GoString(text)
	C.sk_duckdb_free_text(v.c, text)
	identity := C.sk_duckdb_enum_identity(v.c)

	enums.RLock()
	member, ok := findEnum(identity).members[index]
	enums.RUnlock()
	if before, _, _ := bytes.Cut(member.Bytes, []byte{0}); ok && string(before) == start {
		return member
	}
	var length C.size_t
	if text = C.sk_duckdb_enum_whole(v.c, C.idx_t(index), enumMarker(), &length); text == nil {
		return value.Text(start)
	}
	member = value.TextBytes(bytes.Clone(unsafe.Slice((*byte)(unsafe.Pointer(text)), length)))
	C.sk_duckdb_free_text(v.c, text)
	v.rememberMember(identity, index, member)
	return member
}

// findEnum returns an entry without members if the ENUM isn't known.
func findEnum(identity C.uintptr_t) *knownEnum {
	for _, known := range enums.recent {
		if known.identity == identity {
			return known
		}
	}
	return new(knownEnum)
}

func (v *vector) rememberMember(identity C.uintptr_t, index int64, member value.Value) {
	enums.Lock()
	defer enums.Unlock()
	known := findEnum(identity)
	if known.members == nil {
		if len(enums.recent) == keptEnums {
			C.sk_duckdb_enum_release(enums.recent[0].host, enums.recent[0].retained)
			enums.recent = slices.Delete(enums.recent, 0, 1)
		}
		*known = knownEnum{identity, v.c.host, C.sk_duckdb_enum_retain(v.c), map[int64]value.Value{}}
		enums.recent = append(enums.recent, known)
	}
	if len(known.members) < keptMembers {
		known.members[index] = member
	}
}
