package continuation

import (
	"iter"

	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/thread"
)

// suspendedChunk returns the chunk that holds the frames of a continuation, or Null if none does.
func (l *library) suspendedChunk(e *java.Env, continuation java.Handle) java.Handle {
	if chunk := e.GetField(continuation, l.tail).Object(); !chunk.IsNull() && e.GetField(chunk, l.occupied).Int() != 0 {
		return chunk
	}
	return java.Null
}

func (l *library) imageOf(e *java.Env, chunk java.Handle) thread.Image {
	return java.Elements[int64](e, objectAt(e, chunk, l.image))
}

// Frames yields the frames of a suspended continuation, from the top, until the next safepoint.
func Frames(e *java.Env, continuation java.Handle) iter.Seq[thread.Frame] {
	return func(yield func(thread.Frame) bool) {
		l := e.Continuations.(*switcher).lib(e)
		chunk := l.suspendedChunk(e, continuation)
		if chunk.IsNull() {
			return
		}
		skip := reason(e.GetField(chunk, l.reason).Int()) == yielded // doYield has no frame on HotSpot
		for f := range e.World.FramesOf(l.imageOf(e, chunk)) {
			if !skip && !yield(f) {
				return
			}
			skip = false
		}
	}
}

// Examine implements java.Continuations.
func (s *switcher) Examine(e *java.Env, virtual java.Handle) java.Unmounted {
	u := java.Unmounted{Status: statusOf(e.Get(virtual, "state").Int()), Frames: func(func(thread.Frame) bool) {}}
	l := s.library.Load()
	if l == nil { // no continuation has run yet
		return u
	}
	continuation := e.GetField(virtual, l.own).Object()
	if chunk := l.suspendedChunk(e, continuation); !chunk.IsNull() {
		u.Frames, u.Monitor = Frames(e, continuation), e.GetField(chunk, l.monitor).Object()
		for i := range l.imageOf(e, chunk).Locks() {
			u.Locks = append(u.Locks, e.Element(e.GetField(chunk, l.refs).Object(), i))
		}
	}
	return u
}

func statusOf(state int32) java.Status {
	switch state &^ stateSuspendedBit {
	case stateNew:
		return java.Unstarted
	case stateParked:
		return java.Parked
	case stateTimedParked:
		return java.Parked.Timed()
	case stateBlocking, stateBlocked:
		return java.Blocked
	case stateWait:
		return java.Waiting
	case stateTimedWait:
		return java.Waiting.Timed()
	case stateTerminated:
		return java.Terminated
	}
	return java.Runnable
}
