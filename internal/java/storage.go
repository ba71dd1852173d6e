package java

import (
	"strings"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/options"
)

// This file is the border of the thread's storage for values: see thread.Storage. A native method meets
// values from there only if it is known to keep none, and Call never returns one.

// NewCarried returns an instance of c with zeroed fields, for a frame: a value is in the thread's storage if it can be.
func (e *Env) NewCarried(c *class.Class) Handle {
	if c.Carried {
		if block := e.NewBlock(c.Record.Size); block != 0 {
			return e.format(block, c)
		}
	}
	return e.Allocate(c)
}

// RefillStorage makes room in the thread's storage, if it has none for a value of class c.
func (e *Env) RefillStorage(c *class.Class) {
	if c.Carried && e.Values.Top.Plus(c.Record.Size) > e.Values.End {
		e.NewBlock(c.Record.Size)
	}
}

// Stay says how long a frame needs a value that it reads.
type Stay bool

// The stays. A Brief value is used up by the next instruction, which runs no Java code.
const (
	Lasting Stay = false
	Brief   Stay = true
)

// CarryField is GetField, for a frame.
func (e *Env) CarryField(object Handle, f *class.Field, stay Stay) Value {
	if f = e.placed(object, f); f.IsFlat() {
		return e.carry(Variable{Holder: object, Container: f.Container}, stay).Value()
	}
	return e.GetField(object, f)
}

// CarryElement is GetElement, for a frame.
func (e *Env) CarryElement(array Handle, i int, stay Stay) Value {
	if c := e.CheckIndex(array, i); c.Elements != nil && c.Elements.IsFlat() {
		return e.carry(Variable{Holder: array, Container: c.Elements, Index: uint32(i)}, stay).Value()
	}
	return e.GetElement(array, i)
}

func (e *Env) carry(v Variable, stay Stay) Handle {
	if stay == Lasting || !v.Class.Carried || e.Options.FrameBuffers == options.NoBuffers {
		return e.read(v, e.NewCarried)
	}
	return e.read(v, func(c *class.Class) Handle {
		if buffer := e.FrameBufferBeside(v.Holder.Ref(), c.Record.Size); buffer != 0 {
			return e.format(buffer, c)
		}
		return e.NewCarried(c)
	})
}

func (e *Env) format(block mem.Addr, c *class.Class) Handle {
	*mem.At[heap.ClassIndex](block) = c.Index
	return e.NewHandle(e.Heap.Encode(block))
}

// onlyReads reports whether a native method is known to keep no reference to its arguments.
func onlyReads(m *class.Method) bool {
	switch m.Class.Name {
	case "java/lang/Object":
		return m.Name == "getClass" || m.Name == "hashCode"
	case "java/lang/System":
		return m.Name == "identityHashCode"
	case "java/lang/Class":
		return m.Name == "isInstance"
	case "jdk/internal/misc/Unsafe":
		return strings.HasPrefix(m.Name, "get")
	}
	return false
}
