package bytecode

import (
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/classfile"
)

// Flow says which slots of a method's frame hold references at each instruction. Slot i is local i
// below MaxLocals, and operand i-MaxLocals from there on. Threads may share a Flow.
type Flow struct {
	pool   *classfile.Pool
	code   *classfile.Code
	blocks []Block
	words  int      // the size of one set of slots
	refs   []uint64 // for each block, the slots that hold a reference on entry
	// recent remembers answers of EachRef, because stacks stand at the same few calls again and again.
	// An entry is the set of slots above one more than the bci.
	recent [3]atomic.Uint64
}

// bciBits is the width of the key in an entry of Flow.recent.
const bciBits = 16

// Block is a run of instructions that is entered only at its start. Branches may leave it anywhere.
type Block struct {
	Start   int32
	Depth   int32 // the operand slots on entry, or -1 if nothing reaches the block
	Loop    bool  // a branch or an exception can lead back here
	Handler bool  // an exception handler starts here
	pending bool
}

// Analyze works out the flow of verified code that has no jsr or ret.
func Analyze(pool *classfile.Pool, code *classfile.Code, descriptor string, static bool) *Flow {
	f := &Flow{pool: pool, code: code, blocks: findBlocks(code)}
	f.words = (int(code.MaxLocals)+int(code.MaxStack))/64 + 1
	f.refs = make([]uint64, f.words*len(f.blocks))

	var room [4]uint64
	s := f.newState(room[:])
	slot := 0
	if !static {
		s.set(0, true)
		slot++
	}
	for parameter := range classfile.Parameters(descriptor) {
		kind := classfile.KindOf(parameter)
		s.set(slot, kind == classfile.Reference)
		slot += kind.Slots()
	}
	f.merge(0, s)
	for again := true; again; {
		again = false
		for i := range f.blocks {
			if f.blocks[i].pending {
				f.blocks[i].pending, again = false, true
				f.run(i, s)
			}
		}
	}
	return f
}

// Blocks returns the blocks in the order of the code. The caller must not change them.
func (f *Flow) Blocks() []Block { return f.blocks }

