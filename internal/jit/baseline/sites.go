package baseline

import (
	"bytes"
	"slices"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/heap"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/mem"
)

// sites collects the places at which a frame can be seen, or can leave.
type sites struct {
	// bci is the instruction of the frame: the outermost call, while a method is being inlined.
	bci int
	// exits holds the exit sites in the order of the code, and coldExits those that still need a call.
	exits, coldExits, calls, loops []site
	states                         []byte
	decline                        Label // 0 if the prologue never declines
	encoded                        []byte
	inlining
}

type site struct {
	at         Label
	bci        uint16
	fault      bool
	start, end int32 // of its state
}

func (s *sites) reset() {
	s.decline = 0
	s.exits, s.coldExits, s.calls, s.loops, s.states = s.exits[:0], s.coldExits[:0], s.calls[:0], s.loops[:0], s.states[:0]
}

// snapshot describes the frame before the present instruction.
func (c *Compiler) snapshot(reason compiled.Reason) site {
	depth := len(c.stack)
	if c.depth > 0 {
		depth = c.frameDepth
		c.failed = c.failed || c.hasEffect
	}
	s := site{bci: uint16(c.bci), start: int32(len(c.states))}
	first := min(c.spilled, depth)
	for i := first - 1; i >= 0; i-- {
		if c.isSplit(i) && depth-i > compiled.MaxOperands {
			c.need(i, inBlock)
		} else if c.isSplit(i) {
			first = i
		}
	}
	deferred := c.stack[first:depth]
	c.states = compiled.AppendState(c.states, reason, len(deferred))
	for _, v := range deferred {
		if v.form == split {
			v.Location = splitLocation(v.carrier)
		}
		c.states = compiled.AppendLocation(c.states, v.Location)
	}
	s.end = int32(len(c.states))
	return s
}

func (c *Compiler) state(s site) []byte { return c.states[s.start:s.end] }

// exit returns a label that hands the frame, as the model has it now, to the interpreter.
func (c *Compiler) exit() Label { return c.exitFor(compiled.Rare) }

func (c *Compiler) exitFor(reason compiled.Reason) Label {
	s := c.snapshot(reason)
	if n := len(c.coldExits); n > 0 {
		if last := c.coldExits[n-1]; last.bci == s.bci && bytes.Equal(c.state(last), c.state(s)) {
			c.states = c.states[:s.start]
			return last.at
		}
	}
	s.at = c.NewLabel()
	c.coldExits = append(c.coldExits, s)
	return s.at
}

// exitOnReturn makes the return address of the call just emitted an exit site.
func (c *Compiler) exitOnReturn(reason compiled.Reason) {
	s := c.snapshot(reason)
	s.at = c.Here()
	c.exits = append(c.exits, s)
}

// leave ends the block with an exit.
func (c *Compiler) leave(reason compiled.Reason) {
	if c.depth > 0 {
		c.failed, c.finished = c.failed || c.join == nil || reason != compiled.Unlinked, true
		c.Jump(Always, c.exitFor(reason))
		return
	}
	c.CallNear(c.Stubs.Leave)
	c.exitOnReturn(reason)
	c.live = false
}

// mayFault makes a fault of the next instruction an exit.
func (c *Compiler) mayFault() {
	s := c.snapshot(compiled.Trap)
	s.at, s.fault = c.Here(), true
	c.exits = append(c.exits, s)
}

// checkNull leaves if slot i, which is in r, is null.
func (c *Compiler) checkNull(i int, r Reg) {
	if !c.isNonNull(i) {
		c.TestRef(r)
		c.Jump(Equal, c.exit())
		c.setNonNull(i)
	}
}

// field returns a field of the object at slot i, which is in r. The next instruction must access it,
// and is the null check.
func (c *Compiler) field(i int, r Reg, offset mem.Offset) Operand {
	if c.CheckNull || offset >= heap.GuardSize {
		c.checkNull(i, r)
	}
	place := c.Field(r, offset)
	if !c.isNonNull(i) {
		c.mayFault()
		c.setNonNull(i)
	}
	return place
}

