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

// Stay says how long a value that is read must last, which decides where a flat one is buffered.
type Stay uint8

// The stays.
const (
	// Kept is for code that may store the value anywhere.
	Kept Stay = iota
	// Lasting is for a frame.
	Lasting
	// Brief is for a frame whose next instruction uses the value up, and runs no Java code.
	Brief
)

// carry returns the value in a flat variable.
func (e *Env) carry(v Variable, stay Stay) Handle {
	switch {
	case stay == Kept:
		return e.Read(v)
	case stay == Lasting || !v.Class.Carried || e.Options.FrameBuffers == options.NoBuffers:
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