// BlockAt returns the index of the block that the instruction at bci is in.
func (f *Flow) BlockAt(bci int) int {
	low, high := 0, len(f.blocks)
	for high-low > 1 {
		if middle := (low + high) / 2; int(f.blocks[middle].Start) <= bci {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// EachRef visits, in rising order, the slots that hold a reference before the instruction at bci.
// A local that holds one on some paths only is not visited.
func (f *Flow) EachRef(bci int, visit func(slot int)) {
	var room [4]uint64
	refs, key, entry := room[:1], uint64(bci+1), &f.recent[bci%len(f.recent)]
	if known := entry.Load(); known&(1<<bciBits-1) == key {
		refs[0] = known >> bciBits
	} else if refs = f.before(bci, room[:]).refs; len(refs) == 1 && bits.LeadingZeros64(refs[0]) >= bciBits {
		entry.Store(refs[0]<<bciBits | key)
	}
	for i, word := range refs {
		for ; word != 0; word &= word - 1 {
			visit(i*64 + bits.TrailingZeros64(word))
		}
	}
}

// Depth returns how many operand slots are in use before the instruction at bci.
func (f *Flow) Depth(bci int) int {
	var room [4]uint64
	return f.before(bci, room[:]).top - int(f.code.MaxLocals)
}

// EachTarget visits the places that the instruction at pc may branch to, other than the next one.
func EachTarget(code []byte, pc int, visit func(target int)) {
	switch op := Op(code[pc]); {
	case op >= Ifeq && op <= Goto, op == Ifnull, op == Ifnonnull:
		visit(pc + S16(code, pc+1))
	case op == GotoW:
		visit(pc + S32(code, pc+1))
	case op == Tableswitch, op == Lookupswitch:
		at, end, step := SwitchOperands(pc), pc+Length(code, pc), 4
		if op == Lookupswitch {
			step = 8
		}
		visit(pc + S32(code, at))
		for at += 12; at < end; at += step {
			visit(pc + S32(code, at))
		}
	}
}

// Continues reports whether the next instruction can follow one with this opcode.
func (op Op) Continues() bool { return (op < Goto || op > Return) && op != Athrow && op != GotoW }

func findBlocks(code *classfile.Code) []Block {
	const loop, handler = 1, 2
	var room [32]int32
	marks := append(room[:0], 0)
	for pc := 0; pc < len(code.Bytes); pc += Length(code.Bytes, pc) {
		EachTarget(code.Bytes, pc, func(target int) {
			mark := int32(target << 2)
			if target <= pc {
				mark |= loop
			}
			marks = append(marks, mark)
		})
	}
	for _, h := range code.Handlers {
		mark := int32(h.Target)<<2 | handler
		if h.Target < h.End {
			mark |= loop
		}
		marks = append(marks, mark)
	}
	slices.Sort(marks)
	count := 1
	for i := 1; i < len(marks); i++ {
		if marks[i]>>2 != marks[i-1]>>2 {
			count++
		}
	}
	blocks := make([]Block, 0, count)
	for i, mark := range marks {
		if i == 0 || mark>>2 != marks[i-1]>>2 {
			blocks = append(blocks, Block{Start: mark >> 2, Depth: -1})
		}
		b := &blocks[len(blocks)-1]
		b.Loop = b.Loop || mark&loop != 0
		b.Handler = b.Handler || mark&handler != 0
	}
	return blocks
}

func (f *Flow) newState(room []uint64) state {
	if f.words > len(room) {
		room = make([]uint64, f.words)
	}
	return state{refs: room[:f.words], top: int(f.code.MaxLocals)}
}

// onEntry fills s with the state at the start of a block.
func (f *Flow) onEntry(block int, s state) state {
	copy(s.refs, f.refs[block*f.words:])
	s.top = int(f.code.MaxLocals) + int(f.blocks[block].Depth)
	return s
}

func (f *Flow) before(bci int, room []uint64) state {
	block := f.BlockAt(bci)
	s := f.onEntry(block, f.newState(room))
	for pc := int(f.blocks[block].Start); pc < bci; pc += Length(f.code.Bytes, pc) {
		s.step(f.pool, f.code.Bytes, pc)
	}
	return s
}

// run passes the state of a block on to all that follow it. It overwrites s.
func (f *Flow) run(block int, s state) {
	code, end := f.code.Bytes, len(f.code.Bytes)
	if block+1 < len(f.blocks) {
		end = int(f.blocks[block+1].Start)
	}
	s = f.onEntry(block, s)
	localsChanged := true
	for pc := int(f.blocks[block].Start); pc < end; pc += Length(code, pc) {
		for _, h := range f.code.Handlers {
			if pc >= int(h.Start) && pc < int(h.End) && (localsChanged || pc == int(h.Start)) {
				f.mergeHandler(f.BlockAt(int(h.Target)), s)
			}
		}
		op := Op(code[pc])
		localsChanged = op >= Istore && op <= Astore3 || op == Wide
		s.step(f.pool, code, pc)
		EachTarget(code, pc, func(target int) { f.merge(f.BlockAt(target), s) })
		if !op.Continues() {
			return
		}
	}
	if end < len(code) {
		f.merge(block+1, s)
	}
}

func (f *Flow) mergeHandler(block int, from state) {
	var room [4]uint64
	s := f.newState(room[:])
	copy(s.refs, from.refs)
	for slot := s.top; slot < from.top; slot++ {
		s.set(slot, false)
	}
	s.push(1, true)
	f.merge(block, s)
}

func (f *Flow) merge(block int, s state) {
	b, refs := &f.blocks[block], f.refs[block*f.words:][:f.words]
	if b.Depth < 0 {
		b.Depth, b.pending = int32(s.top)-int32(f.code.MaxLocals), true
		copy(refs, s.refs)
		return
	}
	for i, word := range s.refs {
		if refs[i]&^word != 0 {
			refs[i] &= word
			b.pending = true
		}
	}
}
