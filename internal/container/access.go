package container

import (
	"slices"
	"sync/atomic"

	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Heap hears of each reference that is stored, and knows where a holder's lock is.
type Heap interface {
	Dirty(slot mem.Addr)
	SequenceLock(holder, offset mem.Addr) mem.Addr
}

// Outcome is how a program has ended.
type Outcome uint8

// The outcomes.
const (
	Done        Outcome = iota
	IsNull              // the read was of null
	NeedsBuffer         // the read has come to Allocate, and there is no buffer
	Retry               // another thread was in the way; nothing was stored
	Uncommon            // W is out of the ordinary; nothing was stored, and Continue can go on
)

// Access runs programs in Go.
type Access struct {
	Heap           Heap
	Holder, Buffer mem.Addr
	Index          uint32
	// W is the register of that name.
	W [2]uint64

	// Once conditional, a write fails with Retry unless the word or the lock is still as seen.
	conditional bool
	seen        [2]uint64
	rest        []Op
}

// Watch makes the next write conditional on nothing having been written since now. A read that
// follows it sees this state or a later one. It has no effect on a container that can tear or whose
// channel races with its payload: the caller excludes other such writers instead.
func (a *Access) Watch(c *Container) {
	switch {
	case c.Consistency() == Sequenced:
		a.conditional, a.seen[0] = true, uint64(a.lockAt(c.Lock.At(a.Index)).Load())
	case c.Consistency() == Atomic && !c.channelApart():
		a.conditional, a.seen = true, loadWord(a.Holder+c.Word.At(a.Index), c.WordSize())
	}
}

// loaded reports whether a read has loaded the word that Watch saw, if it saw one.
func (a *Access) loaded(word [2]uint64) bool { return !a.conditional || word == a.seen }

func (a *Access) lockAt(offset mem.Addr) *atomic.Uint32 {
	return mem.At[atomic.Uint32](a.Heap.SequenceLock(a.Holder, offset))
}

// Run runs a program from its start.
func (a *Access) Run(program []Op) Outcome {
	a.W, a.rest = [2]uint64{}, program
	if a.conditional { // a glance at the channel alone would not be checked against what Watch saw
		a.rest = program[1+slices.IndexFunc(program, func(op Op) bool { return op.Code == Allocate }):]
	}
	return a.Continue()
}

// Continue goes on after Uncommon, with whatever the caller has put in W.
func (a *Access) Continue() Outcome {
	var v uint64
	var sequence uint32
	for i := range a.rest {
		op := &a.rest[i]
		at := op.Place.At(a.Index)
		switch op.Code {
		case Allocate:
			if a.Buffer == 0 {
				return NeedsBuffer
			}
		case GetLeaf:
			v = mem.Load(a.Buffer.Plus(op.Offset), op.Size)
		case PutLeaf:
			mem.Store(a.Buffer.Plus(op.Offset), op.Size, v)
		case LoadCell:
			v = mem.Load(a.Holder+at, op.Size)
			order()
		case StoreCell:
			order()
			if mem.Store(a.Holder+at, op.Size, v); op.Ref {
				a.Heap.Dirty(a.Holder + at)
			}
		case LoadBit:
			v = uint64(mem.At[atomic.Uint32](a.Holder+at).Load() >> (a.Index & 31) & 1)
		case SetBit, ClearBit:
			setBit(mem.At[atomic.Uint32](a.Holder+at), 1<<(a.Index&31), op.Code == SetBit)
		case LoadWord:
			if a.W = loadWord(a.Holder+at, op.Size); !a.loaded(a.W) {
				return Retry
			}
		case StoreWord:
			if !a.conditional {
				storeWord(a.Holder+at, op.Size, a.W)
			} else if !swapWord(a.Holder+at, op.Size, a.seen, a.W) {
				return Retry
			}
		case Extract:
			v = a.W[op.Offset>>3&1] >> (8 * (op.Offset & 7)) & (1<<(8*op.Size) - 1)
		case Insert:
			a.W[op.Offset>>3&1] |= v << (8 * (op.Offset & 7))
		case MarkCard:
			a.Heap.Dirty(a.Holder + at)
		case Constant:
			v = op.N
		case Raise:
			if v < op.N {
				v++
			}
		case Lower:
			if v <= op.N {
				v--
			}
		case NullIfZero:
			if v == 0 {
				return IsNull
			}
		case NullIfWordZero:
			if a.W[0] == 0 {
				return IsNull
			}
		case XorWord:
			a.W[0] ^= op.N
		case Common:
			if a.W[0] < op.N {
				a.rest = a.rest[i+1:]
				return Uncommon
			}
		case ToIndex:
			index, ok := op.Table.Index(ref.Ref(v))
			if v = uint64(index); !ok {
				panic("a container was given a value that it does not admit")
			}
		case FromIndex:
			v = uint64(op.Table.slots[v])
		case Observe, Lock:
			sequence = a.lockAt(at).Load()
			if sequence&1 != 0 || a.conditional && uint64(sequence) != a.seen[0] ||
				op.Code == Lock && !a.lockAt(at).CompareAndSwap(sequence, sequence+1) {
				return Retry
			}
		case Validate:
			if a.lockAt(at).Load() != sequence {
				return Retry
			}
		case Unlock:
			a.lockAt(at).Store(sequence + 2)
		case Fence:
			mem.Fence()
		}
	}
	return Done
}

func setBit(mask *atomic.Uint32, bit uint32, set bool) {
	switch {
	case (mask.Load()&bit != 0) == set:
	case set:
		mask.Or(bit)
	default:
		mask.And(^bit)
	}
}

func loadWord(at mem.Addr, size mem.Offset) (word [2]uint64) {
	if size == 16 {
		return load128(at)
	}
	word[0] = mem.Load(at, size)
	order()
	return word
}

func storeWord(at mem.Addr, size mem.Offset, word [2]uint64) {
	if order(); size == 16 {
		store128(at, word)
	} else {
		mem.Store(at, size, word[0])
	}
}

func swapWord(at mem.Addr, size mem.Offset, old, word [2]uint64) bool {
	switch size {
	case 16:
		return swap128(at, old, word)
	case 8:
		return mem.At[atomic.Uint64](at).CompareAndSwap(old[0], word[0])
	}
	// Go swaps nothing under four bytes, so take the neighbours along.
	around, shift := mem.At[atomic.Uint32](at&^3), 8*(at&3)
	others := around.Load() &^ (uint32(uint64(1)<<(8*size)-1) << shift)
	return around.CompareAndSwap(others|uint32(old[0])<<shift, others|uint32(word[0])<<shift)
}
