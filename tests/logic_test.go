// Package tests checks sqlsketch end to end, through the real engines.
package tests

import (
	"testing"

	"github.com/sqlsketch/sqlsketch/tests/internal/engines"
	"github.com/sqlsketch/sqlsketch/tests/internal/logic"
)

func TestLogic(t *testing.T) {
	for _, engine := range engines.Names {
		t.Run(engine, func(t *testing.T) {
			logic.Run(t, engine, func(t *testing.T) logic.Conn { return logic.DB{DB: engines.Open(t, engine).DB} })
		})
	}
}
