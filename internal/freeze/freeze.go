// Package freeze writes a tree of Go values to a stream as it lies in memory, and
// makes it again, within one process. It is how a live sketch of any kind goes to
// a temporary file: no kind needs code for that, nothing is lost, and plain data
// moves at the speed of a copy. The stored format is a different matter.
//
// Two pointers to one value come back as two copies, and a cycle never ends, so a
// value must be a tree, as one that can be cloned is. A struct with a function in
// it is taken for a description that many values share, and stays in memory.
package freeze

import (
	"bufio"
	"encoding/binary"
	"io"
	"reflect"
	"sync"
	"unsafe"
)

// References is what stays in memory: the types in interfaces, and shared values.
type References struct {
	types    []reflect.Type
	pointers []unsafe.Pointer
}

// Write writes what value points to. An error shows when w is flushed.
func Write[T any](w *bufio.Writer, value *T) *References {
	e := encoder{w: w, types: map[reflect.Type]int{}, pointers: map[unsafe.Pointer]int{}}
	e.write(reflect.TypeFor[T](), unsafe.Pointer(value))
	return &e.references
}

// Read sets *value to what Write wrote, or leaves it as it is after an error.
func Read[T any](r *bufio.Reader, value *T, references *References) error {
	var read T
	d := decoder{r: r, references: references}
	if d.read(reflect.TypeFor[T](), unsafe.Pointer(&read)); d.err == nil {
		*value = read
	}
	return d.err
}

// treatment is how the values of a type are written.
type treatment uint8

const (
	byParts  treatment = iota
	asBytes            // it has no pointer
	inMemory           // it is one pointer, to something that stays
)

var treatments sync.Map

func treatmentOf(t reflect.Type) treatment {
	if known, ok := treatments.Load(t); ok {
		return known.(treatment)
	}
	found := asBytes
	switch t.Kind() {
	case reflect.Func, reflect.Chan, reflect.UnsafePointer:
		found = inMemory
	case reflect.Pointer:
		if found = byParts; hasFunction(t.Elem()) {
			found = inMemory
		}
	case reflect.Slice, reflect.String, reflect.Interface, reflect.Map:
		found = byParts
	case reflect.Array:
		if t.Len() > 0 && treatmentOf(t.Elem()) != asBytes {
			found = byParts
		}
	case reflect.Struct:
		for i := range t.NumField() {
			if treatmentOf(t.Field(i).Type) != asBytes {
				found = byParts
			}
		}
	}
	treatments.Store(t, found)
	return found
}

func hasFunction(t reflect.Type) bool {
	for i := 0; t.Kind() == reflect.Struct && i < t.NumField(); i++ {
		if t.Field(i).Type.Kind() == reflect.Func {
			return true
		}
	}
	return false
}

// eachPart visits the fields of a struct, or the elements of an array.
func eachPart(t reflect.Type, at unsafe.Pointer, visit func(reflect.Type, unsafe.Pointer)) {
	if t.Kind() == reflect.Array {
		for i := range uintptr(t.Len()) {
			visit(t.Elem(), unsafe.Add(at, i*t.Elem().Size()))
		}
		return
	}
	for i := range t.NumField() {
		if field := t.Field(i); field.Type.Size() > 0 {
			visit(field.Type, unsafe.Add(at, field.Offset))
		}
	}
}

func bytesAt(at unsafe.Pointer, n uintptr) []byte { return unsafe.Slice((*byte)(at), n) }

// addressable returns a pointer to a copy of v.
func addressable(v reflect.Value) unsafe.Pointer {
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	return pointer.UnsafePointer()
}

type encoder struct {
	w          *bufio.Writer
	references References
	types      map[reflect.Type]int
	pointers   map[unsafe.Pointer]int
}

func (e *encoder) number(n int) {
	_, _ = e.w.Write(binary.AppendUvarint(e.w.AvailableBuffer(), uint64(n)))
}

// positionOf returns where x is in a list, to which it adds x if need be.
func positionOf[T comparable](x T, list *[]T, positions map[T]int) int {
	position, ok := positions[x]
	if !ok {
		position = len(*list)
		positions[x], *list = position, append(*list, x)
	}
	return position
}

