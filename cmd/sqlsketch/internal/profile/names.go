package profile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// indexFold returns the place of a name, in another case if need be, or -1.
func indexFold(names []string, name string) int {
	if i := slices.Index(names, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(names, func(s string) bool { return strings.EqualFold(s, name) })
}

// uniqueNames names the nameless columns by their place, and numbers repeats.
func uniqueNames(names []string) []string {
	unique := make([]string, len(names))
	taken := map[string]bool{}
	for i, name := range names {
		name = cmp.Or(name, fmt.Sprint("column", i+1))
		unique[i] = name
		for n := 2; taken[unique[i]]; n++ {
			unique[i] = fmt.Sprintf("%s_%d", name, n)
		}
		taken[unique[i]] = true
	}
	return unique
}

// sameColumns returns an error unless two files have the same names, in any order.
func sameColumns(a, b *file, aNames, bNames []string) error {
	for range 2 {
		for _, name := range aNames {
			if indexFold(bNames, name) < 0 {
				return fmt.Errorf("%s has a column %q, but %s doesn't; profile files with different columns separately", a.name, name, b.name)
			}
		}
		a, b, aNames, bNames = b, a, bNames, aNames
	}
	return nil
}

// lookUp returns the places of the columns that a flag's values name, and the names that
// none has. A value is split at its commas, unless it is a name as it stands.
func lookUp(values, names []string) (places []int, unknown []string) {
	for _, value := range values {
		wanted := strings.Split(value, ",")
		if indexFold(names, value) >= 0 {
			wanted = []string{value}
		}
		for _, name := range wanted {
			switch i := max(indexFold(names, name), indexFold(names, strings.TrimSpace(name))); {
			case i < 0:
				unknown = append(unknown, name)
			case !slices.Contains(places, i):
				places = append(places, i)
			}
		}
	}
	return places, unknown
}

// checkNames returns an error if a flag names a column that isn't there.
func (o *Options) checkNames(names []string) error {
	if _, unknown := lookUp(slices.Concat(o.Pick, o.AsText), names); unknown != nil {
		return fmt.Errorf("there is no column %q; the columns are: %s", unknown[0], listSome(names, 50))
	}
	return nil
}

// setColumns starts a column for each name that -columns picks, and returns their places
// among the names. If there may be more names, one that is missing is no error.
func (j *job) setColumns(names []string, mayBeMore bool) (places []int, err error) {
	if j.names = names; !mayBeMore && !j.compared {
		if err := j.checkNames(names); err != nil {
			return nil, err
		}
	}
	if places, _ = lookUp(j.Pick, names); j.Pick == nil {
		for i := range names {
			places = append(places, i)
		}
	}
	asText, _ := lookUp(j.AsText, names)
	j.Columns = j.Columns[:0]
	for _, i := range places {
		j.Columns = append(j.Columns, &Column{Name: names[i], asText: slices.Contains(asText, i)})
	}
	return places, nil
}

func listSome(names []string, most int) string {
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}

func nameAll(files []*file) string {
	names := make([]string, len(files))
	for i, f := range files {
		names[i] = f.name
	}
	return listSome(names, 2)
}
