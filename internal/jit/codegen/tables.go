package codegen

import (
	"slices"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	. "github.com/tare-vm/tare/internal/jit/amd64"
	"github.com/tare-vm/tare/internal/jit/codecache"
	"github.com/tare-vm/tare/internal/jit/compiled"
	"github.com/tare-vm/tare/internal/jit/optimized"
	"github.com/tare-vm/tare/internal/jit/regalloc"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/mem"
	"github.com/tare-vm/tare/internal/thread"
)

type site struct {
	at, handler Label
	step        *regalloc.Step
	action      optimized.Action
	reason      optimized.Reason
}

// tables encodes the sites.
type tables struct {
	optimized.Writer
	handlers  []compiled.Handler
	locations []optimized.Location // a stack
	fields    []optimized.Field
	objects   []ssa.Value
	// at holds, by value, one more than its register at the point.
	at []regalloc.Register
}

func (c *Generator) pointOf(o ssa.Origin) optimized.Point {
	if o.Method == 0 {
		return optimized.Point{}
	}
	return optimized.Point{Method: c.g.MethodAt(o.Method).Index(), BCI: int(o.BCI)}
}

func (c *Generator) location(v ssa.Value) optimized.Location {
	n := c.g.At(v)
	var isRef optimized.LocationKind
	if n.Type == ssa.Ref {
		isRef = optimized.RefInSlot - optimized.InSlot
	}
	switch r := c.tables.at[v] - 1; {
	case v == ssa.None || c.g.IsConst(v, 0):
		return optimized.Location{}
	case n.Op == ssa.Const:
		return optimized.Location{Kind: optimized.Constant, Number: n.Aux}
	case n.Op == ssa.Root:
		return optimized.Location{Kind: optimized.InRoot, Number: int64(c.Near(mem.Addr(n.Aux)))}
	case n.IsVirtual():
		return c.virtual(v)
	case r != regalloc.Memory:
		return optimized.Location{Kind: optimized.InRegister + isRef, Number: int64(r)}
	}
	return optimized.Location{Kind: optimized.InSlot + isRef, Number: int64(c.allocator.Slot(v) / thread.SlotSize)}
}

func (c *Generator) virtual(v ssa.Value) optimized.Location {
	t := &c.tables
	if i := slices.Index(t.objects, v); i >= 0 {
		return optimized.Location{Kind: optimized.Virtual, Number: int64(i)}
	}
	shape, args, start := c.g.ShapeOf(v), c.g.Args(v), len(t.fields)
	o := optimized.Object{
		Class: shape.Class.Index, Length: shape.Length, Box: shape.Box,
		Present: c.location(args[ssa.MakePresent]), Existing: c.location(args[ssa.MakeExisting]),
	}
	for i, f := range shape.Fields {
		if l := c.location(args[ssa.MakeFields+i]); l.Kind != optimized.Dead || shape.Box {
			t.fields = append(t.fields, optimized.Field{Offset: f.Offset, Kind: f.Kind, Location: l})
		}
	}
	o.Fields, t.fields, t.objects = t.fields[start:], t.fields[:start], append(t.objects, v)
	return t.Object(o)
}

func (c *Generator) frame(s ssa.State) optimized.FrameID {
	if s == 0 {
		return 0
	}
	t, f := &c.tables, c.g.Frame(s)
	caller := c.frame(f.Caller)
	t.locations = t.locations[:0]
	for _, v := range c.g.Values(s) {
		t.locations = append(t.locations, c.location(v))
	}
	return t.Frame(caller, optimized.Frame{Point: c.pointOf(f.Origin), Mode: f.Mode, ResultSlots: f.ResultSlots, Values: t.locations})
}

