package jit

import (
	"math/rand/v2"
	"sort"
	"sync"
	"time"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/cpuprofile"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/crossing"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// sourceMaps tells the CPU profiler what any instruction of a method's code stands for. It is empty without one.
type sourceMaps struct {
	mu     sync.RWMutex
	byCode map[*compiled.Code]sourceMap // an entry outlasts its code, until the address is used again
	end    mem.Addr                     // of the highest code
}

type sourceMap struct {
	index class.MethodIndex
	start *thread.Source
	spans []masm.Span
}

// keepSources files the spans of code that no thread has entered yet.
func (x *Engine) keepSources(m *class.Method, code *compiled.Code, spans []masm.Span) {
	if !x.emitter.KeepsSources {
		return
	}
	s := &x.sources
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byCode == nil {
		s.byCode = map[*compiled.Code]sourceMap{}
	}
	s.byCode[code], s.end = sourceMap{code.Method, &thread.Source{Method: m}, spans}, max(s.end, code.Address(code.TablesStart))
}

// provenanceAt takes any word, and reports false if that is no address in a method's code.
func (x *Engine) provenanceAt(pc mem.Addr) (p masm.Provenance, found bool) {
	s := &x.sources
	s.mu.RLock()
	defer s.mu.RUnlock()
	if pc < x.cache.Start || pc >= s.end {
		return p, false
	}
	code := mem.At[compiled.Code](x.cache.Find(pc))
	known, found := s.byCode[code]
	if !found || known.index != code.Method {
		return p, false
	}
	if after := sort.Search(len(known.spans), func(i int) bool { return known.spans[i].Start > int32(pc-code.Entry()) }); after > 0 {
		p = known.spans[after-1].Provenance
	}
	if p.Source == nil {
		p.Source = known.start
	}
	return p, true
}

// NewTimer is a cpuprofile.NewTimer that sees the very instruction at which a tick lands in generated code.
func (x *Engine) NewTimer(t *thread.Thread, period time.Duration) (cpuprofile.Timer, error) {
	timer := &signalTimer{x: x}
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

func (s *signalTimer) Stop() { s.recorder.Stop() }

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
