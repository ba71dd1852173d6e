package java

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Inspector reads fields and elements of any format while the world is stopped. It allocates no
// Java object, so it works in a full heap.
//
// A flat value is copied to a buffer of the Inspector's, where its own fields can be read in turn.
// There is one for each depth of nesting, which lasts until the next read at that depth.
type Inspector struct {
	env     *Env
	buffers []*[scratchSize / 8]uint64
}

// NewInspector returns an Inspector for the thread of e.
func (e *Env) NewInspector() *Inspector { return &Inspector{env: e} }

// Content is what a variable of a reference type holds. The zero Content is null.
type Content struct {
	// Ref is the object or the immediate, unless the value is flat.
	Ref ref.Ref
	// Flat is the class of a flat value, Value its leaves, and Buffer a copy of it.
	Flat   *class.Class
	Value  *container.Value
	Buffer mem.Addr
}

func (in *Inspector) buffer(depth int) mem.Addr {
	for len(in.buffers) <= depth {
		in.buffers = append(in.buffers, new([scratchSize / 8]uint64))
	}
	return mem.AddrOf(in.buffers[depth])
}

// Field reads an instance field of a reference type from an object or a buffer, whose class is exactly c.
func (in *Inspector) Field(holder mem.Addr, c *class.Class, f *class.Field, depth int) Content {
	if f = f.In(c); f.IsFlat() {
		return in.flat(holder, f.Container, 0, depth)
	}
	return Content{Ref: in.env.Heap.Load(holder.Plus(f.Offset))}
}

// Element reads an element of an array of references, whose class is c.
func (in *Inspector) Element(array mem.Addr, c *class.Class, index, depth int) Content {
	if c.Elements != nil && c.Elements.IsFlat() {
		return in.flat(array, c.Elements, uint32(index), depth)
	}
	return Content{Ref: in.env.Heap.Load(array.Plus(heap.ElementsOffset) + mem.Addr(index)<<c.Record.ElementShift)}
}

func (in *Inspector) flat(holder mem.Addr, c *class.Container, index uint32, depth int) Content {
	a := access{Access: container.Access{Heap: in.env.Heap, Holder: holder, Buffer: in.buffer(depth), Index: index}, env: in.env, Container: c}
	switch {
	case a.persist(c.Read, true) == container.IsNull:
		return Content{}
	case a.object != ref.Null:
		return Content{Ref: a.object}
	}
	return Content{Flat: c.Class, Value: c.Value, Buffer: a.Buffer}
}

// Unpack returns a buffer with the fields of an immediate that is no name.
func (in *Inspector) Unpack(immediate ref.Ref, depth int) mem.Addr {
	buffer := in.buffer(depth)
	unpack(in.env.Classes.ClassOf(immediate), immediate, buffer)
	return buffer
}
