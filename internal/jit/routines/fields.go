package routines

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/mem"
)

// field returns the offset of a plain instance field of c. If the library has no such field, or c is nil,
// the routine declines every call.
func (r *routine) field(c *class.Class, name, descriptor string) mem.Offset {
	f := c.FindField(name, descriptor)
	if f == nil || f.IsStatic() || f.Container != nil || f.Varies {
		r.unfit = true
		return 0
	}
	return f.Offset
}

// receivers returns a field of the receiver, which has the same place with and without a header. It changes temp.
func (r *routine) receivers(temp Reg, name, descriptor string) Operand {
	r.Mov(r.RefSize(), temp, r.argument(0))
	return r.Field(temp, r.field(r.method.Class, name, descriptor))
}

// receiversArray is arrayIn for a field of the receiver.
func (r *routine) receiversArray(start Reg, name, descriptor string, least int32) {
	r.arrayIn(start, r.receivers(start, name, descriptor), least)
}

// arrayIn sets start to the address of the elements of the array in a place, if it has enough of them.
func (r *routine) arrayIn(start Reg, place Operand, least int32) {
	r.elementsOf(start, place)
	r.OpImm(Cmp, S32, lengthAt(start), least)
	r.Jump(Below, r.decline)
}

func (r *routine) elementsOf(start Reg, place Operand) {
	r.Mov(r.RefSize(), start, place)
	r.TestRef(start)
	r.Jump(Equal, r.decline)
	r.Lea(S64, start, r.Field(start, heap.ElementsOffset))
}

// notWithin declines if an address lies in the count bytes at start, other than at their start. It changes RAX.
func (r *routine) notWithin(address, start Reg) {
	same := r.NewLabel()
	r.Mov(S64, RAX, R(address))
	r.Op(Sub, S64, RAX, R(start))
	r.Jump(Equal, same)
	r.Op(Cmp, S64, RAX, R(count))
	r.Jump(Below, r.decline)
	r.Bind(same)
}

// needExactly declines unless an object is of the class c. It changes RAX. Unlike LoadObjectClass it leaves
// no cold path to be emitted later, when an unfit routine would be gone.
func (r *routine) needExactly(object Reg, c *class.Class) {
	r.Mov(S32, RAX, r.Field(object, 0))
	if r.MayBeHeaderless(c) {
		headered := r.NewLabel()
		r.TestHeaderless(object)
		r.Jump(AboveEqual, headered)
		r.Mov(S32, RAX, r.Page(RAX, object))
		r.Bind(headered)
	}
	r.LoadClass(RAX, R(RAX))
	r.OpImm(Cmp, S32, R(RAX), int32(c.Index))
	r.Jump(NotEqual, r.decline)
}
