// Package stubs generates the routines that all compiled code of a VM shares: the way in from Go and
// the ways out, exception dispatch, the slow halves of type checks, calls and locks, and the native
// methods that are worth having as machine code.
//
// Invariant: generated code never calls Go. It leaves, with its state in the thread's context, and
// Go later enters it again.
package stubs

import (
	"unsafe"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/codecache"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/crossing"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// Crossing is what Go and generated code tell each other, besides Context.FP, PC and SP.
type Crossing struct {
	goStack mem.Addr
	Outcome Outcome
	Method  class.MethodIndex
	// Registers holds masm.ValueRegs in their order, so it starts with a result or an exception.
	Registers [len(masm.ValueRegs)]uint64
	Floats    [masm.ValueFloats]uint64
}

// CrossingOf returns the crossing of a thread.
func CrossingOf(c *thread.Context) *Crossing {
	const _ = unsafe.Sizeof(c.Scratch) - unsafe.Sizeof(Crossing{}) // it must fit
	return (*Crossing)(unsafe.Pointer(&c.Scratch))
}

const (
	goStack   = masm.Scratch + masm.ContextField(unsafe.Offsetof(Crossing{}.goStack))
	outcome   = masm.Scratch + masm.ContextField(unsafe.Offsetof(Crossing{}.Outcome))
	method    = masm.Scratch + masm.ContextField(unsafe.Offsetof(Crossing{}.Method))
	registers = masm.Scratch + masm.ContextField(unsafe.Offsetof(Crossing{}.Registers))
	floats    = masm.Scratch + masm.ContextField(unsafe.Offsetof(Crossing{}.Floats))
)

// Outcome says why generated code has left.
type Outcome uint32

// The outcomes. In each, FP is the top frame.
const (
	// Returned: a method has returned a result to the interpreted frame.
	Returned Outcome = iota
	// Called: the frame, which will continue at PC, calls Method with the arguments at SP.
	Called
	// Declined is Called, by way of compiled code that found a tripped limit, a hot count or a held lock.
	Declined
	// Left: the frame is at the exit site PC, and all registers are saved.
	Left
	// Faulted is Left, by way of the fault handler.
	Faulted
	// Threw: the call that would return to PC has thrown an exception.
	Threw
)

// Name describes a stub.
type Name struct {
	At   Near
	Name string
}

type generator struct {
	*masm.Emitter
	cache                              *codecache.Cache
	samples                            *compiled.Samples
	returnToGo, leave, lookup, subtype Label
}

// Generate puts the stubs into an empty cache, and fills a.Stubs.
func Generate(a *masm.Emitter, cache *codecache.Cache, samples *compiled.Samples) (*compiled.Code, []Name) {
	a.Reset()
	g := &generator{a, cache, samples, a.NewLabel(), a.NewLabel(), a.NewLabel(), a.NewLabel()}
	s := &a.Stubs
	list := []struct {
		name  string
		at    *Near
		emit  func()
		label Label
	}{
		{name: "enter", at: &s.Enter, emit: g.enter},
		{name: "call from Go", at: &s.CallFromGo, emit: g.callFromGo},
		{name: "return to Go", at: &s.ReturnToGo, emit: g.returned},
		{name: "interpret", at: &s.Interpret, emit: func() { g.call(Called) }},
		{name: "decline", at: &s.Decline, emit: func() { g.Leave(); g.call(Declined) }},
		{name: "leave", at: &s.Leave, emit: func() { g.Bind(g.leave); g.exitSite(Left) }},
		{name: "fault", at: &s.Fault, emit: func() { g.saveAll(); g.exitSite(Faulted) }},
		{name: "suspend", at: &s.Suspend, emit: func() { g.saveAll(); g.Jump(Always, g.leave) }},
		{name: "resume", at: &s.Resume, emit: g.resume},
		{name: "throw", at: &s.Throw, emit: g.throw},
		{name: "store check", at: &s.StoreCheck, emit: g.storeCheck},
		{name: "subtype", at: &s.Subtype, emit: g.subtypeCheck},
		{name: "lookup", at: &s.Lookup, emit: g.cacheLookup},
		{name: "inline cache miss", at: &s.CacheMiss, emit: g.cacheMiss},
		{name: "escape", at: &s.Escape, emit: g.escape},
		{name: "same", at: &s.Same, emit: g.same},
		{name: "lock is held", at: &s.LockIsHeld, emit: g.lockIsHeld},
	}
	for i := range list {
		list[i].label = a.Here()
		list[i].emit()
	}
	code := Install(a, cache)
	names := make([]Name, len(list))
	for i, stub := range list {
		*stub.at = a.Near(code.Entry()) + Near(a.Offset(stub.label))
		names[i] = Name{*stub.at, stub.name}
	}
	return code, names
}

// Install puts the code of a into the cache, with no tables. It returns nil if the cache is full.
func Install(a *masm.Emitter, cache *codecache.Cache) *compiled.Code {
	a.EmitCold()
	size := int(compiled.EntryOffset) + a.Layout()
	code := mem.At[compiled.Code](cache.Alloc(size + 1))
	if code != nil {
		*code = compiled.Code{Size: code.Size, TablesStart: uint16(size)}
		a.CopyTo(code.Instructions(), a.Near(code.Entry()))
		code.ExitBytes()[0] = 0
	}
	return code
}

// enter continues at Context.PC with FP, SP, and Registers[0] in RAX.
func (g *generator) enter() {
	g.loadState()
	g.JumpTo(masm.SavedPC.Operand())
}

// callFromGo calls Context.PC for an interpreted frame, and so must lie just before the return to Go.
// A jump would leave the processor's stack of returns one short, and each return in Go mispredicted.
func (g *generator) callFromGo() {
	g.loadState()
	g.Call(masm.SavedPC.Operand())
}

func (g *generator) loadState() {
	crossing.Prologue(&g.Assembler)
	g.Store(S64, goStack.Operand(), RSP)
	g.MovImm(masm.HeapReg, int64(g.Heap.Base))
	g.MovImm(masm.CardsReg, int64(g.Heap.CardBase))
	g.MovImm(masm.ClassesReg, int64(g.Heap.Classes))
	g.Mov(S64, RBP, masm.SavedFP.Operand())
	g.Mov(S64, RSP, masm.SavedSP.Operand())
	g.Mov(S64, RAX, registers.Operand())
}

func (g *generator) toGo(why Outcome) {
	g.StoreImm(S32, outcome.Operand(), int32(why))
	g.Store(S64, masm.SavedFP.Operand(), RBP)
	g.Store(S64, masm.SavedSP.Operand(), RSP)
	g.Mov(S64, RSP, goStack.Operand())
	if crossing.Epilogue(&g.Assembler); why == Returned {
		g.Ret(0)
	} else { // the processor expects a return to Java
		g.Pop(R(RAX))
		g.JumpTo(R(RAX))
	}
}

func (g *generator) returned() {
	g.Bind(g.returnToGo)
	g.Store(S64, registers.Operand(), RAX)
	g.toGo(Returned)
}

func (g *generator) call(why Outcome) {
	g.Pop(masm.SavedPC.Operand())
	g.Store(S32, method.Operand(), masm.MethodReg)
	g.toGo(why)
}

func (g *generator) exitSite(why Outcome) {
	g.Pop(masm.SavedPC.Operand())
	for i, r := range masm.ValueRegs {
		g.Store(S64, registers.Operand().Plus(int32(8*i)), Reg(r))
	}
	for x := range XMM(masm.ValueFloats) {
		g.FloatStore(S64, floats.Operand().Plus(8*int32(x)), x)
	}
	g.toGo(why)
}

// throw is called with an exception in RAX, and goes to its handler through any number of compiled
// frames. It leaves at the first frame that is interpreted or that needs Go.
func (g *generator) throw() {
	const pc, code, handler, remaining, place = RSI, RDI, R8, R9, R10
	g.Pop(R(pc))
	frame, toGo := g.Here(), g.NewLabel()
	g.Lea(S64, RCX, g.returnToGo.Operand())
	g.Op(Cmp, S64, pc, R(RCX))
	g.Jump(Equal, toGo)

	// The same walk as codecache.Find.
	g.Lea(S64, code, g.Global(g.cache.Start))
	g.Mov(S64, RCX, R(pc))
	g.Op(Sub, S64, RCX, R(code))
	g.Shift(Shr, S64, RCX, codecache.SegmentShift)
	g.Lea(S64, RDX, g.Global(g.cache.Index))
	g.Mov(S32, RCX, Indexed(RDX, RCX, 2, 0))
	nextBlob := g.Here()
	g.Op(Add, S64, code, R(RCX))
	g.Mov(S32, RCX, At(code, 0))
	g.Mov(S64, place, R(pc))
	g.Op(Sub, S64, place, R(code))
	g.Op(Cmp, S64, place, R(RCX))
	g.Jump(AboveEqual, nextBlob)

	g.Mov(S16, handler, At(code, compiled.TablesStartOffset))
	g.Lea(S64, handler, Indexed(code, handler, 0, -compiled.HandlerSize))
	g.Mov(S16, remaining, At(code, compiled.HandlerCountOffset))
	nextHandler, caught, uncaught, pop := g.Here(), g.NewLabel(), g.NewLabel(), g.NewLabel()
	g.OpImm(Add, S64, R(handler), compiled.HandlerSize)
	g.OpImm(Sub, S32, R(remaining), 1)
	g.Jump(Below, uncaught)
	g.Op(Cmp, S16, place, At(handler, compiled.HandlerFirst))
	g.Jump(Below, nextHandler)
	g.Op(Cmp, S16, place, At(handler, compiled.HandlerLast))
	g.Jump(Above, nextHandler)
	g.Mov(S32, RCX, At(handler, compiled.HandlerCatch))
	g.Test(S32, RCX, R(RCX))
	g.Jump(Equal, caught)
	g.LoadClass(RDX, g.Field(RAX, 0))
	g.CallLabel(g.subtype)
	g.Jump(Equal, nextHandler)
	g.Jump(Less, toGo)

	g.Bind(caught)
	g.Mov(S16, RCX, At(handler, compiled.HandlerTarget))
	g.Test(S32, RCX, R(RCX))
	g.Jump(Equal, toGo)
	g.Mov(S16, RDX, At(code, compiled.FrameSizeOffset))
	g.Unary(Neg, S64, R(RDX))
	g.Lea(S64, RSP, Indexed(RBP, RDX, 0, 0))
	g.Push(R(RAX))
	g.Op(Add, S64, RCX, R(code))
	g.JumpTo(R(RCX))

	g.Bind(uncaught)
	g.TestImm(S8, At(code, compiled.FlagsOffset), int32(compiled.Synchronized))
	g.Jump(Equal, pop)
	g.Mov(S64, R8, At(RBP, -thread.LockBelow))
	g.MonitorExit(R8, toGo)
	g.Bind(pop)
	g.Leave()
	g.Pop(R(pc))
	g.Jump(Always, frame)

	g.Bind(toGo)
	g.Store(S64, masm.SavedPC.Operand(), pc)
	g.Store(S64, registers.Operand(), RAX)
	g.toGo(Threw)
}

// storeCheck is subtypeCheck for storing the reference in RCX into an array of the class in RDX.
func (g *generator) storeCheck() {
	notNull := g.NewLabel()
	g.Mov(S32, masm.Temp, masm.Record(RDX, masm.RecordComponent))
	g.TestRef(RCX)
	g.Jump(NotEqual, notNull)
	g.answer(class.CacheYes)
	g.Bind(notNull)
	g.LoadAnyClass(RDX, RCX)
	g.Mov(S32, RCX, R(masm.Temp))
}

func (g *generator) answer(value int32) {
	g.MovImm(masm.Temp, int64(value))
	g.Test(S32, masm.Temp, R(masm.Temp))
	g.Ret(0)
}

// subtypeCheck asks whether the class in RDX is a subtype of that in RCX. The flags say Greater for
// yes, Equal for no, and Less if only Go knows.
func (g *generator) subtypeCheck() {
	g.Bind(g.subtype)
	yes := g.NewLabel()
	g.Op(Cmp, S32, RCX, R(RDX))
	g.Jump(Equal, yes)
	g.Mov(S8, masm.Temp, masm.Record(RCX, masm.RecordDepth))
	g.OpImm(Cmp, S32, R(masm.Temp), class.DisplayDepth)
	g.Jump(AboveEqual, g.lookup)
	g.Lea(S64, masm.Temp, Indexed(RDX, masm.Temp, 2, 0))
	g.Op(Cmp, S32, RCX, masm.Record(masm.Temp, masm.RecordSupers))
	g.Jump(Equal, yes)
	g.answer(class.CacheNo)
	g.Bind(yes)
	g.answer(class.CacheYes)
}

// cacheLookup sets Temp, and the flags from it, to what the cache of the class in RDX holds for the
// key in RCX, or to -1. It keeps RCX and RDX.
func (g *generator) cacheLookup() {
	const table, index, multiplier, shift = masm.AddressTemp, masm.Temp, -0x61c8864f, 16 // see class.CacheHash
	g.Bind(g.lookup)
	g.Push(R(RAX))
	g.Mov(S64, table, masm.Record(RDX, masm.RecordCache))
	g.Mov(S32, RAX, R(table))
	g.Shift(Shr, S64, table, 32)
	g.Op(Add, S64, table, R(masm.ClassesReg))
	g.ImulImm(S32, index, R(RCX), multiplier)
	g.Shift(Shr, S32, index, shift)
	probe, other := g.Here(), g.NewLabel()
	g.Op(And, S32, index, R(RAX))
	g.Op(Cmp, S32, RCX, Indexed(table, index, 3, 0))
	g.Jump(NotEqual, other)
	g.Mov(S32, masm.Temp, Indexed(table, index, 3, 4))
	g.Pop(R(RAX))
	g.Test(S32, masm.Temp, R(masm.Temp))
	g.Ret(0)
	g.Bind(other)
	g.OpImm(Cmp, S32, Indexed(table, index, 3, 0), 0)
	g.Lea(S32, index, At(index, 1))
	g.Jump(NotEqual, probe)
	g.Pop(R(RAX))
	g.answer(-1)
}

// CacheDistance is how far before the return address of a call of the CacheMiss stub the load of
// the InlineCache ends: a comparison, a short jump and the call lie between.
const CacheDistance = 2 + 2 + 5

// cacheMiss is called with the arguments pushed and the receiver's class in RDX, and returns a
// compiled.Selection in RCX. If only Go can select, its return address is an exit site.
func (g *generator) cacheMiss() {
	const cache = RSI
	other, selected, byInterface, full := g.NewLabel(), g.NewLabel(), g.NewLabel(), g.NewLabel()
	count := func(counter int32) {
		saturated := g.NewLabel()
		g.OpImm(Cmp, S8, At(cache, counter+1), compiled.MaxMisses>>8)
		g.Jump(AboveEqual, saturated)
		g.Unary(Inc, S16, At(cache, counter))
		g.Bind(saturated)
		g.Ret(0)
	}
	g.Mov(S64, RAX, At(RSP, 0))
	g.MovSigned(S32, cache, At(RAX, -CacheDistance-4))
	g.Lea(S64, cache, Indexed(RAX, cache, 0, -CacheDistance))
	g.Mov(S64, RCX, At(cache, compiled.CacheSecond))
	g.Op(Cmp, S32, RDX, R(RCX))
	g.Jump(NotEqual, other)
	count(compiled.CacheSecondCount)

	g.Bind(other)
	g.Mov(S32, RCX, At(cache, compiled.CacheResolved))
	g.MovSigned(S32, RAX, masm.Record(RCX, masm.MethodSlot))
	g.Test(S32, RAX, R(RAX))
	g.Jump(Sign, byInterface)
	g.Lea(S64, RAX, Indexed(RDX, RAX, 2, 0))
	g.Mov(S32, masm.Temp, masm.Record(RAX, int32(class.VTableOffset(0))))
	g.Jump(Always, selected)
	g.Bind(byInterface)
	g.CallLabel(g.lookup)
	g.Jump(Less, g.leave)
	g.Bind(selected)
	g.Shift(Shl, S64, masm.Temp, 32)
	g.Lea(S64, RCX, Indexed(RDX, masm.Temp, 0, 0))
	g.OpImm(Cmp, S32, At(cache, compiled.CacheSecond), 0)
	g.Jump(NotEqual, full)
	g.Lea(S64, RAX, At(cache, compiled.CacheSecond))
	g.OpImm(Cmp, S32, At(cache, 0), 0)
	g.Cmov(Equal, S64, RAX, R(cache))
	g.Store(S64, At(RAX, 0), RCX)
	g.Ret(0)
	// Now and then a newcomer takes the place of a second class that has fallen behind, because the
	// first classes that shared code sees are often those of start-up.
	keep := g.NewLabel()
	g.Bind(full)
	g.OpImm(Cmp, S8, At(cache, compiled.CacheOtherCount), -1)
	g.Jump(NotEqual, keep)
	g.Mov(S16, RAX, At(cache, compiled.CacheSecondCount))
	g.Op(Add, S32, RAX, R(RAX))
	g.Op(Cmp, S16, RAX, At(cache, compiled.CacheOtherCount))
	g.Jump(AboveEqual, keep)
	g.Store(S64, At(cache, compiled.CacheSecond), RCX)
	g.Bind(keep)
	g.sample(cache)
	count(compiled.CacheOtherCount)
}

// sample adds the class in RDX to the compiled.Samples of a cache. It changes RAX and Temp.
func (g *generator) sample(cache Reg) {
	done := g.NewLabel()
	g.Mov(S16, RAX, At(cache, compiled.CacheOtherCount))
	g.OpImm(Sub, S32, R(RAX), compiled.FirstSample)
	g.OpImm(Cmp, S32, R(RAX), compiled.MaxMisses-compiled.FirstSample)
	g.Jump(AboveEqual, done)
	g.ImulImm(S32, RAX, R(RAX), compiled.SampleSpread)
	g.Shift(Shr, S32, RAX, 32-8)
	g.OpImm(Cmp, S32, R(RAX), compiled.SampleWindow)
	g.Jump(AboveEqual, done)
	g.ImulImm(S32, masm.Temp, R(cache), compiled.SampleSpread)
	g.Shift(Shr, S32, masm.Temp, 32-compiled.SampleBits)
	g.Op(Add, S32, RAX, R(masm.Temp))
	g.Mov(S32, masm.Temp, R(cache))
	g.Shift(Shl, S64, masm.Temp, 32)
	g.Op(Or, S64, masm.Temp, R(RDX))
	g.Store(S64, Indexed(masm.ClassesReg, RAX, 3, int32(g.Near(mem.AddrOf(g.samples)))), masm.Temp)
	g.Bind(done)
}

// lockIsHeld is called when the object in the lock entry at RDX is locked. It marks the entry as
// nested if this thread is the owner, and otherwise spins for a short while. Below means failure.
func (g *generator) lockIsHeld() {
	const object, spins = masm.Temp, 100
	foreign := g.NewLabel()
	g.Mov(S64, object, At(RDX, masm.LockObject))
	g.Mov(S64, RCX, R(RDX))
	older := g.Here()
	g.OpImm(Sub, S64, R(RCX), masm.LockSize)
	g.Op(Cmp, S64, RCX, masm.LockBase.Operand())
	g.Jump(Below, foreign)
	g.Op(Cmp, S64, object, At(RCX, masm.LockObject))
	g.Jump(NotEqual, older)
	g.StoreImm(S8, At(RDX, masm.LockNested), 1)
	g.Ret(0)

	g.Bind(foreign)
	header, done := g.StateWord(object), g.NewLabel()
	g.MovImm(RCX, spins)
	spin := g.Here()
	g.OpImm(Sub, S32, R(RCX), 1)
	g.Jump(Below, done)
	g.Pause()
	g.TestImm(S8, header, int32(heap.Locked))
	g.Jump(NotEqual, spin)
	g.Lock()
	g.SetBit(S32, header, 0)
	g.Jump(Below, spin)
	g.Bind(done)
	g.Ret(0)
}
