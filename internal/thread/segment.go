package thread

import (
	"iter"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/ref"
)

// Segment is the top of a stack and of its lock stack, on its way to being set aside. It stays
// valid across safepoints, as long as the thread pushes and pops nothing.
type Segment struct {
	thread *Thread
	bottom mem.Addr // the fp of the oldest frame
	oldest *class.Method
	locks  int
	// Refs are the slots of the segment that hold references.
	Refs []mem.Addr
	// Mortal lists classes that must stay loaded for the code of its frames.
	Mortal []*class.Class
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

// Cut returns the segment that has the frames down to the first of a method, and the locks from a height
// up. It returns nil if a call from Go comes first. A thread has one at a time.
func (t *Thread) Cut(oldest *class.Method, lockHeight int) *Segment {
	s, locks := &t.segment, t.Locks()[lockHeight:]
	refs := s.Refs[:0]
	for i := range locks {
		refs = append(refs, mem.AddrOf(&locks[i].Object))
	}
	s.thread, s.locks, s.Mortal = t, len(locks), s.Mortal[:0]
	floor, guess := mem.Addr(0), &t.outlines.top
	for fp, pc := t.FP, t.PC; fp != 0; fp, pc = Caller(fp) {
		o := t.outlineAt(fp, pc, floor, guess)
		if o == nil {
			break
		}
		for _, offset := range o.slots {
			if mem.At[ref.Ref](fp+offset).Untagged() > ref.MaxQuasinull {
				refs = append(refs, fp+offset)
			}
		}
		if len(o.mortal) > 0 {
			s.Mortal = addMortal(s.Mortal, o.mortal...)
		}
		if o.outermost == oldest {
			s.bottom, s.oldest, s.Refs = fp, oldest, refs
			return s
		}
		floor, guess = fp+o.calleeTop, &o.caller
	}
	return nil
}

func (s *Segment) words() []int64 {
	end := s.bottom + ArgumentsAbove + SlotSize*mem.Addr(s.oldest.ArgSlots)
	return mem.Slice[int64](s.thread.SP, int(end-s.thread.SP)/SlotSize)
}

// Size returns the length of the Image of s.
func (s *Segment) Size() int { return imageHeader + len(s.words()) + s.locks }

// Remove writes s to an image and takes it off the thread. The top frame is then the oldest of the
// segment, of which only the method and the caller count: it must return before any safepoint.
func (s *Segment) Remove(image Image) {
	t, words := s.thread, s.words()
	*(*[imageHeader]int64)(image) = [...]int64{
		imageOrigin: int64(t.SP), imageFP: int64(t.FP), imagePC: int64(t.PC), imageBottom: int64(s.bottom),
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
	t.FP = s.bottom
	SetMethodAt(t.FP, s.oldest)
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
// The image's references lie side by side from an address in the heap.
func (t *Thread) Restore(image Image, end, references mem.Addr) {
	h := t.World.heap
	reference := func(i int) ref.Ref { return h.Load(references + mem.Addr(i)*mem.Addr(h.Size())) }
	callerFP, callerPC := Caller(t.FP)
	n := int(image[imageWords])
	start := end - SlotSize*mem.Addr(n)
	words := mem.Slice[int64](start, n)
	copy(words, image[imageHeader:])
	locks := image[imageHeader+n:][:image[imageLocks]]
	for i, nested := range locks {
		t.PushLock(Lock{reference(i), uint64(nested)})
	}
	for i, at, count := len(locks), image[imageFirstRef], int(image[imageRefs]); i < count; i++ {
		link := ref.Ref(image[imageHeader+at])
		words[at], at = int64(reference(i)^link&ref.ObjectTag), int64(link&^ref.ObjectTag)
	}
	t.FP, t.PC, t.SP = image.place(imageFP, start), mem.Addr(image[imagePC]), start
	bottom, shift := image.place(imageBottom, start), start-mem.Addr(image[imageOrigin])
	for fp := t.FP; fp != bottom && shift != 0; {
		caller := *mem.At[mem.Addr](fp) + shift
		*mem.At[mem.Addr](fp), fp = caller, caller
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
