package class

import (
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Packing says how the values of a small value class ride in a reference. The payload is the bytes of
// the buffer's fields, read as one number. A value has both forms, and they are substitutable.
type Packing struct {
	TopByte uint8
	// Start and Size give the bytes that are the payload: 4 or 8, gaps included.
	Start, Size mem.Offset
	// Checked says that the payload is one signed field, which may be too large.
	Checked bool
}

// choosePacking gives a value class immediates, if they can hold it and a top byte is left.
func (c *Class) choosePacking() {
	r, leaves := c.registry, c.Value.Leaves
	if !r.Values.Immediates || c.Box != ref.NoBox || c.Loader.Group != 0 || c.Hidden || c.Generic != nil || len(c.Containers) > 0 || len(c.Super.leaves) > 0 ||
		slices.ContainsFunc(leaves, func(l container.Leaf) bool { return l.Ref }) {
		return
	}
	p := &Packing{Start: heap.HeaderSize, Size: 4}
	switch room, span := r.Heap.Size()-1, c.layout.End-heap.HeaderSize; {
	case span <= room:
		p.Size = max(4, mem.AlignUp(span, 4))
	case len(leaves) == 1 && !slices.ContainsFunc(c.Fields, func(f Field) bool {
		return !f.Flags.Has(classfile.Static) && f.Kind != classfile.Int && f.Kind != classfile.Long
	}):
		p.Start, p.Size, p.Checked = leaves[0].Offset, leaves[0].Size, true
	default:
		return
	}
	if c.leak() != "" { // the buffer is reused, so nothing may have seen it
		return
	}
	if p.TopByte = c.takeTopByte(); p.TopByte != 0 {
		c.Packing = p
	}
}

// HasImmediates reports whether some instances of exactly c are immediates that hold their own fields.
func (c *Class) HasImmediates() bool {
	return c.Packing != nil || c.Box != ref.NoBox && !c.IsPrimitive() && c.registry.Heap.HasImmediates()
}

// AdmitsPacked reports whether an immediate other than a box, of a class that is loaded or not, can be of type c.
func (c *Class) AdmitsPacked() bool {
	open := !c.IsArray() && (c.Super == nil || c.Flags.Has(classfile.Interface|classfile.Abstract))
	return c.Packing != nil || c.HasNames || open && (c.registry.Values.Immediates || c.registry.Names != NameConfig{})
}

// ImmediateOf returns the immediate for the value in a buffer of class c, if there is one.
func (c *Class) ImmediateOf(buffer mem.Addr) (ref.Ref, bool) {
	h := c.registry.Heap
	switch p := c.Packing; {
	case p == nil && c.Box != ref.NoBox:
		f := c.DeclaredField("value")
		return h.Immediate(c.Box, mem.Load(buffer.Plus(f.Offset), mem.Offset(f.Kind.Size())))
	case p == nil:
		return ref.Null, false
	case !p.Checked:
		r, _ := h.Pack(p.TopByte, int64(mem.Load(buffer.Plus(p.Start), p.Size)))
		return r, true
	case p.Size == 4:
		return h.Pack(p.TopByte, int64(*mem.At[int32](buffer.Plus(p.Start))))
	default:
		return h.Pack(p.TopByte, *mem.At[int64](buffer.Plus(p.Start)))
	}
}

// ImmediateBits returns a number whose low bytes are those at an offset in the buffer for an
// immediate of class c.
func (c *Class) ImmediateBits(r ref.Ref, offset mem.Offset) uint64 {
	if p := c.Packing; p != nil {
		return uint64(c.registry.Heap.Payload(r) >> (8 * (offset - p.Start)))
	}
	return c.registry.Heap.Value(c.Box, r)
}

// Packs reports whether the constructor call at bci, whose class has a Packing, leaves the frame's
// only reference to the new value on top of the stack, so that an immediate can take its place.
func (m *Method) Packs(bci int) bool {
	body := m.Body()
	if body.creations.Load() == nil {
		calls := m.Flow().Creations(func(i classfile.Index) bool {
			c := m.Class.ResolvedClass(i)
			return c == nil || c.Packing != nil
		})
		body.creations.Store(&calls)
	}
	_, found := slices.BinarySearch(*body.creations.Load(), bci)
	return found
}
