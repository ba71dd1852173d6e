package stubs

import (
	"github.com/tare-vm/tare/internal/container"
	. "github.com/tare-vm/tare/internal/jit/amd64"
)

// enumIndex translates an op that converts between an enum constant and its index.
func (x *accessor) enumIndex(op container.Op) {
	if op.Code == container.FromIndex {
		x.MovImm(RCX, int64(op.Table.Slots()))
		x.Mov(S64, valueReg, Indexed(RCX, valueReg, 3, 0))
		return
	}
	isNull := x.NewLabel()
	x.TestRef(valueReg)
	x.Jump(Equal, isNull)
	x.Mov(S16, valueReg, x.Field(valueReg, op.Table.Field))
	x.stride, x.skip = 0, 0 // Field may have used AddressTemp
	if op.Code == container.HasIndex {
		x.Test(S32, valueReg, R(valueReg))
		x.Jump(Equal, x.fail)
	}
	x.Bind(isNull)
}
