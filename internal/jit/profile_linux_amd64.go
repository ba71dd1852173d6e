package jit

import (
	"math/rand/v2"
	"time"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/cpuprofile"
	"github.com/tare-vm/tare/internal/jit/crossing"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// NewTimer is a cpuprofile.NewTimer that sees the very instruction at which a tick lands in generated code.
func (x *Engine) NewTimer(t *thread.Thread, period time.Duration) (cpuprofile.Timer, error) {
	timer, _ := x.timers.Get().(*signalTimer)
	if timer == nil {
		timer = &signalTimer{x: x}
	}
	r := &timer.recorder
	r.Due, r.Limit = t.NudgeWords()
	r.StackStart, r.StackEnd = t.LockEnd, t.StackTop
	return timer, r.Start(1+rand.N(period), period) // by chance, so that threads with short lives get their share
}

type signalTimer struct {
	x        *Engine
	recorder crossing.Recorder
	stack    []*thread.Source
}

func (s *signalTimer) Stop() {
	s.recorder.Stop()
	s.recorder.Drain(func(crossing.Capture) {})
	s.x.timers.Put(s)
}

func (s *signalTimer) Drain(charge func(stack []*thread.Source, ticks int)) (unplaced int) {
	outside := s.recorder.Drain(func(c crossing.Capture) {
		if s.stack = s.stack[:0]; s.decode(c) {
			charge(s.stack, c.Ticks)
		} else {
			unplaced += c.Ticks
		}
	})
	return unplaced + outside
}

// decode fills the stack from a capture, unless that is of a stub which no method has called.
func (s *signalTimer) decode(c crossing.Capture) bool {
	pc, found := s.topFrame(c)
	if !found {
		return false
	}
	for _, f := range c.Frames {
		if pc != s.x.vm.World.InterpreterPC {
			if p, found := s.x.provenanceAt(pc - 1); found {
				s.stack = append(s.stack, p.Source)
			}
		} else if f.Method != 0 {
			s.stack = append(s.stack, &thread.Source{Method: mem.At[class.Method](f.Method), BCI: int(uint16(f.State))})
		}
		pc = f.Return
	}
	return true
}

// topFrame adds the methods that have no frame of their own to the stack, and returns where the
// first that has one stands, as a return address would say it.
func (s *signalTimer) topFrame(c crossing.Capture) (pc mem.Addr, found bool) {
	const returnAndPop, returnPlain = 0xc2, 0xc3
	p, inMethod := s.x.provenanceAt(c.PC)
	if inMethod {
		if op := *mem.At[byte](c.PC); p.Framed && op != returnAndPop && op != returnPlain {
			return c.PC + 1, true
		}
		s.stack = append(s.stack, p.Source)
	}
	// The return address lies under the few registers that have been pushed. Some stubs have none,
	// so what they leave on top must not make a frame count as interpreted.
	for _, word := range c.Top {
		if word == s.x.vm.World.InterpreterPC {
			return word, inMethod
		}
		if p, found := s.x.provenanceAt(word - 1); found && p.Framed {
			return word, true
		} else if found {
			s.stack = append(s.stack, p.Source)
		}
	}
	return 0, false
}
