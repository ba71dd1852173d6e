package stubs

import (
	"github.com/tare-vm/tare/internal/container"
	. "github.com/tare-vm/tare/internal/jit/amd64"
)

// enumIndex translates an op that converts between an enum constant and its index.
func (x *Accessor) enumIndex(op container.Op) {
	if op.Code == container.FromIndex {
		x.MovImm(RCX, int64(op.Table.Slots()))
		x.Mov(S64, x.Value, Indexed(RCX, x.Value, 3, 0))
		return
	}
	isNull := x.NewLabel()
	x.TestRef(x.Value)
	x.Jump(Equal, isNull)
	x.Mov(S16, x.Value, x.Field(x.Value, op.Table.Field))
	x.stride, x.skip = 0, 0 // Field may have used AddressTemp
	if op.Code == container.HasIndex {
		x.Test(S32, x.Value, R(x.Value))
		x.Jump(Equal, x.Fail())
	}
	x.Bind(isNull)
}
