package masm

import (
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/thread"
)

// Provenance says what some instructions stand for, to the CPU profiler.
type Provenance struct {
	Source *thread.Source
	// Framed says that RBP is the method's own frame, and not yet or no longer its caller's.
	Framed bool
}

// Span is the Provenance of the instructions from an offset up to the next Span.
type Span struct {
	Start int32
	Provenance
}

type provenanceMark struct {
	at Label
	Provenance
}

// provenances is what an Emitter has noted since its Reset.
type provenances struct {
	now   Provenance
	marks []provenanceMark
}

func (a *Emitter) note(p Provenance) {
	if a.KeepsSources && p != a.provenances.now {
		a.provenances.now, a.provenances.marks = p, append(a.provenances.marks, provenanceMark{a.Here(), p})
	}
}

// NoteSource says which bytecode the next instructions stand for. Nil leaves that as it is.
func (a *Emitter) NoteSource(s *thread.Source) {
	if s != nil {
		a.note(Provenance{s, a.provenances.now.Framed})
	}
}

// NoteFramed says whether the next instructions have a frame. Code starts with none.
func (a *Emitter) NoteFramed(framed bool) { a.note(Provenance{a.provenances.now.Source, framed}) }

// Spans returns what has been noted of code that has been laid out, in rising order.
func (a *Emitter) Spans() (spans []Span) {
	for _, m := range a.provenances.marks {
		spans = append(spans, Span{a.Offset(m.at), m.Provenance})
	}
	return spans
}
