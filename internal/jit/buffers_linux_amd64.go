package jit

import (
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
	"github.com/tare-vm/tare/internal/thread"
)

// emptyBuffers moves the values out of the buffers of the top frame, which has just left baseline code.
// The last operands are those of an exit, and the split ones among them are null so far.
func emptyBuffers(e *java.Env, depth int, operands []compiled.Location) {
	slot := func(fromTop int) *ref.Ref { return mem.At[ref.Ref](e.SP + thread.SlotSize*mem.Addr(fromTop)) }
	type splitValue struct {
		compiled.SplitValue
		leaves []java.Value
		joined java.Handle
	}
	var splits map[int64]*splitValue
	for _, operand := range operands { // before anything can move
		if operand.Place == compiled.Split && splits[operand.Bits] == nil {
			if splits == nil {
				splits = map[int64]*splitValue{}
			}
			v := operand.SplitValue()
			splits[operand.Bits] = &splitValue{SplitValue: v, leaves: readSplit(e, v)}
		}
	}
	for i := range depth {
		if e.InFrameBuffer(*slot(i)) {
			e.Recycle()
			break
		}
	}
	for i, operand := range operands {
		if operand.Place == compiled.Split {
			v := splits[operand.Bits]
			if v.joined == java.Null {
				v.joined = join(e, v.SplitValue, v.leaves)
			}
			*slot(len(operands) - 1 - i) = v.joined.Ref()
		}
	}
}

func readSplit(e *java.Env, v compiled.SplitValue) (leaves []java.Value) {
	if v.Blank {
		return nil
	}
	for _, leaf := range leavesOf(e, v) {
		bits := mem.Load(mem.AddrOf(&e.Values.Split[v.Buffer]).Plus(leaf.Offset), leaf.Size)
		if leaf.Ref && ref.Ref(bits) > ref.MaxQuasinull {
			leaves = append(leaves, e.NewHandle(ref.Ref(bits)).Value())
		} else {
			leaves = append(leaves, java.Bits(bits))
		}
	}
	return leaves
}

func leavesOf(e *java.Env, v compiled.SplitValue) []container.Leaf {
	return e.Classes.ClassAt(v.Class).Value.Leaves
}

// join returns a reference to a value that was split.
func join(e *java.Env, v compiled.SplitValue, leaves []java.Value) java.Handle {
	c := e.Classes.ClassAt(v.Class)
	object := e.NewCarried(c)
	buffer := e.Address(object)
	for i, leaf := range leavesOf(e, v)[:len(leaves)] {
		mem.Store(buffer.Plus(leaf.Offset), leaf.Size, leaves[i].Bits())
	}
	e.Heap.DirtyRange(buffer, int(c.InstanceEnd()))
	if immediate, ok := c.ImmediateOf(buffer); ok && !v.Blank {
		return e.NewHandle(immediate)
	}
	return object
}
