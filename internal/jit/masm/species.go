package masm

import (
	. "github.com/tare-vm/tare/internal/jit/amd64"
)

// CallTableAccessor is CallAccessor for a field that varies, whose index in the layout table is in RDX.
// The record of the holder's class has, at a place, the code of that table.
func (a *Emitter) CallTableAccessor(holder Reg, place int32, slow Label) {
	a.LoadObjectClass(Temp, holder, a.Field(holder, 0), nil)
	a.Mov(S32, AddressTemp, Record(Temp, place))
	a.Test(S32, AddressTemp, R(AddressTemp))
	a.Jump(Equal, slow)
	a.Op(Add, S64, AddressTemp, R(ClassesReg))
	a.Mov(S64, Temp, R(holder))
	a.Call(R(AddressTemp))
	a.Jump(Below, slow)
}