// write starts each value that can be nil with a number, which is 0 for nil.
func (e *encoder) write(t reflect.Type, at unsafe.Pointer) {
	switch treatmentOf(t) {
	case asBytes:
		_, _ = e.w.Write(bytesAt(at, t.Size()))
		return
	case inMemory:
		e.number(positionOf(*(*unsafe.Pointer)(at), &e.references.pointers, e.pointers))
		return
	}
	switch v := reflect.NewAt(t, at).Elem(); {
	case t.Kind() == reflect.Struct || t.Kind() == reflect.Array:
		eachPart(t, at, e.write)
	case t.Kind() == reflect.String:
		e.number(v.Len())
		_, _ = e.w.WriteString(v.String())
	case v.IsNil():
		e.number(0)
	case t.Kind() == reflect.Pointer:
		e.number(1)
		e.write(t.Elem(), v.UnsafePointer())
	case t.Kind() == reflect.Interface:
		e.number(1 + positionOf(v.Elem().Type(), &e.references.types, e.types))
		e.write(v.Elem().Type(), addressable(v.Elem()))
	case t.Kind() == reflect.Map:
		e.number(1 + v.Len())
		for key, element := range v.Seq2() {
			e.write(t.Key(), addressable(key))
			e.write(t.Elem(), addressable(element))
		}
	default:
		e.number(1 + v.Len())
		e.number(v.Cap())
		eachElement(v, e.write, func(data []byte) { _, _ = e.w.Write(data) })
	}
}

// eachElement visits the elements of a slice, or gives all their bytes to plain if
// they have no pointers.
func eachElement(slice reflect.Value, visit func(reflect.Type, unsafe.Pointer), plain func([]byte)) {
	element, n := slice.Type().Elem(), uintptr(slice.Len())
	if treatmentOf(element) == asBytes {
		plain(bytesAt(slice.UnsafePointer(), n*element.Size()))
		return
	}
	for i := range n {
		visit(element, unsafe.Add(slice.UnsafePointer(), i*element.Size()))
	}
}

type decoder struct {
	r          *bufio.Reader
	references *References
	err        error
}

// number returns 0 after an error.
func (d *decoder) number() int {
	var n uint64
	if d.err == nil {
		n, d.err = binary.ReadUvarint(d.r)
	}
	if d.err != nil {
		return 0
	}
	return int(n)
}

func (d *decoder) fill(data []byte) {
	if d.err == nil {
		_, d.err = io.ReadFull(d.r, data)
	}
}

// fresh reads a value into new memory.
func (d *decoder) fresh(t reflect.Type) reflect.Value {
	pointer := reflect.New(t)
	d.read(t, pointer.UnsafePointer())
	return pointer.Elem()
}

// read sets a zero value.
func (d *decoder) read(t reflect.Type, at unsafe.Pointer) {
	switch how := treatmentOf(t); {
	case how == asBytes:
		d.fill(bytesAt(at, t.Size()))
		return
	case how == inMemory:
		*(*unsafe.Pointer)(at) = d.references.pointers[d.number()]
		return
	case t.Kind() == reflect.Struct || t.Kind() == reflect.Array:
		eachPart(t, at, d.read)
		return
	}
	switch v, n := reflect.NewAt(t, at).Elem(), d.number(); {
	case n == 0:
	case t.Kind() == reflect.String:
		text := make([]byte, n)
		d.fill(text)
		v.SetString(string(text))
	case t.Kind() == reflect.Pointer:
		v.Set(d.fresh(t.Elem()).Addr())
	case t.Kind() == reflect.Interface:
		v.Set(d.fresh(d.references.types[n-1]))
	case t.Kind() == reflect.Map:
		v.Set(reflect.MakeMapWithSize(t, n-1))
		for range n - 1 {
			v.SetMapIndex(d.fresh(t.Key()), d.fresh(t.Elem()))
		}
	default:
		v.Set(reflect.MakeSlice(t, n-1, max(d.number(), n-1)))
		eachElement(v, d.read, d.fill)
	}
}
