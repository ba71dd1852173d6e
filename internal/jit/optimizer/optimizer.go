// Package optimizer is the optimizing compiler as a whole: it takes a method through the builder,
// the passes, the register allocator and the code generator.
//
// Invariant: whatever goes wrong in a compilation, its only result is an error.
package optimizer

import (
	"fmt"
	"io"
	"runtime/debug"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/java"
	"github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/builder"
	"github.com/tare-vm/tare/internal/jit/codecache"
	"github.com/tare-vm/tare/internal/jit/codegen"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/masm"
	"github.com/tare-vm/tare/internal/jit/passes"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
)

// Config says what a Compiler works with.
type Config struct {
	VM      *java.Runtime
	Runtime builder.Runtime
	Cache   *codecache.Cache
	// Emitter is set up for the VM, and is not in use.
	Emitter masm.Emitter
	// Verify checks the graph after each stage.
	Verify bool
	// Countdown is as in codegen.Generator.
	Countdown mem.Addr
	// Dump returns where to print the graph of a method after a stage, or nil.
	Dump func(m *class.Method, stage string) io.Writer
}

// Compiler compiles one method at a time, and reuses its memory.
type Compiler struct {
	Config
	graph     *ssa.Graph
	builder   *builder.Builder
	pipeline  passes.Pipeline
	generator codegen.Generator
}

// Result is optimized code that no thread can reach yet.
type Result struct {
	Code *compiled.Code
	// Height is how much stack a frame of it needs below fp.
	Height int32
	// Promises lists what it relies on, and Mortal one class of each group that it names and that can be unloaded.
	Promises []*class.Promise
	Mortal   []*class.Class
	// Spans is empty unless there is a CPU profiler.
	Spans []masm.Span
}

// Defect is an error that shows a fault in the compiler.
type Defect struct{ error }

// New returns a compiler.
func New(config Config) (*Compiler, error) {
	graph, err := ssa.NewGraph(config.VM.Heap, config.VM.Classes)
	if err != nil {
		return nil, err
	}
	c := &Compiler{Config: config, graph: graph, builder: builder.New(config.VM, config.Runtime, config.Emitter.Features())}
	c.generator.Emitter, c.generator.Countdown = config.Emitter, config.Countdown
	c.generator.Carries = false // its service for a full buffer gives heap
	c.pipeline.HasVectors, c.pipeline.HasBMI = config.Emitter.Features().Has(amd64.AVX2), config.Emitter.Features().Has(amd64.BMI)
	return c, nil
}

// Close gives the memory of c back.
func (c *Compiler) Close() { c.graph.Close() }

// Compile optimizes a method. One that is too large is tried again with less inlining.
func (c *Compiler) Compile(r builder.Request) (Result, error) {
	const leastBudget = 100
	for {
		result, err := c.try(r)
		if r.Budget /= 4; err != ssa.ErrTooLarge || r.Budget < leastBudget {
			return result, err
		}
	}
}

func (c *Compiler) try(r builder.Request) (result Result, err error) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case ssa.Bailout:
			err = p
		case Defect:
			err = p
		default:
			err = Defect{fmt.Errorf("internal error: %v\n%s", p, debug.Stack())}
		}
	}()
	g := c.graph
	c.builder.Build(g, r)
	c.after("build")
	c.pipeline.Run(g, c.after)
	c.generator.Allocate(g)
	c.after("allocate")
	c.generator.Emit()
	if result.Code, err = c.generator.Install(c.Cache); err != nil {
		return result, err
	}
	result.Height, result.Promises = c.generator.Height, append([]*class.Promise(nil), c.builder.Promises...)
	result.Spans = c.generator.Spans()
	g.EachClass(func(k *class.Class) {
		for _, known := range result.Mortal {
			if known.Group() == k.Group() {
				return
			}
		}
		if k.Group() != 0 {
			result.Mortal = append(result.Mortal, k)
		}
	})
	return result, nil
}

func (c *Compiler) after(stage string) {
	c.Runtime.Peek(func() {}) // a collection should have the processor
	if out := c.Dump(c.graph.Method, stage); out != nil {
		_, _ = fmt.Fprintf(out, "%v after %s:\n%v", c.graph.Method, stage, c.graph)
	}
	if c.Verify {
		if err := c.graph.Check(); err != nil {
			panic(Defect{fmt.Errorf("after %s: %w", stage, err)})
		}
	}
}
