package gc

import (
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

type referenceFields struct {
	referent, discovered, next mem.Offset
	pending                    mem.Addr
}

// SetReferenceFields gives the offsets of three fields of java.lang.ref.Reference. It must be called
// before any object of a reference kind exists.
func (c *Collector) SetReferenceFields(referent, discovered, next mem.Offset) {
	c.fields = referenceFields{referent, discovered, next, c.fields.pending}
}

// PendingList returns the root slot that heads the references that collections have cleared, or
// made inactive. They are chained through their discovered fields.
func (c *Collector) PendingList() mem.Addr { return c.fields.pending }

// weakField returns the offset of the field that does not keep its object alive, or 0.
func (c *Collector) weakField(object mem.Addr, shape *heap.Shape, clearSoft bool) mem.Offset {
	switch {
	case !shape.Kind.IsReference(),
		shape.Kind == heap.SoftReference && !clearSoft,
		shape.Kind == heap.FinalReference && c.heap.Load(object.Plus(c.fields.next)) != ref.Null:
		return 0
	}
	return c.fields.referent
}

type strength int

const (
	weak strength = iota // and soft, when those are cleared
	final
	phantom
	strengths
)

// discovered holds the live reference objects whose referents may be dead.
type discovered [strengths][]mem.Addr

func (d *discovered) add(reference mem.Addr, kind heap.ShapeKind) {
	s := weak
	switch kind {
	case heap.FinalReference:
		s = final
	case heap.PhantomReference:
		s = phantom
	}
	d[s] = append(d[s], reference)
}

// tracer is what the handling of references needs from either kind of collection.
type tracer interface {
	reached(object mem.Addr) bool
	keep(slot mem.Addr) // the next drain keeps the slot's object, and updates the slot
	drain()
	changed(object mem.Addr) // the collector has stored a reference into the object
}

// processReferences runs once all that is strongly reachable has been traced. What finalizers can
// reach may hold more references, hence the loop.
func (c *Collector) processReferences(t tracer) {
	for c.settle(t, weak)+c.settle(t, final) > 0 {
		t.drain()
	}
	if c.settle(t, phantom) > 0 {
		t.drain()
	}
}

// settle decides the fate of the references of one strength found so far, and counts them.
func (c *Collector) settle(t tracer, s strength) (count int) {
	h, pending := c.heap, mem.At[ref.Ref](c.fields.pending)
	for _, w := range c.team.workers {
		count += len(w.found[s])
		for _, reference := range w.found[s] {
			slot := reference.Plus(c.fields.referent)
			switch {
			case t.reached(h.Decode(h.Load(slot))):
				t.keep(slot)
				continue
			case s == final:
				t.keep(slot)
				h.StoreRef(reference.Plus(c.fields.next), h.Encode(reference))
			default:
				h.Store(slot, ref.Null)
			}
			h.StoreRef(reference.Plus(c.fields.discovered), *pending)
			*pending = h.Encode(reference)
			t.changed(reference)
			c.result.PendingReferences = true
		}
		w.found[s] = nil
	}
	return count
}
