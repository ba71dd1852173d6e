package compiled

import (
	"slices"
	"unsafe"

	"github.com/tare-vm/tare/internal/bytecode"
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/mem"
)

// Profile is what the compiled versions of one method have seen. Threads update it without
// synchronizing, so its counts are close rather than exact. It is followed by an InlineCache for each
// virtual or interface call, a TypeRecord for each instruction that depends on a class, a Counter for
// each block of the method's Flow, and two for each conditional branch.
type Profile struct {
	Calls                  Counter
	CacheCount, BlockCount uint16
	BranchCount, TypeCount uint16
	// Unlinked counts the exits of the present version at instructions that it could not compile,
	// and Faults all the null checks that have trapped.
	Unlinked, Versions uint16
	Faults             uint8
	// Retained says that a suspended continuation may have a frame in any version.
	Retained bool
	// Nulls has the NullBit of each instruction that has read null where it expected a flat value.
	Nulls uint16
	// baseline is the distance to the code that optimized code has taken the place of.
	baseline int32
}

// NullBit returns the bit of Profile.Nulls that an instruction shares with some others.
func NullBit(bci int) uint16 { return 1 << (class.CacheHash(uint32(bci)) % 16) }

// Counter counts up from -HotCount. A method is hot when its calls or the turns of a loop reach zero.
type Counter int32

// HotCount is how many calls, or turns of one loop, make a method hot.
const HotCount = 10_000

// Count returns the number of events.
func (c Counter) Count() int { return int(c) + HotCount }

// InlineCache remembers the first two classes of receiver at a call, and the methods they select.
type InlineCache struct {
	First, Second Selection
	Resolved      class.MethodIndex
	// SecondCount and OtherCount count the calls that missed First, up to MaxMisses.
	SecondCount, OtherCount uint16
}

// MaxMisses is where an InlineCache stops counting, so that threads stop writing to it.
const MaxMisses = 1 << 14

// Selection is read and written as one word. It is zero until there has been such a receiver.
type Selection struct {
	Receiver heap.ClassIndex
	Method   class.MethodIndex
}

// The layout, for generated code.
const (
	CacheSecond      = int32(unsafe.Offsetof(InlineCache{}.Second))
	CacheResolved    = int32(unsafe.Offsetof(InlineCache{}.Resolved))
	CacheSecondCount = int32(unsafe.Offsetof(InlineCache{}.SecondCount))
	CacheOtherCount  = int32(unsafe.Offsetof(InlineCache{}.OtherCount))
)

// Sites lists the instructions of a method that have a place in its profile, in rising order.
type Sites struct{ Calls, Branches, Types []uint16 }

// Find fills s from a method's code, reusing its memory.
func (s *Sites) Find(code []byte) {
	s.Calls, s.Branches, s.Types = s.Calls[:0], s.Branches[:0], s.Types[:0]
	for bci := 0; bci < len(code); bci += bytecode.Length(code, bci) {
		switch op := bytecode.Op(code[bci]); {
		case op == bytecode.Invokevirtual, op == bytecode.Invokeinterface:
			s.Calls = append(s.Calls, uint16(bci))
		case op >= bytecode.Ifeq && op <= bytecode.IfAcmpne, op == bytecode.Ifnull, op == bytecode.Ifnonnull:
			s.Branches = append(s.Branches, uint16(bci))
		case op == bytecode.Aaload, op == bytecode.Aastore, op == bytecode.Checkcast, op == bytecode.Instanceof:
			s.Types = append(s.Types, uint16(bci))
		}
	}
}

// NewProfile makes a profile for a method with these sites and blocks, or returns nil if arena is full.
func NewProfile(arena *mem.Arena, s *Sites, blocks int) *Profile {
	head := Profile{Calls: -HotCount, CacheCount: uint16(len(s.Calls)), BlockCount: uint16(blocks), BranchCount: uint16(len(s.Branches))}
	head.TypeCount = uint16(len(s.Types))
	p := mem.At[Profile](arena.Alloc(head.size(), mem.WordAlignment))
	if p != nil {
		*p = head
		p.Cool()
	}
	return p
}

// Free gives the memory of p back.
func (p *Profile) Free(arena *mem.Arena) { arena.Free(mem.AddrOf(p), p.size(), mem.WordAlignment) }

// Cool sets all counters back to no events.
func (p *Profile) Cool() {
	p.Calls = -HotCount
	for i := range p.counters() {
		p.counters()[i] = -HotCount
	}
}

func (p *Profile) countersOffset() mem.Offset {
	return p.typesOffset() + mem.Offset(p.TypeCount)*mem.SizeOf[TypeRecord]()
}

func (p *Profile) typesOffset() mem.Offset {
	return mem.SizeOf[Profile]() + mem.Offset(p.CacheCount)*mem.SizeOf[InlineCache]()
}

func (p *Profile) size() mem.Offset {
	return p.countersOffset() + (mem.Offset(p.BlockCount)+2*mem.Offset(p.BranchCount))*mem.SizeOf[Counter]()
}

func (p *Profile) counters() []Counter {
	return mem.Slice[Counter](mem.AddrOf(p).Plus(p.countersOffset()), int(p.BlockCount)+2*int(p.BranchCount))
}

// Caches returns the inline caches in the order of Sites.Calls.
func (p *Profile) Caches() []InlineCache {
	return mem.Slice[InlineCache](mem.AddrOf(p).Plus(mem.SizeOf[Profile]()), int(p.CacheCount))
}

// Cache returns the inline cache of the call at bci.
func (p *Profile) Cache(s *Sites, bci int) *InlineCache {
	i, _ := slices.BinarySearch(s.Calls, uint16(bci))
	return &p.Caches()[i]
}

// Block returns the counter of a block. That of the first counts only if the block is a loop.
func (p *Profile) Block(i int) *Counter { return &p.counters()[i] }

// Branch returns the counters of the conditional branch at bci.
func (p *Profile) Branch(s *Sites, bci int) (taken, notTaken *Counter) {
	i, _ := slices.BinarySearch(s.Branches, uint16(bci))
	pair := p.counters()[int(p.BlockCount)+2*i:]
	return &pair[0], &pair[1]
}

// TypeRecord sums up the classes that an instruction has met where they matter: the arrays of aastore,
// those of aaload that have a container, and the objects that are tested for a secondary supertype.
type TypeRecord struct {
	// All is the union of the bits of every class, so it is Last if there was only one.
	Last, All heap.ClassIndex
}

// Types returns the type records in the order of Sites.Types.
func (p *Profile) Types() []TypeRecord {
	return mem.Slice[TypeRecord](mem.AddrOf(p).Plus(p.typesOffset()), int(p.TypeCount))
}

// Type returns the type record of the instruction at bci.
func (p *Profile) Type(s *Sites, bci int) *TypeRecord {
	i, _ := slices.BinarySearch(s.Types, uint16(bci))
	return &p.Types()[i]
}

// Baseline returns the newest baseline code of the method.
func (p *Profile) Baseline() *Code { return mem.At[Code](mem.AddrOf(p) + mem.Addr(p.baseline)) }

// SetBaseline records the newest baseline code, which lies in the same reservation.
func (p *Profile) SetBaseline(c *Code) { p.baseline = int32(mem.AddrOf(c) - mem.AddrOf(p)) }
