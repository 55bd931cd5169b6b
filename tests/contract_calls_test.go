package tests

import (
	"context"
	"encoding"
	"fmt"
	"reflect"
	"regexp"
	"strings"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// anySketch calls the methods of a sketch of any type, with made-up arguments, so
// that a new method comes under the contract without a line of its own.
type anySketch struct{ pointer reflect.Value }

var (
	// Any other method is a reader, and may not change the sketch.
	writers = regexp.MustCompile(`^(Add|Merge|Subtract|Intersect|Except|Reset|SetUnit|Unmarshal|Scan|CountRows$)`)
	// These readers' results differ between sketches that hold the same rows.
	memoryReaders = regexp.MustCompile(`^(Size|Clone|Bits)$`)
)

func (s anySketch) sketch() any             { return s.pointer.Interface() }
func (s anySketch) has(name string) bool    { return s.pointer.MethodByName(name).IsValid() }
func (s anySketch) zero() anySketch         { return anySketch{reflect.New(s.pointer.Type().Elem())} }
func (s anySketch) clone() anySketch        { return anySketch{s.call("Clone", 0)[0]} }
func (s anySketch) merge(o anySketch) error { return errorIn(s.call("Merge", 0, o.sketch())) }

func (s anySketch) methods() (names []string) {
	for i := range s.pointer.NumMethod() {
		names = append(names, s.pointer.Type().Method(i).Name)
	}
	return names
}

// call calls a method with the given arguments, and makes up the others. Each row
// number gives other ones.
func (s anySketch) call(name string, row int, given ...any) []reflect.Value {
	method := s.pointer.MethodByName(name)
	args := make([]reflect.Value, method.Type().NumIn())
	for i := range args {
		if i < len(given) {
			args[i] = reflect.ValueOf(given[i])
		} else {
			args[i] = s.madeUp(method.Type().In(i), row, i)
		}
	}
	if method.Type().IsVariadic() {
		return method.CallSlice(args)
	}
	return method.Call(args)
}

// madeUp returns a method's argument. A number is positive, and a float is below 1,
// so that it also serves as a weight, a share or a confidence.
func (s anySketch) madeUp(t reflect.Type, row, position int) reflect.Value {
	const batch = 40 // past the length at which sketches take their vector paths
	n := 1 + row*row*(position+1)%(4001+position)
	switch t {
	case s.pointer.Type():
		return s.pointer
	case reflect.TypeFor[context.Context]():
		return reflect.ValueOf(context.Background())
	case reflect.TypeFor[value.Value]():
		return reflect.ValueOf(value.Int(int64(n)))
	case reflect.TypeFor[value.Source]():
		return s.madeUp(reflect.TypeFor[value.Values](), row, 0)
	}
	v := reflect.New(t).Elem()
	switch {
	case v.CanInt(), v.CanUint():
		v.Set(reflect.ValueOf(n).Convert(t))
	case v.CanFloat():
		v.SetFloat(0.5 + float64(n)/16384)
	case t.Kind() == reflect.String:
		v.SetString(fmt.Sprint("text ", n))
	case t.Kind() == reflect.Slice:
		for i := range batch {
			v = reflect.Append(v, s.madeUp(t.Elem(), row+i, position))
		}
	}
	return v
}

func errorIn(results []reflect.Value) (err error) {
	if len(results) > 0 {
		err, _ = results[len(results)-1].Interface().(error)
	}
	return err
}

// fill adds enough rows that most sketches are no longer exact.
func (s anySketch) fill() anySketch {
	if !s.has("Add") {
		return s
	}
	for row := range 3000 {
		if err := errorIn(s.call("Add", row)); err != nil {
			panic(err)
		}
	}
	return s
}

// answers returns what every reader says.
func (s anySketch) answers() string {
	var out strings.Builder
	for _, name := range s.methods() {
		if writers.MatchString(name) {
			continue
		}
		results := s.call(name, 0)
		if memoryReaders.MatchString(name) {
			continue
		}
		out.WriteString(name)
		for _, result := range results {
			// A reader may return another sketch, whose fields hold addresses.
			if other, ok := result.Interface().(encoding.BinaryMarshaler); ok && result.Kind() == reflect.Pointer && !result.IsNil() {
				result = reflect.ValueOf(fmt.Sprint(other.MarshalBinary()))
			}
			fmt.Fprintf(&out, " %v", result)
		}
		out.WriteByte('\n')
	}
	return out.String()
}
