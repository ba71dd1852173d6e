package builder

import (
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
)

// Convention says which arguments of a method's Scalarized version, and whether its result, are
// values in registers. Such an argument's slot has its buffer if there is one, and else null.
type Convention struct {
	// Params holds the class of each slot that is passed so, or nil.
	Params []*class.Class
	Result *class.Class
	// Entry holds the address of the version, or 0 while there is none.
	Entry mem.Addr
}

// registers counts the general and the vector registers that are taken.
type registers [2]int64

func (r *registers) next(t ssa.Type) int64 {
	count := &r[0]
	if t.IsFloat() {
		count = &r[1]
	}
	*count++
	return *count - 1
}

// claim takes the registers for a value of class c, if it is one that would need a buffer and they are there.
func (b *Builder) claim(r *registers, c *class.Class) *class.Class {
	if c == nil || !c.IsExactValue() || c.Packing != nil {
		return nil
	}
	_, shape := b.Scalar(c)
	after := *r
	after.next(ssa.Int)
	for _, f := range shape.Fields {
		after.next(ssa.TypeOf(f.Kind))
	}
	if after[0] > ssa.PassingRegisters || after[1] > ssa.PassingFloats || shape.Box && b.AlwaysImmediate(c.Box) {
		return nil
	}
	*r = after
	return c
}

// conventionOf returns a convention for m, or false if it has no values to pass.
func (b *Builder) conventionOf(m *class.Method) (c Convention, ok bool) {
	var taken registers
	if !m.IsStatic() {
		c.Params = append(c.Params, b.claim(&taken, m.Class))
	}
	for descriptor := range classfile.Parameters(m.Descriptor) {
		if c.Params = append(c.Params, b.claim(&taken, b.classNamed(m.Class, descriptor))); classfile.KindOf(descriptor).Slots() == 2 {
			c.Params = append(c.Params, nil)
		}
	}
	_, result := classfile.Signature(m.Descriptor)
	c.Result = b.claim(new(registers), b.classNamed(m.Class, result))
	return c, taken[0] > 0 || c.Result != nil
}

// receive emits the parts of a value that have come in registers.
func (b *Builder) receive(r *registers, c *class.Class) []ssa.Value {
	_, shape := b.Scalar(c)
	parts := b.values.take(1 + len(shape.Fields))
	parts[0] = b.Emit(ssa.Node{Op: ssa.Incoming, Type: ssa.Int, Aux: r.next(ssa.Int)})
	for i, f := range shape.Fields {
		t := ssa.TypeOf(f.Kind)
		parts[1+i] = b.Emit(ssa.Node{Op: ssa.Incoming, Type: t, Aux: r.next(t)})
	}
	return parts
}

// send appends the parts of a value. Nothing has to be made for them afterwards.
func (b *Builder) send(parts []ssa.Value, v ssa.Value, c *class.Class) []ssa.Value {
	_, shape := b.Scalar(c)
	parts = append(parts, b.Flag(b.IsZero(v).Not()))
	for i, f := range shape.Fields {
		part := b.FieldOf(v, shape, i)
		if f.Kind == classfile.Reference {
			part = b.pin(part)
		}
		parts = append(parts, part)
	}
	return parts
}

// receiveArguments replaces the parameters that a Scalarized version gets in registers.
func (b *Builder) receiveArguments() {
	var taken registers
	f, params := b.f, b.request.Convention.Params
	parts := make([][]ssa.Value, len(params))
	for slot, c := range params {
		if c != nil {
			parts[slot] = b.receive(&taken, c)
			b.At(f.slots[slot]).Flags &^= ssa.NonNull
		}
	}
	for slot, c := range params {
		if c == nil {
			continue
		}
		if slot == 0 && !f.method.IsStatic() {
			parts[slot][0] = b.Int(1)
		}
		f.slots[slot] = b.MakeScalar(c, parts[slot][0], f.slots[slot], parts[slot][1:]...)
	}
}

// callScalarized ends the path with a call of the Scalarized version of m, and goes on with another
// path for when there is none.
func (b *Builder) callScalarized(m *class.Method, args []ssa.Value) {
	if m.Kind != class.MethodBytecode || m.IsSynchronized() || b.Registry.NoValues.Holds() || b.Block.Frequency < b.hot*coldShare {
		return
	}
	wanted, ok := b.conventionOf(m)
	if !ok || wanted.Result == nil && !slices.ContainsFunc(args, func(v ssa.Value) bool { return b.At(v).Op == ssa.Make || b.At(v).Op == ssa.Phi }) {
		return
	}
	c := b.runtime.Scalarized(m, wanted)
	if c == nil {
		return
	}
	// No safepoint may come between reading the entry and the call.
	passed := append([]ssa.Value{ssa.None}, args...)
	for slot, v := range args {
		if c.Params[slot] != nil {
			passed[1+slot] = b.Unary(ssa.Buffer, ssa.Ref, v)
			passed = b.send(passed, v, c.Params[slot])
		} else if b.At(v).Type == ssa.Ref {
			passed[1+slot] = b.pin(v)
		}
	}
	passed[0] = b.global(c.Entry, classfile.Long)
	b.arm(b.IsZero(passed[0]).Not(), 0.999, func() {
		b.emitCall(m, ssa.Node{Aux: int64(b.MethodID(m)), Class: b.ClassID(c.Result), Flags: ssa.InRegisters}, passed)
		if c.Result == nil {
			b.finish(b.resultOf(m))
			return
		}
		parts := b.receive(new(registers), c.Result)
		b.finish(b.MakeScalar(c.Result, parts[0], b.Null(), parts[1:]...))
	})
}
