package stubs

import (
	"time"

	"golang.org/x/sys/unix"

	"github.com/tare-vm/tare/internal/clock"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/masm"
)

// readClock sets RSI to the seconds of a clock and RAX to its nanoseconds. The kernel's code keeps the registers
// that have roles, and masm.Temp, and needs only the slack of the stack.
func (n *native) readClock(id int64) {
	const cAlignment, timespecSize = 16, 16
	if clock.GetTime() == 0 {
		n.Jump(Always, n.slow)
	}
	n.Mov(S64, masm.Temp, R(RSP))
	n.OpImm(Sub, S64, R(RSP), timespecSize)
	n.OpImm(And, S64, R(RSP), -cAlignment)
	n.MovImm(RDI, id)
	n.Mov(S64, RSI, R(RSP))
	n.MovImm(RAX, int64(clock.GetTime()))
	n.Call(R(RAX))
	n.Test(S32, RAX, R(RAX))
	n.Pop(R(RSI))
	n.Pop(R(RAX))
	n.Mov(S64, RSP, R(masm.Temp))
	n.Jump(NotEqual, n.slow)
}

func (n *native) addSeconds(unit time.Duration) {
	n.ImulImm(S64, RSI, R(RSI), int32(time.Second/unit))
	n.Op(Add, S64, RAX, R(RSI))
	n.done()
}

func (n *native) nanoTime() {
	n.readClock(unix.CLOCK_MONOTONIC)
	n.addSeconds(time.Nanosecond)
}

func (n *native) currentTimeMillis() {
	const shift = 50 // makes the reciprocal exact for all that is under a second
	n.readClock(unix.CLOCK_REALTIME)
	n.ImulImm(S64, RAX, R(RAX), int32(1<<shift/time.Millisecond+1))
	n.Shift(Shr, S64, RAX, shift)
	n.addSeconds(time.Millisecond)
}

// nanoTimeAdjustment answers if the time is less than 2^31 seconds from its argument.
func (n *native) nanoTimeAdjustment() {
	n.readClock(unix.CLOCK_REALTIME)
	n.Op(Sub, S64, RSI, n.argument(0))
	n.MovSigned(S32, RCX, R(RSI))
	n.Op(Cmp, S64, RCX, R(RSI))
	n.Jump(NotEqual, n.slow)
	n.addSeconds(time.Nanosecond)
}
