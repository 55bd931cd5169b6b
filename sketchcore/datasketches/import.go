// Package datasketches reads and writes the sketches of Apache DataSketches, which is
// how Spark, Druid, BigQuery, Snowflake, Trino and Iceberg store theirs.
//
// [Import] turns such a blob into a sketch, and [Export] gives one back:
//
//	DataSketches     becomes             which answers
//	HLL              *HLL                how many different values are there?
//	CPC              *CPC                the same
//	theta            *Theta              the same, and for intersections and differences
//	t-digest         *TDigest            quantiles and ranks
//	KLL              *quantile.Sketch    quantiles and ranks
//	frequent items   *heavy.Sketch       which values are the most common?
//
// The first three hash their values with MurmurHash3, so they merge only with their own
// type. [HLL] and [Theta] also take new rows. The types keep the contract of package
// sketchcore, and their stored form is the DataSketches blob inside that of package blob.
//
// The sketches are those of Apache's Go library, which no other package of sketchcore
// links. That library trusts its input, and the blobs have no checksum. So each type's
// parse function checks every declared size against the blob's length first, and
// afterwards that what the blob says twice agrees. Damage that leaves a possible sketch
// can't be seen.
package datasketches

import (
	"encoding"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/heavy"
	"github.com/sqlsketch/sqlsketch/sketchcore/quantile"
)

// Type says what the items of a KLL or frequent-items blob are, which the blob doesn't.
type Type string

// The types. Other blobs need none.
const (
	KLLDouble       Type = "kll_double"
	KLLFloat        Type = "kll_float"
	KLLBigint       Type = "kll_bigint"
	FrequentText    Type = "frequent_text"
	FrequentInteger Type = "frequent_integer"
)

// ErrNotExportable reports a sketch for which DataSketches has no counterpart.
var ErrNotExportable = errors.New("DataSketches has no form for this sketch")

// Import returns the sketch in a DataSketches blob, as one of the types in the package's
// table. items is "" unless the blob needs it. The sketch keeps no reference to data.
func Import(data []byte, items Type) (sketch encoding.BinaryMarshaler, err error) {
	f, err := identify(data)
	if err == nil {
		err = f.checkType(items)
	}
	if err != nil {
		return nil, err
	}
	sketch, err = f.parse(data, items)
	if err == nil {
		err = checkPlausible(sketch)
	}
	if err != nil {
		return nil, fmt.Errorf("%w; it starts as DataSketches' %s does%s", err, f.name, f.adviceOnDamage())
	}
	return sketch, nil
}

// Export returns the DataSketches blob of a sketch of one of the types in the package's
// table. A quantile sketch becomes a KLL sketch of doubles. A heavy sketch needs items that
// are all text or all integers. An HLL, CPC, theta or t-digest that hasn't changed since
// Import gives the bytes that it came from.
func Export(sketch any) ([]byte, error) {
	switch s := sketch.(type) {
	case interface{ export() ([]byte, error) }:
		return s.export()
	case *quantile.Sketch:
		return exportKLL(s)
	case *heavy.Sketch:
		return exportFrequent(s)
	}
	return nil, ErrNotExportable
}

// Recognize reports whether data starts as a blob of DataSketches does, and if so which
// sketch it holds and the types that Import can be given for it.
func Recognize(data []byte) (name string, types []Type, ok bool) {
	f, err := identify(data)
	return f.name, f.types, err == nil
}

// family is a sort of DataSketches blob.
type family struct {
	name string
	// versions are the values that the second byte can have, from 1.
	versions byte
	types    []Type
	parse    func(data []byte, items Type) (encoding.BinaryMarshaler, error)
}

// The numbers of the families, which are a blob's third byte.
const (
	thetaFamily    = 3
	hllFamily      = 7
	frequentFamily = 10
	kllFamily      = 15
	cpcFamily      = 16
	tdigestFamily  = 20
)

var families = map[byte]family{
	thetaFamily:    {name: "theta sketch", versions: 4, parse: untyped(parseTheta)},
	hllFamily:      {name: "HLL sketch", versions: 1, parse: untyped(parseHLL)},
	cpcFamily:      {name: "CPC sketch", versions: 1, parse: untyped(parseCPC)},
	tdigestFamily:  {name: "t-digest", versions: 1, parse: untyped(parseTDigest)},
	kllFamily:      {name: "KLL sketch", versions: 3, types: []Type{KLLDouble, KLLFloat, KLLBigint}, parse: parseKLL},
	frequentFamily: {name: "frequent-items sketch", versions: 1, types: []Type{FrequentText, FrequentInteger}, parse: parseFrequent},
}

func untyped[S encoding.BinaryMarshaler](parse func([]byte) (S, error)) func([]byte, Type) (encoding.BinaryMarshaler, error) {
	return func(data []byte, _ Type) (encoding.BinaryMarshaler, error) { return parse(data) }
}

// headerBytes is the length of the shortest blob of any family.
const headerBytes = 8

func identify(data []byte) (family, error) {
	const (
		readable = "the DataSketches blobs that can be imported are HLL, CPC, theta, KLL, t-digest and frequent items"
		// These are the theta sketches that are still open to updates.
		alphaFamily, quickSelectFamily, unionFamily = 1, 2, 4
		updatableThetaVersion                       = 3
	)
	if len(data) < headerBytes {
		return family{}, fmt.Errorf("%w: it has %d bytes, and a DataSketches blob has at least %d", blob.ErrNotSketch, len(data), headerBytes)
	}
	version, number := data[1], data[2]
	switch f, ok := families[number]; {
	case isReferenceTDigest(data):
		return families[tdigestFamily], nil
	case ok && version >= 1 && version <= f.versions:
		return f, nil
	case version == updatableThetaVersion && (number == alphaFamily || number == quickSelectFamily || number == unionFamily):
		return family{}, errors.New("the blob is a theta sketch in DataSketches' updatable form; store its compact form")
	}
	return family{}, fmt.Errorf("%w: its header has family %d and version %d; %s", blob.ErrNotSketch, number, version, readable)
}

func (f family) checkType(items Type) error {
	switch {
	case slices.Contains(f.types, items), items == "" && f.types == nil:
		return nil
	case f.types == nil:
		return fmt.Errorf("DataSketches' %s needs no type, got %.40q; leave it out", f.name, items)
	case items == "":
		return fmt.Errorf("DataSketches' %s doesn't say what its items are; pass the type %s", f.name, f.typeNames())
	}
	return fmt.Errorf("the type of DataSketches' %s must be %s, got %.40q", f.name, f.typeNames(), items)
}

func (f family) typeNames() string {
	names := make([]string, len(f.types))
	for i, t := range f.types {
		names[i] = "'" + string(t) + "'"
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " or " + names[last]
}

func (f family) adviceOnDamage() string {
	if f.types == nil {
		return ""
	}
	return ", so check that its type is the right one of " + f.typeNames()
}
