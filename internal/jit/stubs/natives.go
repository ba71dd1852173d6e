package stubs

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/java"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/codecache"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/routines"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// native emits the usual cases of a native method. It has no frame and may use every free register;
// the other cases go to slow, with the arguments untouched, and from there to the method's Go code.
type native struct {
	*masm.Emitter
	vm     *java.Runtime
	method *class.Method
	slow   Label
}

func emitterFor(m *class.Method) func(*native) {
	if !m.Class.Loader.IsBoot() {
		return nil
	}
	switch m.Class.Name + "." + m.Name {
	case "java/lang/System.arraycopy":
		return (*native).arrayCopy
	case "java/lang/System.identityHashCode", "java/lang/Object.hashCode":
		return (*native).identityHash
	case "java/lang/System.nanoTime":
		return (*native).nanoTime
	case "java/lang/System.currentTimeMillis":
		return (*native).currentTimeMillis
	case "jdk/internal/misc/VM.getNanoTimeAdjustment":
		return (*native).nanoTimeAdjustment
	case "java/lang/Object.clone":
		return (*native).clone
	case "java/lang/Class.getSuperclass":
		return (*native).superclass
	case "java/lang/reflect/Array.newArray":
		return (*native).newArray
	case "java/lang/reflect/Array.getLength":
		return (*native).arrayLength
	}
	return nil
}

// Native returns machine code for a native method, or nil if it has none or the cache is full.
func Native(a *masm.Emitter, cache *codecache.Cache, vm *java.Runtime, m *class.Method) *compiled.Code {
	a.Reset()
	n := &native{a, vm, m, a.NewLabel()}
	if emit := emitterFor(m); emit != nil {
		emit(n)
	} else if !routines.Emit(a, m) {
		return nil
	}
	a.Bind(n.slow)
	a.MovImm(masm.MethodReg, int64(m.Index()))
	a.JumpNear(Always, a.Stubs.Interpret)
	code := Install(a, cache)
	if code != nil {
		code.Method = m.Index()
	}
	return code
}

func (n *native) argument(slot int) Operand {
	return At(RSP, int32(thread.SlotSize*(int(n.method.ArgSlots)-slot)))
}

func (n *native) done() { n.Ret(thread.SlotSize * int(n.method.ArgSlots)) }

// object sets address and index to those of an argument and its class, if it is in the heap.
func (n *native) object(address, index Reg, slot int) {
	n.Mov(S64, address, n.argument(slot))
	n.TestRef(address)
	n.Jump(n.NotObject(), n.slow)
	n.needHeader(address)
	n.Lea(S64, address, n.Field(address, 0))
	n.LoadClass(index, At(address, 0))
}

func (n *native) needHeader(object Reg) {
	if n.MayBeHeaderless(nil) {
		n.TestHeaderless(object)
		n.Jump(Below, n.slow)
	}
}

func (n *native) needArray(index Reg) {
	n.OpImm(Cmp, S32, masm.Record(index, masm.RecordSize), 0)
	n.Jump(NotEqual, n.slow)
}

// needPlain leaves the containers in an instance of a class to Go.
func (n *native) needPlain(index Reg) {
	n.TestImm(S32, R(index), int32(heap.ContainerBit))
	n.Jump(NotEqual, n.slow)
}

func length(address Reg) Operand { return At(address, int32(heap.LengthOffset)) }

func (n *native) arrayLength() {
	n.object(RSI, RDX, 0)
	n.needArray(RDX)
	n.Mov(S32, RAX, length(RSI))
	n.done()
}

// arrayBytes sets dst to where the elements of an array end, rounded up. It changes RCX.
func (n *native) arrayBytes(dst Reg, count Operand, index Reg, alignment mem.Offset) {
	n.Mov(S32, dst, count)
	n.Mov(S8, RCX, masm.Record(index, masm.RecordElementShift))
	n.ShiftCL(Shl, S64, dst)
	n.OpImm(Add, S64, R(dst), int32(heap.ElementsOffset+alignment-1))
	n.OpImm(And, S64, R(dst), -int32(alignment))
}

// reflected sets RDX to the class that the first argument stands for.
func (n *native) reflected() {
	n.object(RSI, RDX, 0)
	n.Mov(S32, RDX, At(RSI, int32(n.vm.Known.MirrorClass)))
}

// superclass answers for the classes whose display has their superclass.
func (n *native) superclass() {
	none := n.NewLabel()
	n.reflected()
	n.OpImm(Cmp, S32, masm.Record(RDX, masm.RecordComponent), 0)
	n.Jump(NotEqual, n.slow)
	n.Mov(S8, RAX, masm.Record(RDX, masm.RecordDepth))
	n.Test(S32, RAX, R(RAX))
	n.Jump(Equal, none)
	n.OpImm(Cmp, S32, R(RAX), class.DisplayDepth)
	n.Jump(AboveEqual, n.slow)
	n.Lea(S64, RDX, Indexed(RDX, RAX, 2, -4))
	n.Mov(S32, RDX, masm.Record(RDX, masm.RecordSupers))
	n.LoadMirror(RAX, RDX)
	n.Jump(Equal, n.slow)
	n.Bind(none)
	n.done()
}

func (n *native) newArray() {
	const index, count = R8, R9
	n.reflected()
	n.Mov(S32, index, masm.Record(RDX, masm.RecordArray))
	n.Test(S32, index, R(index))
	n.Jump(Equal, n.slow)
	n.Mov(S32, count, n.argument(1))
	sized := n.NewLabel()
	n.TestImm(S32, R(index), int32(heap.ContainerBit))
	n.ColdIf(NotEqual, func() {
		n.flatArrayBytes(R(count), index)
		n.Jump(Always, sized)
	})
	n.arrayBytes(RDX, R(count), index, n.Heap.Alignment)
	n.Bind(sized)
	n.Mov(S64, RCX, R(RDX))
	n.Bump(RAX, n.slow)
	n.Store(S32, At(RAX, 0), index)
	n.Store(S32, length(RAX), count)
	n.Encode(RAX)
	n.done()
}

// clone needs no cards, because the buffer is young.
func (n *native) clone() {
	const index = R8
	sized := n.NewLabel()
	n.object(RSI, index, 0)
	n.Mov(S32, RDX, masm.Record(index, masm.RecordSize))
	n.TestImm(S8, masm.Record(index, masm.RecordTraits), int32(class.PlainlyCloneable))
	n.Jump(NotEqual, sized)
	n.needArray(index)
	n.TestImm(S32, R(index), int32(heap.ContainerBit))
	n.ColdIf(NotEqual, func() { n.cloneFlat(RSI, index) })
	n.arrayBytes(RDX, length(RSI), index, n.Heap.Alignment)
	n.Bind(sized)
	n.Mov(S64, RCX, R(RDX))
	n.Bump(RAX, n.slow)
	n.Mov(S64, RDI, R(RAX))
	n.move(func() {
		n.Store(S32, At(RAX, 0), index)
		n.Encode(RAX)
		n.done()
	})
}
