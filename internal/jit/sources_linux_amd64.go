package jit

import (
	"slices"
	"sort"
	"sync"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// sourceMaps tells the CPU profiler what any instruction of a method's code stands for. It is empty without one.
type sourceMaps struct {
	mu     sync.RWMutex
	byCode map[*compiled.Code]*sourceMap // an entry outlasts its code, until the address is used again
	end    mem.Addr                      // of the highest code
}

// sourceMap holds the spans of one piece of code as numbers, which Go's collector need not scan.
type sourceMap struct {
	index   class.MethodIndex
	methods []*class.Method
	places  []sourcePlace
	spans   []sourceSpan
}

// sourcePlace is a thread.Source. Its caller is a place, or -1.
type sourcePlace struct {
	method, bci uint16
	caller      int32
}

type sourceSpan struct {
	start  uint16
	framed bool
	place  int32
}

// newSourceMap charges what has no source to the start of the method.
func newSourceMap(m *class.Method, spans []masm.Span) *sourceMap {
	s := &sourceMap{index: m.Index(), methods: []*class.Method{m}, places: []sourcePlace{{caller: -1}}, spans: []sourceSpan{{}}}
	callers := map[*thread.Source]int32{nil: -1}
	var add func(source *thread.Source) int32
	add = func(source *thread.Source) int32 {
		caller, known := callers[source.Caller]
		if !known {
			caller = add(source.Caller)
			callers[source.Caller] = caller
		}
		if !slices.Contains(s.methods, source.Method) {
			s.methods = append(s.methods, source.Method)
		}
		s.places = append(s.places, sourcePlace{uint16(slices.Index(s.methods, source.Method)), uint16(source.BCI), caller})
		return int32(len(s.places) - 1)
	}
	for i, span := range spans {
		if i+1 < len(spans) && spans[i+1].Start == span.Start {
			continue
		}
		kept := sourceSpan{start: uint16(span.Start), framed: span.Framed}
		if span.Source != nil {
			kept.place = add(span.Source)
		}
		s.spans = append(s.spans, kept)
	}
	return s
}

func (s *sourceMap) source(place int32) *thread.Source {
	if place < 0 {
		return nil
	}
	p := s.places[place]
	return &thread.Source{Method: s.methods[p.method], BCI: int(p.bci), Caller: s.source(p.caller)}
}

// keepSources files the spans of code that no thread has entered yet.
func (x *Engine) keepSources(m *class.Method, code *compiled.Code, spans []masm.Span) {
	if !x.emitter.KeepsSources {
		return
	}
	s, kept := &x.sources, newSourceMap(m, spans)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byCode == nil {
		s.byCode = map[*compiled.Code]*sourceMap{}
	}
	s.byCode[code], s.end = kept, max(s.end, code.Address(code.TablesStart))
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
	known := s.byCode[code]
	if known == nil || known.index != code.Method || pc < code.Entry() {
		return p, false
	}
	span := known.spans[sort.Search(len(known.spans), func(i int) bool { return mem.Addr(known.spans[i].start) > pc-code.Entry() })-1]
	return masm.Provenance{Source: known.source(span.place), Framed: span.framed}, true
}