func (c *Generator) describe(s site) {
	t, n, at := &c.tables, c.g.At(s.step.Value), c.place(s.at)
	if s.action == optimized.Trap {
		at++
	}
	var top optimized.FrameID
	t.objects, t.locations = t.objects[:0], t.locations[:0]
	if s.action != optimized.Subtype && s.action != optimized.Same {
		point := c.allocator.PointOf(s.step)
		for r, v := range point.Registers {
			t.at[v] = regalloc.Register(r) + 1
		}
		top = c.frame(n.State)
		if t.locations = t.locations[:0]; n.Op.Is(ssa.Safepoint) {
			c.listRefs(point)
		}
		for _, v := range point.Registers {
			t.at[v] = 0
		}
	}
	if s.action == optimized.CallForValue {
		c.describeResult(c.g.ClassAt(n.Class))
	}
	var origin optimized.Point
	if s.action == optimized.Deoptimize || s.action == optimized.Trap || n.Has(ssa.Handled) {
		origin = c.pointOf(n.Origin)
	}
	t.Site(optimized.Site{At: at, Action: s.action, Reason: s.reason}, top, origin, t.locations)
	if s.handler != 0 {
		t.handlers = append(t.handlers, compiled.Handler{First: at, Last: at, Target: c.place(s.handler)})
	} else if n.Has(ssa.Handled) {
		t.handlers = append(t.handlers, compiled.Handler{First: at, Last: at})
	}
}

// describeResult adds the value that a call returns in registers as the last object of its site.
func (c *Generator) describeResult(result *class.Class) {
	_, shape := c.g.Scalar(result)
	o := optimized.Object{Class: result.Index, Box: shape.Box, Present: optimized.Location{Kind: optimized.Constant, Number: 1}}
	c.eachResultPart(result, func(f ssa.Field, r regalloc.Register) {
		l := optimized.Location{Kind: optimized.InRegister, Number: int64(r)}
		if f.Kind == classfile.Reference {
			l.Kind = optimized.RefInRegister
		}
		o.Fields = append(o.Fields, optimized.Field{Offset: f.Offset, Kind: f.Kind, Location: l})
	})
	c.tables.Object(o)
}

func (c *Generator) listRefs(point *regalloc.Point) {
	t := &c.tables
	for r, v := range point.Registers {
		if c.g.At(v).Type == ssa.Ref {
			t.locations = append(t.locations, optimized.Location{Kind: optimized.RefInRegister, Number: int64(r)})
		}
	}
	c.allocator.EachRefInSlot(point, func(v ssa.Value) {
		t.locations = append(t.locations, optimized.Location{Kind: optimized.RefInSlot, Number: int64(c.allocator.Slot(v) / thread.SlotSize)})
	})
}

func (c *Generator) place(l Label) uint16 { return uint16(compiled.EntryOffset + c.Offset(l)) }

// Install lays the instructions out, and copies them and their tables into the cache.
func (c *Generator) Install(cache *codecache.Cache) (*compiled.Code, error) {
	end := mem.AlignUp(int(compiled.EntryOffset)+c.Layout(), 4)
	if end > compiled.MaxSize || c.frameSize > compiled.MaxSize {
		return nil, ssa.ErrTooLarge
	}
	t := &c.tables
	t.Reset()
	t.handlers, t.at = t.handlers[:0], ssa.Sized(t.at, c.g.Len())
	for _, s := range c.sites {
		c.describe(s)
	}
	code := mem.At[compiled.Code](cache.Alloc(end + len(t.handlers)*int(compiled.HandlerSize) + t.Size()))
	if code == nil {
		return nil, ErrNoRoom
	}
	*code = compiled.Code{
		Size: code.Size, Method: c.g.Method.Index(), TablesStart: uint16(end), HandlerCount: uint16(len(t.handlers)),
		FrameSize: uint16(c.frameSize), Flags: compiled.Optimized,
	}
	c.CopyTo(code.Instructions(), c.Near(code.Entry()))
	copy(code.Handlers(), t.handlers)
	t.CopyTo(code.ExitBytes())
	return code, nil
}
