package passes

import (
	"testing"

	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/jit/ssatest"
)

type sketch struct{ *ssatest.Sketch }

func (s sketch) newPlain() ssa.Value {
	return s.Emit(ssa.Node{Op: ssa.New, Type: ssa.Ref, Class: s.ClassID(s.Plain), Flags: ssa.NonNull | ssa.Exact, State: s.State()})
}

func (s sketch) element(array, i ssa.Value) ssa.Value {
	s.Require(s.IsZero(array).Not(), ssa.Node{State: s.State(i)})
	index := s.Emit(ssa.Node{Op: ssa.CheckIndex, Type: ssa.Int, State: s.State(i)}, i, s.Length(array))
	return s.Emit(ssa.Node{Op: ssa.Load, Type: ssa.Int, Kind: classfile.Int, Alias: ssa.FirstElement, Scale: 2, Aux: 8}, array, index)
}

func (s sketch) sumOf(offset int64) ssa.Value {
	array := s.Param(ssa.Ref)
	return s.Loop(s.Param(ssa.Int), s.Int(0), func(i, sum ssa.Value) ssa.Value {
		return s.Binary(ssa.Add, sum, s.element(array, s.With(ssa.Add, i, offset)))
	})
}

// counts says how many nodes of an operation are left, and how many of them in loops.
type counts map[ssa.Op][2]int

func TestPasses(t *testing.T) {
	for name, c := range map[string]struct {
		write func(s sketch) ssa.Value
		want  counts
	}{
		"an object that changes in a loop is replaced": {func(s sketch) ssa.Value {
			object := s.newPlain()
			s.Loop(s.Param(ssa.Int), s.Int(0), func(i, same ssa.Value) ssa.Value {
				s.Field(object, s.Binary(ssa.Add, s.Field(object), i))
				return same
			})
			return s.Field(object)
		}, counts{ssa.New: {}, ssa.Make: {}, ssa.Load: {}, ssa.Store: {}}},
		"an object is made only where it escapes": {func(s sketch) ssa.Value {
			return s.Loop(s.Param(ssa.Int), s.Int(0), func(i, _ ssa.Value) ssa.Value {
				object := s.newPlain()
				s.Field(object, i)
				return s.Fork(s.IsZero(i), func() ssa.Value { s.Call(object); return s.Field(object) }, func() ssa.Value { return s.Field(object) })
			})
		}, counts{ssa.New: {}, ssa.Make: {1, 1}, ssa.Load: {1, 1}, ssa.Store: {}}},
		"a lock on a private object goes": {func(s sketch) ssa.Value {
			object := s.newPlain()
			s.Emit(ssa.Node{Op: ssa.Lock, State: s.State(object)}, object)
			s.Call()
			s.Emit(ssa.Node{Op: ssa.Unlock, State: s.State(object)}, object)
			return s.Int(0)
		}, counts{ssa.Lock: {}, ssa.Unlock: {}, ssa.Make: {}}},
		"a value that may be null goes round a loop with no buffer": {func(s sketch) ssa.Value {
			_, shape := s.Scalar(s.Value)
			return s.Loop(s.Param(ssa.Int), s.Null(), func(i, value ssa.Value) ssa.Value {
				return s.MakeScalar(s.Value, s.Int(1), s.Null(), s.Binary(ssa.Add, s.FieldOf(value, shape, 0), i))
			})
		}, counts{ssa.Make: {1, 0}, ssa.Load: {}}},
		"a load leaves a loop with its null check": {func(s sketch) ssa.Value {
			object := s.Param(ssa.Ref)
			return s.Loop(s.Param(ssa.Int), s.Int(1), func(i, product ssa.Value) ssa.Value {
				s.Require(s.IsZero(object).Not(), ssa.Node{State: s.State(i)})
				return s.Binary(ssa.Mul, product, s.Field(object))
			})
		}, counts{ssa.Load: {1, 0}, ssa.Guard: {}}},
		"a load stays under a test of its object": {func(s sketch) ssa.Value {
			object := s.Param(ssa.Ref)
			return s.Loop(s.Param(ssa.Int), s.Int(1), func(i, _ ssa.Value) ssa.Value {
				return s.Fork(s.IsZero(object), func() ssa.Value { return i }, func() ssa.Value { return s.Field(object) })
			})
		}, counts{ssa.Load: {1, 1}}},
		"a load stays in a loop that calls": {func(s sketch) ssa.Value {
			object := s.Param(ssa.Ref)
			return s.Loop(s.Param(ssa.Int), s.Int(1), func(_, _ ssa.Value) ssa.Value { s.Call(); return s.Field(object) })
		}, counts{ssa.Load: {1, 1}, ssa.Poll: {1, 1}}},
		"a counted loop is checked before it, and vectorized": {
			func(s sketch) ssa.Value { return s.sumOf(3) }, counts{ssa.Guard: {2, 0}, ssa.Poll: {}, ssa.Vector: {1, 0}},
		},
		"a long counted loop polls between strips": {
			func(s sketch) ssa.Value { s.Trips = 10_000; return s.sumOf(3) }, counts{ssa.Guard: {2, 0}, ssa.Poll: {1, 1}, ssa.Vector: {1, 1}},
		},
		"one guard keeps a word from both 1 and 0": {func(s sketch) ssa.Value {
			word := s.Param(ssa.Long)
			s.Require(s.Ask(ssa.Below, s.With(ssa.Sub, word, 1), s.Const(ssa.Long, 1)).Not(), ssa.Node{State: s.State(word)})
			s.Require(s.IsZero(word).Not(), ssa.Node{State: s.State(word)})
			return word
		}, counts{ssa.Guard: {1, 0}, ssa.Add: {}}},
		"but not across a call": {func(s sketch) ssa.Value {
			word := s.Param(ssa.Long)
			s.Require(s.Ask(ssa.Eq, word, s.Const(ssa.Long, 1)).Not(), ssa.Node{State: s.State(word)})
			s.Call(word)
			s.Require(s.IsZero(word).Not(), ssa.Node{State: s.State(word)})
			return word
		}, counts{ssa.Guard: {2, 0}}},
		"a choice of integers needs no branch": {func(s sketch) ssa.Value {
			x := s.Param(ssa.Int)
			return s.Fork(s.Ask(ssa.Less, x, s.Int(5)), func() ssa.Value { return s.With(ssa.Add, x, 1) }, func() ssa.Value { return x })
		}, counts{ssa.If: {}, ssa.Select: {1, 0}}},
	} {
		t.Run(name, func(t *testing.T) {
			s := sketch{ssatest.New(t)}
			s.Return(c.write(s))
			p := Pipeline{HasVectors: true}
			p.Run(s.Graph, func(pass string) {
				if err := s.Check(); err != nil {
					t.Fatalf("after %s: %v\n%v", pass, err, s.Graph)
				}
			})
			for op, want := range c.want {
				if all, inLoops := s.Count(op); [2]int{all, inLoops} != want {
					t.Errorf("%d of %v, %d in loops, want %v\n%v", all, op, inLoops, want, s.Graph)
				}
			}
		})
	}
}
