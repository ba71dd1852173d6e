// Package baseline compiles bytecode to x86-64 in one pass, into the interpreter's frame.
//
// Locals always live in the frame. Within a block the top of the operand stack is deferred: its
// values stay constants, names of locals, or registers until an instruction needs them. Whatever is
// rare or not linked yet is an exit site, where the frame is handed to the interpreter just before the
// instruction; so the code has no slow paths that reach a safepoint, and cold paths take no room.
//
// Invariants: at the start of a block, and at a call, the whole operand stack is in memory with RSP
// at its top. An instruction changes nothing that Java can see before its last exit site.
package baseline

import (
	"errors"
	"fmt"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/java"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/codecache"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/routines"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// Why a method stays with the interpreter.
var (
	ErrTooLarge = fmt.Errorf("more than %d frame slots or %d bytes of code", maxFrameSlots, compiled.MaxSize)
	ErrNoRoom   = errors.New("the code cache is full")
)

const (
	maxFrameSlots = 8000
	// uncheckedBytes is how far a frame may reach into the slack below the stack limit.
	uncheckedBytes = 512
)

// Compiler compiles the methods of one VM, one at a time.
type Compiler struct {
	*masm.Emitter
	vm    *java.Runtime
	cache *codecache.Cache
	known known

	Request
	body     *class.Body
	flow     *bytecode.Flow
	profiled compiled.Sites
	blocks   []block
	block    int // the one being compiled
	scope
	operands
	sites
	buffering
	// live is false from a jump or an exit until the next block.
	live bool
	// next is the instruction after the present one, or after those that it has absorbed.
	next int
	// keepsThis says that local 0 holds the receiver throughout.
	keepsThis bool
	tables    []jumpTable
	sources   []*thread.Source // of the present instruction at each depth of inlining
}

// Request says what to compile, and how.
type Request struct {
	Method *class.Method
	// Profile is that of an earlier version, or nil.
	Profile *compiled.Profile
	// Counting code keeps the profile's counters, and is kept small rather than fast.
	Counting bool
	// CheckNull tests for null where other code would trap.
	CheckNull bool
}

// scope is the method whose instructions are being compiled: that of the request, or an inlined one.
type scope struct {
	method *class.Method
	code   []byte
	pc     int
	depth  int // of inlining
	args   int // where the arguments of an inlined method start on the operand stack
	inlined
}

type block struct {
	label   Label
	reached bool
}

// New returns a compiler that emits with a into cache.
func New(vm *java.Runtime, a *masm.Emitter, cache *codecache.Cache) *Compiler {
	return &Compiler{Emitter: a, vm: vm, cache: cache}
}

// Compile returns code for a bytecode method of a linked class. It is no safepoint.
func (c *Compiler) Compile(r Request) (*compiled.Code, error) {
	c.Request, c.body, c.flow = r, r.Method.Body(), r.Method.Flow()
	if int(c.body.MaxLocals)+int(c.body.MaxStack) > maxFrameSlots {
		return nil, ErrTooLarge
	}
	c.profiled.Find(c.body.Bytes)
	if r.Profile == nil {
		if c.Profile = compiled.NewProfile(c.vm.Classes.Arena, &c.profiled, len(c.flow.Blocks())); c.Profile == nil {
			return nil, ErrNoRoom
		}
	}
	c.emitWithBuffers()
	code, err := c.install()
	if err != nil && r.Profile == nil {
		c.Profile.Free(c.vm.Classes.Arena)
	}
	c.Request, c.scope, c.body, c.flow = Request{}, scope{}, nil, nil
	return code, err
}

func (c *Compiler) emit() {
	c.Reset()
	c.known.find(c.vm)
	c.sites.reset()
	c.scope = scope{method: c.Method, code: c.body.Bytes}
	c.blocks, c.tables = c.blocks[:0], c.tables[:0]
	for range c.flow.Blocks() {
		c.blocks = append(c.blocks, block{label: c.NewLabel()})
	}
	routines.Emit(c.Emitter, c.Method)
	c.Push(R(RBP))
	c.Mov(S64, RBP, R(RSP))
	c.NoteFramed(true)
	c.OpImm(Sub, S64, R(RSP), c.frameSize())
	if c.Method.Kind == class.MethodBoxing {
		c.compileBoxing()
	} else {
		c.prologue()
		c.live, c.blocks[0].reached = false, true
		for c.block = range c.blocks {
			if c.startBlock() {
				c.compileBlock()
			}
		}
	}
	c.EmitCold()
	c.emitExits()
	c.emitJumpTables()
}

// survey finds out whether the method needs a stack check, and sets keepsThis.
func (c *Compiler) survey() (callsOrLoops bool) {
	c.keepsThis = !c.Method.IsStatic()
	for pc := 0; pc < len(c.code); pc += bytecode.Length(c.code, pc) {
		switch op := bytecode.Op(c.code[pc]); {
		case op >= bytecode.Invokevirtual && op <= bytecode.Invokedynamic:
			callsOrLoops = true
		case op == bytecode.Astore0, op == bytecode.Astore && c.code[pc+1] == 0, op == bytecode.Wide && bytecode.U16(c.code, pc+2) == 0:
			c.keepsThis = false
		}
	}
	for _, b := range c.flow.Blocks() {
		callsOrLoops = callsOrLoops || b.Loop
	}
	return callsOrLoops
}

func (c *Compiler) frameSize() int32 { return thread.FixedBelow + int32(c.body.Extent) }

// compileBoxing compiles valueOf for callers that do not box in line. Its bytecode knows nothing of
// immediates, so it is left only the values that have none.
func (c *Compiler) compileBoxing() {
	f := c.known.boxValues[c.Method.Class.Box]
	c.operands.reset(0, false)
	c.bci = 0
	c.Mov(S64, RAX, c.slotOperand(0))
	c.Box(RAX, f, c.exit())
	c.Leave()
	c.Ret(thread.SlotSize * int(c.Method.ArgSlots))
}

// prologue checks the new frame. If anything is amiss it takes the frame down and declines the call.
func (c *Compiler) prologue() {
	decline, large := c.NewLabel(), c.body.Height > uncheckedBytes
	if callsOrLoops := c.survey(); callsOrLoops || large {
		lowest := RSP
		if large {
			lowest = RDX
			c.Lea(S64, lowest, At(RBP, -thread.FixedBelow-int32(c.body.Height)))
		}
		c.Op(Cmp, S64, lowest, masm.Limit.Operand())
		c.Jump(Below, decline)
		c.decline = decline
	}
	if c.Counting {
		c.count(&c.Profile.Calls)
		c.Jump(NoSign, decline)
		c.decline = decline
	}
	if c.Method.IsSynchronized() {
		monitor := c.slotOperand(0)
		if c.Method.IsStatic() {
			monitor = c.Global(c.Method.Class.Record.Mirror)
		}
		c.Mov(S64, RAX, monitor)
		c.MonitorEnter(RAX, decline)
		c.Store(S64, At(RBP, -thread.LockBelow), RAX)
		c.decline = decline
	}
}

func (c *Compiler) count(counter *compiled.Counter) {
	c.Unary(Inc, S32, c.Global(mem.AddrOf(counter)))
}

// startBlock joins the code so far to the present block, and reports whether that needs compiling.
// A loop always does: the interpreter may be in it.
func (c *Compiler) startBlock() bool {
	info, b := c.flow.Blocks()[c.block], &c.blocks[c.block]
	if c.live {
		c.outliveBuffers(false)
		c.flush()
	}
	c.live = info.Depth >= 0 && (c.live || b.reached || info.Loop || info.Handler && c.handlerIsNeeded(int(info.Start)))
	if !c.live {
		return false
	}
	c.Bind(b.label)
	c.operands.reset(int(info.Depth), c.keepsThis)
	c.pc, c.bci = int(info.Start), int(info.Start)
	if info.Loop || info.Handler {
		c.loops = append(c.loops, site{at: b.label, bci: uint16(c.bci)})
	}
	if info.Loop {
		leave := c.exitFor(compiled.LoopHead)
		c.Op(Cmp, S64, RBP, masm.Limit.Operand())
		c.Jump(Below, leave)
		if c.Counting {
			c.count(c.Profile.Block(c.block))
			c.Jump(NoSign, leave)
		}
	} else if c.Counting && c.block > 0 {
		c.count(c.Profile.Block(c.block))
	}
	return true
}

// handlerIsNeeded reports whether a call can throw to the handler at bci. Other exceptions arise in
// the interpreter, which then runs the handler too.
func (c *Compiler) handlerIsNeeded(bci int) bool {
	for _, h := range c.body.Handlers {
		if _, resolved := c.catchType(h); int(h.Target) == bci && resolved && len(c.callsIn(h)) > 0 {
			return true
		}
	}
	return false
}

func (c *Compiler) blockEnd() int {
	if blocks := c.flow.Blocks(); c.block+1 < len(blocks) {
		return int(blocks[c.block+1].Start)
	}
	return len(c.code)
}

func (c *Compiler) compileBlock() {
	for end := c.blockEnd(); c.live && c.pc < end; c.pc = c.next {
		c.bci = c.pc
		c.instruction()
	}
}

func (c *Compiler) index() classfile.Index { return classfile.Index(bytecode.U16(c.code, c.pc+1)) }

// The types of the load, store and return instructions, and then of the array ones, in their order.
const typeLetters = "IJFDLBCS"

func typeAt(n bytecode.Op) classfile.Kind { return classfile.Kind(typeLetters[n]) }

func (c *Compiler) noteSource() {
	source := &thread.Source{Method: c.method, BCI: c.pc}
	if c.depth > 0 {
		source.Caller = c.sources[c.depth-1]
	}
	c.sources = append(c.sources[:c.depth], source)
	c.NoteSource(source)
}

func (c *Compiler) instruction() {
	if c.KeepsSources {
		c.noteSource()
	}
	c.next, c.held, c.takes = c.pc+bytecode.Length(c.code, c.pc), 0, inBlock
	if len(c.stack)-c.spilled > maxDeferred {
		c.flush()
	}
	switch op := bytecode.Op(c.code[c.pc]); {
	case op <= bytecode.Ldc2W:
		c.constant(op)
	case op <= bytecode.Aload:
		c.loadLocal(typeAt(op-bytecode.Iload), int(c.code[c.pc+1]))
	case op <= bytecode.Aload3:
		c.loadLocal(typeAt((op-bytecode.Iload0)/4), int(op-bytecode.Iload0)%4)
	case op <= bytecode.Saload:
		c.loadElement(typeAt(op - bytecode.Iaload))
	case op <= bytecode.Astore:
		c.storeLocal(typeAt(op-bytecode.Istore), int(c.code[c.pc+1]))
	case op <= bytecode.Astore3:
		c.storeLocal(typeAt((op-bytecode.Istore0)/4), int(op-bytecode.Istore0)%4)
	case op <= bytecode.Sastore:
		c.storeElement(typeAt(op - bytecode.Iastore))
	case op <= bytecode.Pop2:
		c.takes = split
		c.drop(1 + int(op-bytecode.Pop))
	case op <= bytecode.Swap:
		c.shuffle(op)
	case op <= bytecode.Lxor:
		c.arithmetic(op)
	case op == bytecode.Iinc:
		c.increment(int(c.code[c.pc+1]), int32(int8(c.code[c.pc+2])))
	case op <= bytecode.I2s:
		c.convert(op)
	case op <= bytecode.Dcmpg:
		c.compare(op)
	case op <= bytecode.IfAcmpne, op == bytecode.Ifnull, op == bytecode.Ifnonnull:
		c.conditional(op)
	case op >= bytecode.Ireturn && op <= bytecode.Return:
		c.leaveMethod()
	case op >= bytecode.Getstatic && op <= bytecode.Putfield:
		c.accessField(op)
	case op >= bytecode.Invokevirtual && op <= bytecode.Invokedynamic:
		c.invoke(op)
	default:
		c.other(op)
	}
}

func (c *Compiler) other(op bytecode.Op) {
	switch op {
	case bytecode.Goto:
		c.jump(c.pc + bytecode.S16(c.code, c.pc+1))
	case bytecode.GotoW:
		c.jump(c.pc + bytecode.S32(c.code, c.pc+1))
	case bytecode.Tableswitch, bytecode.Lookupswitch:
		c.switchOn(op)
	case bytecode.New:
		c.newInstance()
	case bytecode.Newarray, bytecode.Anewarray:
		c.newArray(op)
	case bytecode.Multianewarray:
		c.newMultiArray()
	case bytecode.Arraylength:
		c.arrayLength()
	case bytecode.Athrow:
		c.throw()
	case bytecode.Checkcast:
		c.checkCast()
	case bytecode.Instanceof:
		c.instanceOf()
	case bytecode.Ukind, bytecode.A2u, bytecode.U2box:
		c.carry(op)
	case bytecode.Monitorenter:
		c.MonitorEnter(c.load(c.top(1), classfile.Reference), c.exit())
		c.drop(1)
	case bytecode.Monitorexit:
		c.MonitorExit(c.load(c.top(1), classfile.Reference), c.exit())
		c.drop(1)
	case bytecode.Wide:
		switch op, local := bytecode.Op(c.code[c.pc+1]), int(bytecode.U16(c.code, c.pc+2)); {
		case op == bytecode.Iinc:
			c.increment(local, int32(bytecode.S16(c.code, c.pc+4)))
		case op <= bytecode.Aload:
			c.loadLocal(typeAt(op-bytecode.Iload), local)
		default:
			c.storeLocal(typeAt(op-bytecode.Istore), local)
		}
	}
}
