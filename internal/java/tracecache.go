package java

import (
	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

// A thread gets a traceCache once it has made this many stack traces.
const tracesBeforeCache = 100

// traceCache remembers the points that return addresses in generated code stand for.
type traceCache struct {
	// collections is the count that the entries hold for: only a collection frees code that has run.
	collections uint64
	entries     [128]cachedFrame
}

type cachedFrame struct {
	pc     mem.Addr
	points []Point
}

// ownTrace is Trace for the calling thread, in the memory of room.
func (e *Env) ownTrace(room []Point, skip func(*class.Method) bool) []Point {
	if e.traces++; e.traces < tracesBeforeCache || e.Current != e.Carrier {
		return e.traceAbove(room, e.Thread, 0, skip)
	}
	if e.traceCache == nil {
		e.traceCache = new(traceCache)
	}
	cache, trace := e.traceCache, e.newTrace(room, skip)
	if now := e.Collector.Collections(); cache.collections != now {
		cache.collections = now
		for i := range cache.entries {
			cache.entries[i].pc = 0
		}
	}
	for fp, pc := e.FP, e.PC; fp != 0; fp, pc = thread.Caller(fp) {
		entry := &cache.entries[(pc^pc>>7)%mem.Addr(len(cache.entries))]
		if entry.pc != pc || pc == e.World.InterpreterPC {
			entry.pc, entry.points = pc, entry.points[:0]
			for f := range e.World.Activations(fp, pc) {
				entry.points = append(entry.points, PointOf(f))
			}
		}
		for _, p := range entry.points {
			if m, _ := e.Locate(p); !trace.add(m, p) {
				return trace.points
			}
		}
	}
	return trace.points
}
