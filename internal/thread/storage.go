package thread

import (
	"github.com/tare-vm/tare/internal/gc"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Storage is where a thread keeps the values that only its frames and handles refer to. It is a slice of the
// young heap, so such a value looks like any other, and a collection moves it out and ends the slice.
//
//	[ frame buffers ][ blocks ... Top    free    End ][ spare ]
//
// When it is full the thread moves the live blocks to the front, and uses the rest again. That is sound because
// nothing else refers into it: a reference passes through Escape on its way to any other place.
type Storage struct {
	gc.Buffer
	// The references into the slice are the Span from First. Span is 0 once the slice has spilled: its
	// blocks are then ordinary objects, and so are those that it has yet to give.
	First, Span ref.Ref
	// Buffers is where the frame buffers with a header are, or 0 if there is no Span.
	Buffers mem.Addr
	// Twins, added to the address of a block, is where its copy in the heap is noted.
	Twins    mem.Addr
	HasTwins bool
	// Split holds the frame buffers whose class only the code knows.
	Split [FrameBuffers][FrameBufferSize / 8]uint64

	slice mem.Range
}

// Only the top frame has values in frame buffers, and never during a call, so all frames share them.
const (
	FrameBuffers    = 8
	FrameBufferSize = 96
	// BlocksOffset is where the blocks start in a slice.
	BlocksOffset = FrameBuffers * FrameBufferSize
)

const (
	// A thread's first slice after a collection is small, and each one that fills up is doubled.
	minSlice, maxSlice = 4 * mem.KiB, 32 * mem.KiB
	// spare takes the frame buffers of a slice whose blocks are all live.
	spare = BlocksOffset + 256
	// maxScanned is the most stack that is worth searching for the sake of one slice.
	maxScanned = 128 * mem.KiB
)

// Holds reports whether r refers into the storage.
func (s *Storage) Holds(r ref.Ref) bool { return r-s.First < s.Span }

// InFrameBuffer reports whether r refers to a frame buffer.
func (t *Thread) InFrameBuffer(r ref.Ref) bool {
	return t.Values.Holds(r) && t.World.heap.Decode(r) < t.Values.Buffers+BlocksOffset
}

// FrameBufferBeside returns a zeroed frame buffer other than the one that busy may refer to, or 0.
func (t *Thread) FrameBufferBeside(busy ref.Ref, size mem.Offset) mem.Addr {
	buffer := t.Values.Buffers
	if buffer == 0 || size > FrameBufferSize || FrameBufferSize%t.World.heap.Alignment != 0 {
		return 0
	}
	if busy == t.Values.First {
		buffer += FrameBufferSize
	}
	mem.Clear(buffer, int(size))
	return buffer
}

func (s *Storage) twin(block mem.Addr) *ref.Ref { return mem.At[ref.Ref](s.Twins + block) }

func (s *Storage) spill() { s.Span, s.Buffers = 0, 0 }

// spilled returns how much of the slice has become heap.
func (s *Storage) spilled() uint64 {
	if s.Span != 0 || s.End == 0 {
		return 0
	}
	return uint64(s.Top - s.slice.Start - BlocksOffset)
}

// Escape returns a reference that is the same as r, and may be stored anywhere. It is no safepoint.
func (t *Thread) Escape(r ref.Ref) ref.Ref {
	if t.Values.Holds(r) {
		return t.copyOut(r)
	}
	return r
}

func (t *Thread) copyOut(r ref.Ref) ref.Ref {
	s, h := &t.Values, t.World.heap
	block := h.Decode(r)
	if twin := *s.twin(block); twin != ref.Null {
		return twin
	}
	size := h.ShapeOf(block).Size
	object := t.Allocate(uint64(size))
	if object == 0 {
		s.spill()
		return r
	}
	if mem.Move(object, block, int(size)); !t.InFrameBuffer(r) {
		*s.twin(block), s.HasTwins = h.Encode(object), true
	}
	return h.Encode(object)
}

// MakeRoom reports whether the storage has room for a block, after trying to get some. It may move the
// thread's other blocks, so it counts as a safepoint.
func (t *Thread) MakeRoom(size mem.Offset) bool {
	s := &t.Values
	if s.Top.Plus(size) <= s.End {
		return true
	}
	t.Recycle()
	return s.Top.Plus(size) <= s.End || t.replaceSlice()
}

// NewBlock returns zeroed memory for a value, or 0 if that is for the heap to give. It is a safepoint, as MakeRoom is.
func (t *Thread) NewBlock(size mem.Offset) mem.Addr {
	if !t.MakeRoom(size) {
		return 0
	}
	s := &t.Values
	s.Top = s.Top.Plus(size)
	return s.Top - mem.Addr(size)
}

// dropSlice leaves the slice to the collector.
func (t *Thread) dropSlice() {
	s := &t.Values
	t.allocated.Add(s.spilled())
	t.forgetTwins()
	s.spill()
	s.Buffer, s.slice = gc.Buffer{}, mem.Range{}
}

func (t *Thread) forgetTwins() {
	if s := &t.Values; s.HasTwins {
		mem.Clear(t.StackTop, int(s.slice.Size()))
		s.HasTwins = false
	}
}

func (t *Thread) replaceSlice() bool {
	size, alignment := max(t.Values.slice.Size(), minSlice), uint64(t.World.heap.Alignment)
	if t.Values.End != 0 && t.unused() < spare { // or the next value to escape would spill this slice too
		t.Allocate(t.unused() + alignment)
	}
	t.dropSlice()
	start := t.World.collector.AllocateSlice(size, false)
	if start == 0 {
		t.RetireBuffer() // so that the collection comes now
		return false
	}
	t.useSlice(mem.Range{Start: start, End: start + mem.Addr(size)})
	return true
}

func (t *Thread) useSlice(slice mem.Range) {
	s, h := &t.Values, t.World.heap
	s.slice, s.Buffers, s.Twins = slice, slice.Start, t.StackTop-slice.Start
	s.Buffer = gc.Buffer{Top: slice.Start + BlocksOffset, End: slice.End - spare}
	s.First = h.Encode(slice.Start)
	s.Span = h.Encode(slice.End) - s.First
}

// Recycle moves the values that are in use, those in frame buffers too, to the first blocks, and frees the rest.
// If they are many, or the stack is very deep, the slice spills instead. It counts as a safepoint.
func (t *Thread) Recycle() {
	s, h := &t.Values, t.World.heap
	if s.Span == 0 || t.StackTop-t.SP > maxScanned {
		s.spill()
		return
	}
	to, dirty := s.slice, s.Top
	if size := 2 * to.Size(); size <= maxSlice && s.End-s.Top < spare {
		if start := t.World.collector.AllocateSlice(size, true); start != 0 {
			to, dirty = mem.Range{Start: start, End: start + mem.Addr(size)}, start
		}
	}
	first, live, moved := to.Start+BlocksOffset, t.recycling.live[:0], t.recycling.moved[:0]
	forward := func(slot *ref.Ref) {
		if !s.Holds(*slot) {
			return
		}
		block := h.Decode(*slot)
		if twin := s.twin(block); *twin == ref.Null {
			*twin, moved = h.Encode(first+mem.Addr(len(live))), append(moved, block)
			live = append(live, mem.Slice[byte](block, int(h.ShapeOf(block).Size))...)
		}
		*slot = *s.twin(block)
	}
	t.handles.each(ref.Untagging(forward))
	t.eachRefNear(uint32(s.First), uint32(s.Span), forward)
	for _, block := range moved {
		*s.twin(block) = ref.Null
	}
	t.recycling = recycling{live, moved}
	t.forgetTwins()
	t.useSlice(to)
	if s.Top += mem.Addr(copy(mem.Slice[byte](first, len(live)), live)); dirty > s.Top {
		mem.Clear(s.Top, int(dirty-s.Top))
	}
	if uint64(len(live)) > to.Size()/2 {
		s.spill()
	}
}

// recycling is the memory that Recycle uses again.
type recycling struct {
	live  []byte
	moved []mem.Addr
}

// eachRefNear visits the references in those frames that have a word whose low half is in a range.
// Looking at every word takes much less time than finding the map of every frame.
func (t *Thread) eachRefNear(first, span uint32, visit func(*ref.Ref)) {
	matches := func(from, to mem.Addr) bool {
		for ; from < to; from += SlotSize {
			if *mem.At[uint32](from)-first < span {
				return true
			}
		}
		return false
	}
	below, floor := true, mem.Addr(0)
	for fp, pc := t.FP, t.PC; fp != 0; fp, pc = Caller(fp) {
		caller, _ := Caller(fp)
		above, callee := matches(fp, caller), floor // its arguments, and the slots of its caller
		if floor = 0; below || above {
			f := t.World.FrameAt(fp, pc)
			for f.leaveScope() {
			}
			if f.floor = callee; f.Method != nil {
				f.EachRef(visit)
				floor = f.calleeTop()
			}
		}
		below = above
	}
}
