//go:build !amd64 || purego

package udf

import "github.com/sqlsketch/sqlsketch/sketchcore/value"

func longVector([]int32, []value.Cell) (read, found int) { return 0, 0 }
