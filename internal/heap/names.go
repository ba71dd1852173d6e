package heap

import (
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// An object that lives for ever can be named by an immediate: a top byte for its class, and the number
// of a root slot, which holds its body. No program sees the body, so the name is its identity.

// MaxNames is how many objects can have names. The number fits the low 16 bits.
const MaxNames = 1024

// BodySlot returns the root slot of a name.
func (h *Heap) BodySlot(name ref.Ref) *ref.Ref {
	return &mem.Slice[ref.Ref](h.Bodies, MaxNames)[uint16(name)]
}

// Body returns the object that holds the fields of r, which is an object or a name.
func (h *Heap) Body(r ref.Ref) ref.Ref {
	if h.IsImmediate(r) {
		return *h.BodySlot(r)
	}
	return r
}
