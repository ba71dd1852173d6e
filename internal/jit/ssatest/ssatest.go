// Package ssatest helps tests to write graphs by hand, with no VM.
package ssatest

import (
	"cmp"
	"testing"

	"github.com/tare-vm/tare/internal/class"
	"github.com/tare-vm/tare/internal/classfile"
	"github.com/tare-vm/tare/internal/container"
	"github.com/tare-vm/tare/internal/heap"
	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/ref"
)

// Sketch is a graph that is being written.
type Sketch struct {
	// Trips is how many turns a Loop is expected to make, if not 100.
	Trips float32
	ssa.Editor
	// Plain is a class with identity, and Value a value class. Each has one int, at FieldOffset.
	Plain, Value *class.Class
}

// FieldOffset is where the classes of a Sketch have their field.
const FieldOffset = 4

// New returns a sketch with an empty first block.
func New(t testing.TB) *Sketch {
	h := &heap.Heap{Encoding: ref.NewEncoding(true, 0, 3, false)}
	g, err := ssa.NewGraph(h, &class.Registry{Config: class.Config{Heap: h}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(g.Close)
	newClass := func(name string) *class.Class {
		return &class.Class{Name: name, Kind: classfile.Reference, Record: new(class.Record), Fields: []class.Field{{Offset: FieldOffset, Kind: classfile.Int}}}
	}
	s := &Sketch{Plain: newClass("Plain"), Value: newClass("Value")}
	s.Value.IsValue, s.Value.Value = true, container.NewValue([]container.Leaf{{Offset: FieldOffset, Size: 4}}, false)
	s.Graph = g
	s.Restart()
	return s
}

// Restart empties s.
func (s *Sketch) Restart() {
	s.Reset(nil, ssa.NoLoop)
	s.Start(s.Graph)
	s.Block = s.NewBlock(nil, 1)
	s.Checkpoint()
}

// Param returns a new parameter.
func (s *Sketch) Param(t ssa.Type) ssa.Value {
	return s.Emit(ssa.Node{Op: ssa.Param, Type: t, Aux: 8 * int64(s.Len()+2)})
}

// State returns a state with some values.
func (s *Sketch) State(values ...ssa.Value) ssa.State {
	return s.NewState(ssa.Frame{}, append([]ssa.Value{ssa.None}, values...))
}

// Checkpoint emits one with some values.
func (s *Sketch) Checkpoint(values ...ssa.Value) {
	s.Emit(ssa.Node{Op: ssa.Checkpoint, State: s.State(values...)})
}

// Call emits a call, and a checkpoint after it.
func (s *Sketch) Call(args ...ssa.Value) {
	s.Emit(ssa.Node{Op: ssa.Call, State: s.State()}, append([]ssa.Value{ssa.None}, args...)...)
	s.Checkpoint()
}

// Field emits a load of the int field of an object, or a store if there is a value.
func (s *Sketch) Field(object ssa.Value, value ...ssa.Value) ssa.Value {
	n := ssa.Node{Op: ssa.Load, Type: ssa.Int, Kind: classfile.Int, Aux: FieldOffset, Alias: ssa.FirstField}
	if len(value) == 0 {
		return s.Emit(n, object, ssa.None)
	}
	n.Op, n.Type = ssa.Store, ssa.Void
	defer s.Checkpoint()
	return s.Emit(n, object, ssa.None, value[0])
}

// Fork emits two ways that meet again, and returns a phi of their results.
func (s *Sketch) Fork(t ssa.Test, then, otherwise func() ssa.Value) ssa.Value {
	top := s.Block
	yes, no := s.Branch(t, 0.5)
	merged, memory := s.NewBlock(top, top.Frequency), append([]ssa.Known(nil), s.Memory...)
	var results []ssa.Value
	for i, way := range []func() ssa.Value{then, otherwise} {
		s.Block, s.Memory = []*ssa.Block{yes, no}[i], append([]ssa.Known(nil), memory...)
		results = append(results, way())
		s.Goto(merged)
	}
	s.Block, s.Memory = merged, nil
	phi := s.NewPhi(merged, s.At(results[0]).Type, results...)
	s.Checkpoint()
	return phi
}

// Loop emits a loop that counts from 0 up to a limit and carries a value, and returns what that is afterwards.
func (s *Sketch) Loop(limit, start ssa.Value, body func(i, carried ssa.Value) ssa.Value) ssa.Value {
	trips := cmp.Or(s.Trips, 100)
	head := s.NewBlock(s.Block, trips*s.Block.Frequency)
	s.Goto(head)
	s.Block, s.Memory = head, nil
	i, carried := s.NewPhi(head, ssa.Int, s.Int(0), ssa.None), s.NewPhi(head, s.At(start).Type, start, ssa.None)
	s.Args(i)[1], s.Args(carried)[1] = i, carried
	s.Checkpoint(i, carried)
	s.Emit(ssa.Node{Op: ssa.Poll, State: s.State(i, carried)})
	var exit *ssa.Block
	s.Block, exit = s.Branch(s.Ask(ssa.Less, i, limit), 1-1/trips)
	next := body(i, carried)
	s.Args(i)[1], s.Args(carried)[1] = s.With(ssa.Add, i, 1), next
	s.Goto(head)
	s.Block, s.Memory = exit, nil
	return carried
}

// Return ends the graph.
func (s *Sketch) Return(v ssa.Value) {
	s.End(ssa.Node{Op: ssa.Return}, v)
	s.Analyze()
}

// Count returns how many nodes do an operation, and how many of those are in loops.
func (s *Sketch) Count(op ssa.Op) (all, inLoops int) {
	for _, b := range s.Blocks {
		for _, v := range b.Nodes {
			if s.At(v).Op != op {
				continue
			}
			if all++; b.Loop != nil {
				inLoops++
			}
		}
	}
	return all, inLoops
}
