package duckdb

// #include "shim.h"
import "C"

import (
	"github.com/sqlsketch/sqlsketch/internal/sqltext"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// elements returns the rows of the part that a list, an array or a map spans.
func (v *vector) elements(row int) (first, end int) {
	if v.c.id == C.SK_TYPE_ARRAY {
		return row * int(v.c.size), (row + 1) * int(v.c.size)
	}
	entry := at[[2]uint64](v, row)
	return int(entry[0]), int(entry[0] + entry[1])
}

// member returns the part that a union's row uses. Its first part is the tag.
func (v *vector) member(row int) *vector { return &v.parts[1+int(*at[uint8](&v.parts[0], row))] }

func (v *vector) nestedKey(row int) value.Key {
	key := value.ListKey()
	switch v.c.id {
	case C.SK_TYPE_UNION:
		member := v.member(row)
		return value.UnionKey(C.GoString(member.c.name), member.key(row))
	case C.SK_TYPE_STRUCT:
		key = value.StructKey()
		for i := range v.parts {
			key = key.With(v.parts[i].key(row))
		}
		return key
	case C.SK_TYPE_MAP:
		key = value.MapKey()
	}
	for i, end := v.elements(row); i < end; i++ {
		key = key.With(v.parts[0].key(i))
	}
	return key
}

func (v *vector) printNested(out []byte, row int) []byte {
	switch v.c.id {
	case C.SK_TYPE_UNION:
		return append(out, castText(v.member(row).Value(row))...)
	case C.SK_TYPE_STRUCT:
		return v.printStruct(out, row)
	}
	brackets, part := "[]", &v.parts[0]
	if v.c.id == C.SK_TYPE_MAP {
		brackets = "{}"
	}
	out = append(out, brackets[0])
	first, end := v.elements(row)
	for i := first; i < end; i++ {
		if i > first {
			out = append(out, ", "...)
		}
		if v.c.id == C.SK_TYPE_MAP {
			out = part.parts[1].printInside(append(part.parts[0].printInside(out, i), '='), i)
		} else {
			out = part.printInside(out, i)
		}
	}
	return append(out, brackets[1])
}

func (v *vector) printStruct(out []byte, row int) []byte {
	brackets := "{}"
	if len(v.parts) > 0 && C.GoString(v.parts[0].c.name) == "" {
		brackets = "()"
	}
	out = append(out, brackets[0])
	for i := range v.parts {
		if i > 0 {
			out = append(out, ", "...)
		}
		if brackets == "{}" {
			out = append(sqltext.AppendQuoted(out, C.GoString(v.parts[i].c.name)), ": "...)
		}
		out = v.parts[i].printInside(out, row)
	}
	return append(out, brackets[1])
}

// printInside prints a member, in quotes if it could be mistaken for syntax.
func (v *vector) printInside(out []byte, row int) []byte {
	member := v.Value(row)
	if member.Kind == value.KindNull || len(v.parts) > 0 {
		return append(out, castText(member)...)
	}
	return sqltext.AppendMember(out, castText(member))
}
