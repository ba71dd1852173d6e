package java

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/gc"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// ValueClassOf returns the class of a value, and nil for null and for an object with identity.
// It takes the quasinulls in a value's leaves too.
func (r *Runtime) ValueClassOf(object ref.Ref) *class.Class {
	if object <= ref.MaxQuasinull {
		return nil
	}
	if c := r.Classes.ClassOf(object); c.Value != nil {
		return c
	}
	return nil
}

func (r *Runtime) leaf(c *class.Class, value ref.Ref, leaf *container.Leaf) uint64 {
	if r.Heap.IsImmediate(value) {
		return c.ImmediateBits(value, leaf.Offset) & (1<<(8*leaf.Size) - 1)
	}
	return mem.Load(r.Heap.Decode(value).Plus(leaf.Offset), leaf.Size)
}

// sharingThreshold is how many pairs Same compares before it remembers them. Values that share
// parts would otherwise take exponential time.
const sharingThreshold = 64

// Same does what if_acmpeq does: values are the same if they are substitutable. It is no safepoint.
func (r *Runtime) Same(a, b ref.Ref) bool {
	var room [8][2]ref.Ref
	var seen map[[2]ref.Ref]bool
	pending := append(room[:0], [2]ref.Ref{a, b})
	for count := 0; len(pending) > 0; count++ {
		pair := pending[len(pending)-1]
		if pending = pending[:len(pending)-1]; pair[0] == pair[1] || seen[pair] {
			continue
		}
		c := r.ValueClassOf(pair[0])
		if c == nil || c != r.ValueClassOf(pair[1]) {
			return false
		}
		if count >= sharingThreshold {
			if seen == nil {
				seen = map[[2]ref.Ref]bool{}
			}
			seen[pair] = true
		}
		for i := range c.Value.Leaves {
			leaf := &c.Value.Leaves[i]
			if x, y := r.leaf(c, pair[0], leaf), r.leaf(c, pair[1], leaf); x != y && !leaf.Ref {
				return false
			} else if x != y {
				pending = append(pending, [2]ref.Ref{ref.Ref(x), ref.Ref(y)})
			}
		}
	}
	return true
}

// maxHashed is how many of the values within a value count towards its hash.
const maxHashed = 64

// IdentityHash returns what System.identityHashCode does. It is no safepoint.
func (r *Runtime) IdentityHash(object ref.Ref) int32 {
	if c := r.ValueClassOf(object); c != nil {
		budget := maxHashed
		return r.valueHash(c, object, &budget)
	}
	return r.plainHash(object)
}

func (r *Runtime) plainHash(object ref.Ref) int32 {
	if object <= ref.MaxQuasinull || r.Heap.IsImmediate(object) {
		return int32(uint64(object^object>>32) * gc.HashMultiplier >> gc.HashShift)
	}
	return r.Collector.IdentityHash(r.Heap.Decode(object))
}

func (r *Runtime) valueHash(c *class.Class, value ref.Ref, budget *int) int32 {
	if r.Heap.IsImmediate(value) {
		return r.plainHash(value)
	}
	if immediate, ok := c.ImmediateOf(r.Heap.Decode(value)); ok {
		return r.plainHash(immediate)
	}
	if *budget--; *budget < 0 {
		return 0
	}
	// It goes by words, as generated code can. The gaps of a buffer are zero, but for the one where a hash would go.
	hash, buffer := uint64(c.Index), r.Heap.Decode(value)
	for offset := c.Record.FieldsEnd - 4; offset > 0; offset -= 4 {
		if offset == c.Record.HashOffset {
			continue
		}
		bits := mem.Load(buffer.Plus(offset), 4)
		if leaf := refLeafAt(c, offset); leaf != nil {
			bits = r.heldHash(ref.Ref(r.leaf(c, value, leaf)), budget)
		}
		hash = (hash ^ hash>>32 ^ bits) * gc.HashMultiplier
	}
	return max(1, int32((hash^hash>>32)*gc.HashMultiplier>>gc.HashShift))
}

// refLeafAt returns the reference that a byte of a buffer belongs to, or nil.
func refLeafAt(c *class.Class, offset mem.Offset) *container.Leaf {
	for i := range c.Value.Leaves {
		if leaf := &c.Value.Leaves[i]; leaf.Ref && offset >= leaf.Offset && offset < leaf.Offset+leaf.Size {
			return leaf
		}
	}
	return nil
}

// heldHash returns what a reference adds to the hash of the value that holds it.
func (r *Runtime) heldHash(held ref.Ref, budget *int) uint64 {
	if held <= ref.MaxQuasinull {
		return uint64(held)
	}
	if c := r.ValueClassOf(held); c != nil {
		return uint64(r.valueHash(c, held, budget))
	}
	return uint64(r.plainHash(held))
}

// unpack writes the fields of an immediate to a buffer of its class.
func unpack(c *class.Class, immediate ref.Ref, buffer mem.Addr) {
	mem.Clear(buffer.Plus(heap.HeaderSize), int(c.Record.FieldsEnd-heap.HeaderSize))
	for i := range c.Fields {
		if f := &c.Fields[i]; !f.IsStatic() {
			mem.Store(buffer.Plus(f.Offset), mem.Offset(f.Kind.Size()), c.ImmediateBits(immediate, f.Offset))
		}
	}
}

// Materialize returns an immediate that holds its fields as an object in the heap, and any other reference as it is.
func (e *Env) Materialize(object Handle) Handle {
	if !e.Heap.IsImmediate(object.Ref()) || e.ClassOf(object).HasNames {
		return object
	}
	buffer := e.Allocate(e.ClassOf(object))
	unpack(e.ClassOf(object), object.Ref(), e.Address(buffer))
	return buffer
}

// PackNew returns the immediate for a new value of class c that nothing else refers to, or else the
// value. If its buffer is the last object that the thread has allocated, that is taken back.
func (e *Env) PackNew(c *class.Class, value ref.Ref) ref.Ref {
	buffer := e.Heap.Decode(value)
	immediate, ok := c.ImmediateOf(buffer)
	if !ok {
		return value
	}
	if end := buffer.Plus(c.Record.Size); end == e.Buffer.Top && end%gc.RegionSize != 0 {
		mem.Clear(buffer, int(c.Record.Size))
		e.Buffer.Top = buffer
	}
	return immediate
}
