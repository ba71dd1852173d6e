package builder

import (
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/jit/ssa"
)

// The limits of inlining. Sizes of methods are bytes of bytecode.
const (
	tinySize  = 12
	smallSize = 35
	hotSize   = 325
	// A method of up to mostSize counts only the part that has run.
	mostSize = 1000
	// largeCode is the size of machine code from which a method is better called than copied.
	largeCode  = 2000
	maxDepth   = 14
	maxNesting = 60
	// coldShare is the part of the hot frequency below which only tiny methods are inlined.
	coldShare = 0.02
)

// NeedsOwnFrame reports whether natives look for the locals of m on the stack, so that it must not be optimized.
func NeedsOwnFrame(m *class.Method) bool {
	return m.Class.Loader.IsBoot() && (m.Name == "runWith" || m.Name == "executePrivileged" || m.Class.Name == "jdk/internal/vm/Continuation")
}

// isGlue reports whether m only passes a call on, so that it does not count as depth.
func isGlue(m *class.Method) bool {
	return m.Has(class.HintForceInline|class.HintLambdaForm) || m.Class.Hidden
}

func (b *Builder) shouldInline(m *class.Method, args []ssa.Value, frequency float32) bool {
	f, body := b.f, m.Prepared()
	if m.Kind != class.MethodBytecode || body == nil || m.Has(class.HintDontInline) || NeedsOwnFrame(m) ||
		f.nesting >= maxNesting || b.Len() > 3*b.request.Budget {
		return false
	}
	repeats := 0
	for outer := f; outer != nil; outer = outer.caller {
		if outer.method == m {
			repeats++
		}
	}
	size := len(body.Bytes)
	switch forced := m.Has(class.HintForceInline | class.HintLambdaForm); {
	case repeats > 1 && !isGlue(m):
		return false
	case m.IsInitializer && m.Class.IsSubtypeOf(b.vm.Known.Throwable):
		return false
	case size <= tinySize || forced && frequency >= b.hot*coldShare || m.IsInitializer && m.Class.IsValue || b.wrapsSpecies(m, args):
	case b.Len() > b.budget() || f.depth >= maxDepth || frequency < b.hot*coldShare || size > mostSize:
		return false
	case frequency < b.hot && size > smallSize && (size > hotSize || b.usedSize(m) > smallSize):
		return false
	case size > hotSize && b.usedSize(m) > hotSize:
		return false
	default:
		fresh := slices.ContainsFunc(args, func(v ssa.Value) bool {
			return b.At(v).Op == ssa.New || b.At(v).Op == ssa.Make && !b.ShapeOf(v).Box || b.isOfSpecies(v)
		})
		if h := b.planOf(m).History; h.Size > largeCode && !fresh || h.Profile == nil && len(b.planOf(m).blocks) > 1 && size > smallSize {
			return false
		}
	}
	p := b.planOf(m)
	return p.fault == "" && !p.Routine && !p.Hopeless
}

// usedSize leaves out the code that will be pruned.
func (b *Builder) usedSize(m *class.Method) int {
	p := b.planOf(m)
	if p.fault != "" || p.blocks[0].count < float32(b.request.Evidence) {
		return len(p.code)
	}
	return p.usedSize()
}

// budget keeps some room for loops that come after less important calls.
func (b *Builder) budget() int {
	if b.isInHotLoop() {
		return 2 * b.request.Budget
	}
	return b.request.Budget
}

func (b *Builder) isInHotLoop() bool {
	const loopFrequency = 8
	return b.Block.Frequency >= loopFrequency*max(1, b.hot)
}

// inline ends the path with the body of m.
func (b *Builder) inline(m *class.Method, args []ssa.Value) {
	caller := b.f
	f := b.newFrame(b.planOf(m), caller)
	if f.depth = caller.depth; !isGlue(m) {
		f.depth++
	}
	copy(f.slots, args)
	slot := 0
	if !m.IsStatic() {
		if slot++; !m.Class.IsInterface() {
			b.declare(args[0], func() *class.Class { return m.Class })
		}
	}
	for descriptor := range classfile.Parameters(m.Descriptor) {
		kind := classfile.KindOf(descriptor)
		if kind == classfile.Reference && descriptor != "Ljava/lang/Object;" {
			b.declare(args[slot], func() *class.Class { return b.classNamed(m.Class, descriptor) })
		}
		slot += kind.Slots()
	}
	b.f = f
	b.begin()
	b.region(0, len(f.order))
	b.f, b.Block = caller, b.limbo
}

// declare gives v a type if it has none.
func (b *Builder) declare(v ssa.Value, find func() *class.Class) {
	if c := b.ClassAt(b.Facts(v).Class); c == nil || c.Super == nil {
		if t := find(); t != nil && t.Super != nil {
			b.Declare(v, t)
		}
	}
}
