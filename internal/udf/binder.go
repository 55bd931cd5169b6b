package udf

import (
	"sync/atomic"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Binder remembers a function's recent parameters, so that a million groups
// don't each parse options and work out sizes.
type Binder struct {
	*Function
	recent [8]atomic.Pointer[Binding]
}

// Binding is an aggregate with its parameters checked.
type Binding struct {
	// ID differs between different parameters.
	ID value.Key
	// Prototype is an empty state to clone. It must not be changed.
	Prototype State
	Growth    Growth
}

// Binding returns the binding for the given parameters.
func (b *Binder) Binding(params []value.Value) (*Binding, error) {
	id := value.DomainList.Start()
	for _, p := range params {
		if p.Kind == value.KindNull {
			p.Key = value.DomainStruct.Start()
		}
		id = id.With(p.Key)
	}
	slot := &b.recent[id%value.Key(len(b.recent))]
	if binding := slot.Load(); binding != nil && binding.ID == id {
		return binding, nil
	}
	prototype, err := b.Bind(params)
	if err != nil {
		return nil, err
	}
	binding := &Binding{id, prototype, UnknownGrowth}
	if growing, ok := prototype.(Growing); ok {
		binding.Growth = growing.Growth()
	}
	slot.Store(binding)
	return binding, nil
}
