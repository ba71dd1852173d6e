package crossing

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/tare-vm/tare/internal/goroutine"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/mem"
)

type context struct {
	poll  mem.Addr
	_     mem.Addr // Go's stack pointer
	fault mem.Addr
	_     [4]uint64 // the stack
}

// run runs body on a stack of its own, and returns the context and the address of body.
func run(t *testing.T, body func(*Assembler)) (context, mem.Addr) {
	space, err := mem.Reserve(8*mem.KiB, mem.Executable)
	if err != nil {
		t.Fatal(err)
	}
	defer space.Unmap()
	var a Assembler
	a.Reset()
	leave := a.NewLabel()
	Prologue(&a)
	a.Store(S64, At(R15, 8), RSP)
	a.Lea(S64, RSP, At(R15, int32(mem.SizeOf[context]())))
	a.Zero(RBP)
	a.Zero(R14)
	start := a.Here()
	body(&a)
	a.Jump(Always, leave)
	onFault := a.Here()
	a.Pop(At(R15, 16))
	a.Bind(leave)
	a.Mov(S64, RSP, At(R15, 8))
	Epilogue(&a)
	a.Ret(0)
	a.Layout()
	a.CopyTo(space.Bytes(), 0)

	code, data := space.Cut(4 * mem.KiB)
	gate, err := Open(Region{Start: code.Start, End: code.End, OnFault: code.Start + mem.Addr(a.Offset(onFault))})
	if err != nil {
		t.Fatal(err)
	}
	defer gate.Close()
	gate.Entry(code.Start)(data.Start)
	return *mem.At[context](data.Start), code.Start + mem.Addr(a.Offset(start))
}

func TestFaultBecomesCall(t *testing.T) {
	for _, debug := range []string{"", "asyncpreemptoff=1"} {
		t.Setenv("GODEBUG", debug)
		c, start := run(t, func(a *Assembler) { a.Mov(S32, RAX, At(RBP, 8)) })
		if c.fault != start+1 {
			t.Errorf("with %q the fault returns to %#x, want %#x", debug, c.fault, start+1)
		}
	}
	defer func() {
		if _, ok := recover().(runtime.Error); !ok {
			t.Error("a fault in Go code no longer panics")
		}
	}()
	t.Log(*mem.At[int](8))
}

func TestGoGetsItsThreadBack(t *testing.T) {
	c, _ := run(t, func(a *Assembler) {
		spin := a.Here()
		a.Op(Cmp, S64, RSP, At(R15, 0))
		a.Jump(Above, spin)
	})
	if c.poll != ^mem.Addr(0) {
		t.Errorf("the poll word is %#x", c.poll)
	}
}

func TestGoGetsItsRegistersBack(t *testing.T) {
	before := goroutine.Current()
	run(t, func(a *Assembler) { a.BitsToFloat(S64, 15, RSP) })
	zeroed := new([4]uint64)
	if *zeroed = [4]uint64{}; goroutine.Current() != before || fmt.Sprint(zeroed) != "&[0 0 0 0]" {
		t.Errorf("Go zeroes memory to %x, in goroutine %v of %v", zeroed, goroutine.Current(), before)
	}
}
