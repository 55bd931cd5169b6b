package datasketches

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
)

// All of DataSketches' numbers are little-endian. These read one from a blob whose
// length has been checked.

var le = binary.LittleEndian

func uint32At(data []byte, at int) int64 { return int64(le.Uint32(data[at:])) }

func float64At(data []byte, at int) float64 { return math.Float64frombits(le.Uint64(data[at:])) }

func float32At(data []byte, at int) float64 {
	return float64(math.Float32frombits(le.Uint32(data[at:])))
}

func appendFloat64(data []byte, x float64) []byte { return le.AppendUint64(data, math.Float64bits(x)) }

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", blob.ErrDamaged, fmt.Sprintf(format, args...))
}

// atLeast checks that a blob reaches as far as its header says.
func atLeast(data []byte, want int64) error {
	if int64(len(data)) < want {
		return fmt.Errorf("%w: it ends after %d bytes, and its header needs %d", blob.ErrTruncated, len(data), want)
	}
	return nil
}

// exactly checks that a blob ends where its header says.
func exactly(data []byte, want int64) error {
	if int64(len(data)) > want {
		return damaged("it has %d bytes, and its header accounts for %d", len(data), want)
	}
	return atLeast(data, want)
}

// defaultSeedHash is the digest of the seed 9001, which every library uses unless it is told otherwise.
const defaultSeedHash = 0x93cc

// checkSeed reads the digest that theta and CPC blobs have at the end of their header.
func checkSeed(data []byte) error {
	if le.Uint16(data[6:]) != defaultSeedHash {
		return damaged("its hash seed isn't DataSketches' default of 9001, and no other can be imported")
	}
	return nil
}

// inLibrary runs a call into Apache's library on contents that came from a blob. Where
// such contents make no sense, the library may index out of range.
func inLibrary[T any](call func() (T, error)) (result T, err error) {
	defer func() {
		if p := recover(); p != nil {
			err = damaged("its contents can't be decoded")
		}
	}()
	if result, err = call(); err != nil {
		err = damaged("%v", err)
	}
	return result, err
}

// checkEstimate refuses a number of values that no hash of 128 bits can tell apart.
func checkEstimate(estimate float64) error {
	if !(estimate >= 0 && estimate <= 0x1p128) {
		return fmt.Errorf("it estimates %v values", estimate)
	}
	return nil
}

// checkPlausible refuses a sketch that is consistent, but that no real rows would give. It
// rests on chance, so it is for imports alone: what has been stored must always open.
func checkPlausible(sketch any) error {
	switch s := sketch.(type) {
	case twiceEstimating:
		return checkEstimatesAgree(s)
	case *Theta:
		return checkHashesSpread(s.base)
	}
	return nil
}

// twiceEstimating is an HLL or a CPC sketch. Until it is merged it has an estimate that was
// kept up as its rows came, beside the one that its contents give.
type twiceEstimating interface {
	estimates() (running, fromContents float64, lgK int, err error)
}

// checkEstimatesAgree relies on each estimate having a relative error of about 1/√k or less,
// so that they don't differ by a factor of 1 + 12/√k.
func checkEstimatesAgree(s twiceEstimating) error {
	running, fromContents, lgK, err := s.estimates()
	factor := 1 + 12/math.Sqrt(float64(int(1)<<lgK))
	if err != nil || running > (fromContents+1)*factor || fromContents > (running+1)*factor {
		return damaged("its header estimates %.6g values, and its contents %.6g", running, fromContents)
	}
	return nil
}

// infallible is for a library call that fails only on contents that the checks refuse.
func infallible[T any](result T, err error) T {
	if err != nil {
		panic(err)
	}
	return result
}

// libraryBytes is about the size of the structs around one of the library's sketches.
const libraryBytes = 256