// called records the call just emitted as a safepoint.
func (c *Compiler) called() {
	c.calls = append(c.calls, site{at: c.Here(), bci: uint16(c.bci)})
}

func (c *Compiler) emitExits() {
	for _, s := range c.coldExits {
		c.Bind(s.at)
		c.CallNear(c.Stubs.Leave)
		s.at = c.Here()
		c.exits = append(c.exits, s)
	}
	if c.decline != 0 {
		c.Bind(c.decline)
		c.MovImm(masm.MethodReg, int64(c.Method.Index()))
		c.JumpNear(Always, c.Stubs.Decline)
	}
}

// callsIn returns the calls so far that a handler covers.
func (c *Compiler) callsIn(h classfile.Handler) []site {
	search := func(bci uint16) int {
		i, _ := slices.BinarySearchFunc(c.calls, bci, func(s site, bci uint16) int { return int(s.bci) - int(bci) })
		return i
	}
	return c.calls[search(h.Start):search(max(h.Start, h.End))]
}

func (c *Compiler) catchType(h classfile.Handler) (index heap.ClassIndex, resolved bool) {
	if h.Catch == 0 {
		return 0, true
	}
	if caught := c.resolvedClass(h.Catch); caught != nil {
		return caught.Index, true
	}
	return 0, false
}

func (c *Compiler) place(s site) compiled.Site {
	at := uint16(compiled.EntryOffset + c.Offset(s.at))
	if s.fault {
		at++
	}
	return compiled.Site{At: at, BCI: s.bci}
}

// install lays the code out, and copies it and its tables into the cache.
func (c *Compiler) install() (*compiled.Code, error) {
	length := c.Layout()
	tables := mem.AlignUp(int(compiled.EntryOffset)+length, 4)
	if tables > compiled.MaxSize {
		return nil, ErrTooLarge
	}
	c.encoded = c.encoded[:0]
	var last compiled.Site
	for _, s := range c.exits {
		at := c.place(s)
		c.encoded, last = compiled.AppendExit(c.encoded, last, at, c.state(s)), at
	}
	c.encoded = append(c.encoded, 0)
	head := compiled.Code{
		Method: c.Method.Index(), TablesStart: uint16(tables), FrameSize: uint16(c.frameSize()),
		CallCount: uint16(len(c.calls)), LoopCount: uint16(len(c.loops)),
	}
	for _, h := range c.body.Handlers {
		if len(c.callsIn(h)) > 0 {
			head.HandlerCount++
		}
	}
	if c.Method.IsSynchronized() {
		head.Flags |= compiled.Synchronized
	}
	if c.Counting {
		head.Flags |= compiled.Counting
	}
	size := tables + int(head.HandlerCount)*int(compiled.HandlerSize) + (len(c.calls)+len(c.loops))*int(compiled.SiteSize) + len(c.encoded)
	code := mem.At[compiled.Code](c.cache.Alloc(size))
	if code == nil {
		return nil, ErrNoRoom
	}
	head.Size = code.Size
	*code = head
	code.SetProfile(c.Profile)
	c.CopyTo(code.Instructions(), c.Near(code.Entry()))
	const breakpoint = "\xcc\xcc\xcc"
	copy(code.Instructions()[length:], breakpoint)
	for i, s := range c.calls {
		code.Calls()[i] = c.place(s)
	}
	for i, s := range c.loops {
		code.Loops()[i] = c.place(s)
	}
	c.fillHandlers(code.Handlers()[:0])
	copy(code.ExitBytes(), c.encoded)
	return code, nil
}

func (c *Compiler) fillHandlers(handlers []compiled.Handler) {
	for _, h := range c.body.Handlers {
		calls := c.callsIn(h)
		if len(calls) == 0 {
			continue
		}
		entry := compiled.Handler{First: c.place(calls[0]).At, Last: c.place(calls[len(calls)-1]).At}
		target := c.blocks[c.flow.BlockAt(int(h.Target))].label
		if caught, resolved := c.catchType(h); resolved && c.Bound(target) {
			entry.Catch, entry.Target = caught, c.place(site{at: target}).At
		}
		handlers = append(handlers, entry)
	}
}
