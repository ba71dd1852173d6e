package regalloc

import (
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/jit/ssatest"
	"github.com/tare-vm/tare/internal/proptest"
)

// smallMachine has four registers, of which a multiplication changes one.
func smallMachine(g *ssa.Graph) *Machine {
	return &Machine{Order: []Register{0, 1, 2, 3}, Rule: func(v ssa.Value) Rule {
		switch g.At(v).Op {
		case ssa.Mul:
			return Rule{Changes: 1 << 1}
		case ssa.Xor:
			return Rule{Early: true}
		case ssa.Call, ssa.Sub:
			return Rule{Anywhere: 0xff}
		}
		return Rule{Reuses: true}
	}}
}

// write emits random code that uses and adds to some values, and returns one.
func write(t *rapid.T, s *ssatest.Sketch, values []ssa.Value, depth int) ssa.Value {
	values = slices.Clone(values)
	pick := func() ssa.Value { return rapid.SampledFrom(values).Draw(t, "value") }
	inner := func() ssa.Value { return write(t, s, values, depth+1) }
	for range rapid.IntRange(1, 7).Draw(t, "length") {
		switch kind := rapid.IntRange(0, 9).Draw(t, "kind"); {
		case kind == 0:
			s.Call(pick(), pick())
		case kind == 1:
			s.Emit(ssa.Node{Op: ssa.Poll, State: s.State(pick(), pick(), pick())})
		case kind == 2 && depth < 3:
			values = append(values, s.Fork(ssa.Test{Value: pick()}, inner, inner))
		case kind == 3 && depth < 3:
			values = append(values, s.Loop(pick(), pick(), func(i, carried ssa.Value) ssa.Value {
				return write(t, s, append(slices.Clip(values), i, carried), depth+1)
			}))
		default:
			values = append(values, s.Binary([]ssa.Op{ssa.Add, ssa.Sub, ssa.Mul, ssa.Xor}[kind%4], pick(), pick()))
		}
	}
	return pick()
}

// frame says which value each register and each slot holds.
type frame map[int32]ssa.Value

type simulator struct {
	*rapid.T
	*Allocator
}

func (s simulator) place(v ssa.Value, r Register) int32 {
	if r == Memory {
		return 1000*s.Slot(v) + Registers
	}
	return int32(r)
}

func (s simulator) read(f frame, v ssa.Value, r Register) {
	if v != ssa.None && (r != Memory || !s.g.At(v).IsConstant()) && f[s.place(v, r)] != v {
		s.Fatalf("%s is not in %d\n%v", s.g.Name(v), r, s.g)
	}
}

func (s simulator) define(f frame, v ssa.Value, r Register) {
	if f[s.place(v, r)] = v; s.StoresEarly(v) {
		f[s.place(v, Memory)] = v
	}
}

func (s simulator) step(f frame, step *Step) {
	v := step.Value
	if step.Kind == Move {
		if s.read(f, v, step.From); step.To != Memory || !s.StoresEarly(v) {
			f[s.place(v, step.To)] = v
		}
		return
	}
	rule := s.machine.Rule(v)
	for i, r := range s.Args(step) {
		if s.read(f, s.g.Arg(v, i), r); r != Memory && (rule.Changes.Has(r) || rule.Early && r == step.To) || r == Memory && rule.Anywhere == 0 {
			s.Fatalf("%s has an argument in %d", s.g.Describe(v), r)
		}
	}
	s.g.EachStateValue(s.g.At(v).State, func(x ssa.Value) { s.read(f, x, s.PointOf(step).Find(x)) })
	for _, r := range s.machine.Order {
		if rule.Changes.Has(r) || s.g.At(v).Op == ssa.Call {
			delete(f, int32(r))
		}
	}
	if step.To != Memory {
		s.forget(f, v)
		s.define(f, v, step.To)
	}
}

// forget drops what a value was in an earlier turn of a loop.
func (s simulator) forget(f frame, v ssa.Value) {
	maps.DeleteFunc(f, func(_ int32, held ssa.Value) bool { return held == v })
}

func (s simulator) cross(f frame, from, to *ssa.Block) {
	before, transfers := maps.Clone(f), s.CodeOf(from).Transfers
	for _, phi := range to.Phis {
		s.forget(f, phi)
	}
	for _, phi := range to.Phis { // it may be where it belongs already
		if at := s.place(phi, s.PhiRegister(to, phi)); before[at] == s.g.Arg(phi, slices.Index(to.Preds, from)) {
			f[at] = phi
		}
	}
	for _, t := range transfers {
		if s.read(before, t.Source, t.From); t.To != Memory || t.Source != t.Target || !s.StoresEarly(t.Target) {
			f[s.place(t.Target, t.To)] = t.Target
		}
	}
	for _, phi := range to.Phis {
		if r := s.PhiRegister(to, phi); r != Memory {
			s.read(f, phi, r)
			s.define(f, phi, r)
		}
	}
}

func TestEveryUseFindsItsValueOnRandomPaths(t *testing.T) {
	sketch := ssatest.New(t)
	var a Allocator
	proptest.Check(t, func(t *rapid.T) {
		sketch.Restart()
		params := []ssa.Value{sketch.Param(ssa.Int), sketch.Param(ssa.Int), sketch.Param(ssa.Int)}
		sketch.Return(write(t, sketch, append(params, sketch.Int(7)), 0))
		a.Allocate(sketch.Graph, smallMachine(sketch.Graph), 0)
		s := simulator{t, &a}
		for range 10 {
			f := frame{}
			for _, p := range params {
				f[s.place(p, Memory)] = p
			}
			for b, turns := sketch.Blocks[0], 0; turns < 60; turns++ {
				for i := range a.CodeOf(b).Steps {
					s.step(f, &a.CodeOf(b).Steps[i])
				}
				if len(b.Succs) == 0 {
					break
				}
				next := rapid.SampledFrom(b.Succs).Draw(t, "successor")
				s.cross(f, b, next)
				b = next
			}
		}
	})
}

func TestALoopThatFitsHasNoMemoryTraffic(t *testing.T) {
	s := ssatest.New(t)
	factor, later := s.Param(ssa.Int), s.With(ssa.Add, s.Param(ssa.Int), 1)
	sum := s.Loop(s.Param(ssa.Int), s.Int(0), func(_, sum ssa.Value) ssa.Value { return s.Binary(ssa.Add, sum, factor) })
	s.Return(s.Binary(ssa.Add, sum, later))
	var a Allocator
	a.Allocate(s.Graph, &Machine{Order: []Register{0, 1, 2, 3, 4}, Rule: func(ssa.Value) Rule { return Rule{Immediate: 2, Reuses: true} }}, 0)
	for _, b := range s.Blocks {
		if code := a.CodeOf(b); b.Loop != nil && (len(code.Transfers) > 0 || slices.ContainsFunc(code.Steps, func(s Step) bool { return s.Kind == Move })) {
			t.Errorf("%v has moves: %+v", b, code)
		}
	}
}
