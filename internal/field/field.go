// Package field reads the C handles that the database drivers keep private.
package field

import (
	"reflect"
	"unsafe"
)

// Pointer follows a path of field names from a pointer to a struct, and returns
// the pointer at its end. It returns nil if there is no such path.
func Pointer(object any, path ...string) unsafe.Pointer {
	v := reflect.ValueOf(object)
	for _, name := range path {
		if v = reflect.Indirect(v); v.Kind() != reflect.Struct {
			return nil
		}
		v = v.FieldByName(name)
	}
	if v.Kind() != reflect.Pointer && v.Kind() != reflect.UnsafePointer {
		return nil
	}
	return v.UnsafePointer()
}
