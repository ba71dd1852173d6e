package thread

import (
	"iter"

	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Segment is the top of a stack and of its lock stack, on its way to being set aside. It stays
// valid across safepoints, as long as the thread pushes and pops nothing.
type Segment struct {
	thread *Thread
	bottom Frame
	locks  int
	// Refs are the slots of the segment that hold references.
	Refs []mem.Addr
}

// Image is a Segment as plain words, which any thread can put back at any address:
//
//	header | the frames, from the top | Nested of each lock
//
// The references are kept elsewhere: those of the locks, then those of the frames. A slot that held
// one has the word number of the next such slot instead, and its tag if it is a carrier. The saved fps
// are those of the original stack.
type Image []int64

// The header of an Image.
const (
	imageOrigin = iota // where the first word of the frames was
	imageFP
	imagePC
	imageBottom // the fp of the oldest frame
	imageWords
	imageLocks
	imageRefs
	imageFirstRef // its word number
	imageHeader
)

// NewSegment starts a segment that has the locks from a height up. A thread has one at a time.
func (t *Thread) NewSegment(lockHeight int) Segment {
	if t.addSegmentRef == nil {
		t.addSegmentRef = func(slot *ref.Ref) {
			if *slot != ref.Null {
				t.segmentRefs = append(t.segmentRefs, mem.AddrOf(slot))
			}
		}
	}
	locks, room := t.Locks()[lockHeight:], t.segmentRefs[:0]
	for i := range locks {
		room = append(room, mem.AddrOf(&locks[i].Object))
	}
	return Segment{thread: t, locks: len(locks), Refs: room}
}

// Add extends s by the next frame, starting with the top one.
func (s *Segment) Add(f Frame) {
	t := s.thread
	s.bottom = f
	if w := t.World; f.PC != w.InterpreterPC {
		w.Code.Retain(f.PC)
	}
	t.segmentRefs = s.Refs
	f.EachRef(t.addSegmentRef)
	s.Refs = t.segmentRefs
}

func (s *Segment) words() []int64 {
	end := s.bottom.FP + ArgumentsAbove + SlotSize*mem.Addr(s.bottom.Method.ArgSlots)
	return mem.Slice[int64](s.thread.SP, int(end-s.thread.SP)/SlotSize)
}

// Size returns the length of the Image of s.
func (s *Segment) Size() int { return imageHeader + len(s.words()) + s.locks }

// Remove writes s to an image and takes it off the thread. The top frame is then the oldest of the
// segment, of which only the method and the caller count: it must return before any safepoint.
func (s *Segment) Remove(image Image) {
	t, words := s.thread, s.words()
	*(*[imageHeader]int64)(image) = [...]int64{
		imageOrigin: int64(t.SP), imageFP: int64(t.FP), imagePC: int64(t.PC), imageBottom: int64(s.bottom.FP),
		imageWords: int64(len(words)), imageLocks: int64(s.locks), imageRefs: int64(len(s.Refs)), imageFirstRef: 0,
	}
	nested := image[imageHeader+copy(image[imageHeader:], words):]
	for i, slot := range s.Refs[:s.locks] {
		nested[i] = int64(mem.At[Lock](slot).Nested)
	}
	link := &image[imageFirstRef]
	for _, slot := range s.Refs[s.locks:] {
		next := int64(slot-t.SP) / SlotSize
		*link |= next
		link = &image[imageHeader+next]
		*link = int64(ref.Ref(*link).Tag()) // a carrier's tag stays with its link
	}
	t.LockTop -= mem.Addr(s.locks) * mem.Addr(LockSize)
	t.FP, t.segmentRefs = s.bottom.FP, s.Refs
	SetMethodAt(t.FP, s.bottom.Method)
}

// Locks returns how many of the references that belong to the image are those of its locks.
func (image Image) Locks() int { return int(image[imageLocks]) }

// Fits reports whether t has room to Restore the image under an address, and for a frame's operands.
func (t *Thread) Fits(image Image, end mem.Addr) bool {
	height := mem.Addr(0)
	if top := MethodAt(image.place(imageFP, image.start())); top.Prepared() != nil {
		height = mem.Addr(top.Prepared().Height)
	}
	return end-t.StackLimit >= SlotSize*mem.Addr(image[imageWords])+height &&
		t.LockEnd-t.LockTop >= mem.Addr(image[imageLocks])*mem.Addr(LockSize)
}

func (image Image) start() mem.Addr { return mem.AddrOf(&image[imageHeader]) }

// place returns where the frame that a header word names lies if the frames begin at start.
func (image Image) place(word int, start mem.Addr) mem.Addr {
	return start + mem.Addr(image[word]-image[imageOrigin])
}

// Restore replaces the top frame of t by the frames of an image, and pushes its locks. The oldest
// frame takes over the caller of the one that it replaces, and its first argument goes to end-8.
func (t *Thread) Restore(image Image, end mem.Addr, reference func(i int) ref.Ref) {
	callerFP, callerPC := Caller(t.FP)
	n := int(image[imageWords])
	start := end - SlotSize*mem.Addr(n)
	words := mem.Slice[int64](start, n)
	copy(words, image[imageHeader:])
	locks := image[imageHeader+n:][:image[imageLocks]]
	for i, nested := range locks {
		t.PushLock(Lock{reference(i), uint64(nested)})
	}
	for i, at := len(locks), image[imageFirstRef]; i < int(image[imageRefs]); i++ {
		link := ref.Ref(words[at])
		words[at], at = int64(reference(i)^link&ref.ObjectTag), int64(link&^ref.ObjectTag)
	}
	t.FP, t.PC, t.SP = image.place(imageFP, start), mem.Addr(image[imagePC]), start
	bottom, shift := image.place(imageBottom, start), start-mem.Addr(image[imageOrigin])
	for fp := t.FP; fp != bottom; fp = *mem.At[mem.Addr](fp) {
		*mem.At[mem.Addr](fp) += shift
	}
	*mem.At[[2]mem.Addr](bottom) = [2]mem.Addr{callerFP, callerPC}
}

// FramesOf yields the method and the instruction of each frame in an image, from the top.
func (w *World) FramesOf(image Image) iter.Seq[Frame] {
	return func(yield func(Frame) bool) {
		start := image.start()
		bottom, shift := image.place(imageBottom, start), start-mem.Addr(image[imageOrigin])
		for fp, pc := image.place(imageFP, start), mem.Addr(image[imagePC]); ; {
			for f, more := w.FrameAt(fp, pc), true; more; more = f.leaveScope() {
				if !yield(f) {
					return
				}
			}
			if fp == bottom {
				return
			}
			fp, pc = Caller(fp)
			fp += shift
		}
	}
}
