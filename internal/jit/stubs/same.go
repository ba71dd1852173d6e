package stubs

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/ref"
)

// same asks whether the references in RCX and RDX, which differ, are substitutable values. The flags
// say Greater for yes, Equal for no, and Less if only Go knows.
func (g *generator) same() {
	const a, b, index, offset = RCX, RDX, masm.Temp, masm.AddressTemp
	no, unknown, differ := g.NewLabel(), g.NewLabel(), g.NewLabel()
	for _, pair := range [...][2]Reg{{a, b}, {b, a}} {
		g.TestRef(pair[0])
		g.Jump(Equal, no)
		if g.Heap.HasImmediates() {
			g.ColdIf(Sign, func() { // a box in the heap may have the value of an immediate
				g.TestRef(pair[1])
				g.Jump(LessEqual, no)
				g.LoadObjectClass(index, pair[1], g.Field(pair[1], 0), nil)
				g.TestImm(S32, R(index), int32(heap.ValueBit))
				g.Jump(Equal, no)
				g.Op(Cmp, S32, index, g.ImmediateClass(pair[0], pair[0]))
				g.Jump(Equal, unknown)
				g.Jump(Always, no)
			})
		}
	}
	g.LoadObjectClass(index, a, g.Field(a, 0), nil)
	g.TestImm(S32, R(index), int32(heap.ValueBit))
	g.Jump(Equal, no)
	g.Push(R(RAX))
	g.LoadObjectClass(RAX, b, g.Field(b, 0), nil)
	g.Op(Cmp, S32, index, R(RAX))
	g.ColdIf(NotEqual, func() {
		g.Pop(R(RAX))
		g.Jump(Always, no)
	})
	g.Lea(S64, a, g.Field(a, 0))
	g.Lea(S64, b, g.Field(b, 0))
	g.Mov(S32, offset, masm.Record(index, masm.RecordFieldsEnd))
	// The gaps of a buffer are zero. The one where a hash would go may belong to another cell.
	next, equal := g.Here(), g.NewLabel()
	g.OpImm(Sub, S32, R(offset), 4)
	g.Jump(Equal, equal)
	g.Op(Cmp, S32, offset, masm.Record(index, masm.RecordHashOffset))
	g.Jump(Equal, next)
	g.Mov(S32, RAX, Indexed(a, offset, 0, 0))
	g.Op(Cmp, S32, RAX, Indexed(b, offset, 0, 0))
	g.Jump(Equal, next)
	g.Jump(Always, differ)
	g.Bind(equal)
	g.Pop(R(RAX))
	g.answer(class.CacheYes)
	g.Bind(differ)
	g.Pop(R(RAX))
	g.Mov(S32, index, masm.Record(index, masm.RecordRefWords))
	g.TestImm(S32, R(index), class.FarRefWords)
	g.Jump(NotEqual, unknown)
	g.Shift(Shr, S32, offset, 2)
	g.TestBit(S32, index, offset)
	g.Jump(AboveEqual, no)
	// Two references that differ may yet be the same, but only if both are to values and one has a buffer.
	g.OpImm(And, S32, R(offset), -int32(g.RefSize()/S32))
	for _, r := range [...]Reg{a, b} {
		g.Mov(g.RefSize(), r, Indexed(r, offset, 2, 0))
		g.OpImm(Cmp, g.RefSize(), R(r), int32(ref.MaxQuasinull))
		g.Jump(BelowEqual, no)
	}
	if g.Heap.HasImmediates() {
		g.Test(g.RefSize(), a, R(b))
		g.Jump(Sign, no)
	}
	for _, r := range [...]Reg{a, b} {
		maybe := g.NewLabel()
		if g.Heap.HasImmediates() {
			g.TestRef(r)
			g.Jump(Sign, maybe)
		}
		g.LoadObjectClass(index, r, g.Field(r, 0), nil)
		g.TestImm(S32, R(index), int32(heap.ValueBit))
		g.Jump(Equal, no)
		g.Bind(maybe)
	}
	g.Bind(unknown)
	g.answer(-1)
	g.Bind(no)
	g.answer(class.CacheNo)
}
