package aggregates

import (
	"bytes"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// listMembers returns the members of a flat list of numbers or times, which is JSON text in
// SQLite and is printed much like that by DuckDB. Each is text, or NULL.
func listMembers(v value.Value) (members []value.Value, isList bool) {
	inside, opens := bytes.CutPrefix(bytes.TrimSpace(v.Bytes), []byte("["))
	inside, closes := bytes.CutSuffix(inside, []byte("]"))
	if !opens || !closes || v.Kind == value.KindBlob {
		return nil, false
	}
	if len(bytes.TrimSpace(inside)) == 0 {
		return nil, true
	}
	for text := range bytes.SplitSeq(inside, []byte(",")) {
		if text = bytes.Trim(text, " \t\r\n'\""); bytes.EqualFold(text, []byte("null")) {
			members = append(members, value.Value{})
		} else {
			members = append(members, value.TextBytes(text))
		}
	}
	return members, true
}

// orList lets a number parameter be a list of such numbers. [params.each] reads it.
func (a arg) orList() arg { a.Input = udf.NumbersParam; return a }

// numberList is a parameter that may be a list.
type numberList struct {
	numbers []float64
	isList  bool
}

func (a arg) checkEach(v value.Value) (numberList, error) {
	members, isList := listMembers(v)
	if !isList {
		members = []value.Value{v}
	}
	list := numberList{make([]float64, len(members)), isList}
	for i, member := range members {
		var err error
		if list.numbers[i], err = a.check(member); err != nil {
			return list, err
		}
	}
	return list, nil
}

// each returns a result of [udf.EachShape], given that for the i-th number of the list.
func (p *params) each(result func(i int) (any, error)) (any, error) {
	if !p.list.isList {
		return result(0)
	}
	results := make(udf.Each, len(p.list.numbers))
	for i := range results {
		var err error
		if results[i], err = result(i); err != nil {
			return nil, err
		}
	}
	return results, nil
}
