package ssa_test

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tare-vm/tare/internal/jit/ssa"
	"github.com/tare-vm/tare/internal/jit/ssatest"
	"github.com/tare-vm/tare/internal/proptest"
)

// compute says what Java does.
func compute(op ssa.Op, t ssa.Type, x, y int64) int64 {
	width, unsigned := int64(64), uint64(x)
	if t == ssa.Int {
		width, unsigned = 32, uint64(uint32(x))
	}
	count := y & (width - 1)
	result := map[ssa.Op]int64{
		ssa.Add: x + y, ssa.Sub: x - y, ssa.Mul: x * y, ssa.And: x & y, ssa.Or: x | y, ssa.Xor: x ^ y,
		ssa.Shl: x << count, ssa.Sar: x >> count, ssa.Shr: int64(unsigned >> count), ssa.Neg: -x, ssa.Convert: x, ssa.MulHigh: highProduct(x, y),
	}[op]
	switch op {
	case ssa.Div:
		result = x / y
	case ssa.Rem:
		result = x % y
	}
	return result << (64 - width) >> (64 - width)
}

func highProduct(x, y int64) int64 {
	x0, x1, y0, y1 := x&math.MaxUint32, x>>32, y&math.MaxUint32, y>>32
	middle := x1*y0 + int64(uint64(x0*y0)>>32)
	return x1*y1 + middle>>32 + (middle&math.MaxUint32+x0*y1)>>32
}

func evaluate(g *ssa.Graph, v ssa.Value, parameter int64) int64 {
	switch n, args := g.At(v), g.Args(v); n.Op {
	case ssa.Const:
		return n.Aux
	case ssa.Param:
		return parameter
	default:
		return compute(n.Op, n.Type, evaluate(g, args[0], parameter), evaluate(g, args[len(args)-1], parameter))
	}
}

func TestFoldingKeepsResultsAndRangesHold(t *testing.T) {
	s := ssatest.New(t)
	edges := rapid.OneOf(rapid.Int64(), rapid.Int64Range(-70, 300), rapid.SampledFrom([]int64{math.MinInt64, math.MaxInt64, math.MinInt32, math.MaxInt32, 1 << 32}))
	ops := rapid.SampledFrom([]ssa.Op{ssa.Add, ssa.Sub, ssa.Mul, ssa.Div, ssa.Rem, ssa.And, ssa.Or, ssa.Xor, ssa.Shl, ssa.Shr, ssa.Sar})
	proptest.Check(t, func(t *rapid.T) {
		for range 50 {
			s.Restart()
			kind := rapid.SampledFrom([]ssa.Type{ssa.Int, ssa.Long}).Draw(t, "type")
			parameter := compute(ssa.Convert, kind, edges.Draw(t, "parameter"), 0)
			v, want := s.Param(kind), parameter
			for range 4 {
				op, constant := ops.Draw(t, "op"), compute(ssa.Convert, kind, edges.Draw(t, "constant"), 0)
				if constant == 0 && (op == ssa.Div || op == ssa.Rem) {
					continue
				}
				v, want = s.With(op, v, constant), compute(op, kind, want, constant)
				if low, high := s.Range(v); evaluate(s.Graph, v, parameter) != want || want < low || want > high {
					t.Fatalf("%s gives %d in [%d, %d], want %d", s.Describe(v), evaluate(s.Graph, v, parameter), low, high, want)
				}
			}
		}
	})
}

func TestLoadsAreKnownUntilSomethingMayWrite(t *testing.T) {
	s := ssatest.New(t)
	a, b, x := s.Param(ssa.Ref), s.Param(ssa.Ref), s.Param(ssa.Int)
	if s.Field(a, x); s.Field(a) != x {
		t.Error("a store was not forwarded")
	}
	s.Field(b, s.Int(1))
	loaded := s.Field(a)
	if loaded == x || s.Field(a) != loaded {
		t.Error("a store through another name must be followed by one load")
	}
	if s.Call(); s.Field(a) == loaded {
		t.Error("a load outlived a call")
	}
}

func TestTheCheckerNamesFaults(t *testing.T) {
	for fault, damage := range map[string]func(s *ssatest.Sketch, x, inBranch, phi ssa.Value) ssa.Value{
		"":                  func(_ *ssatest.Sketch, _, _, phi ssa.Value) ssa.Value { return phi },
		"does not dominate": func(_ *ssatest.Sketch, _, inBranch, _ ssa.Value) ssa.Value { return inBranch },
		"an argument for each": func(s *ssatest.Sketch, x, _, phi ssa.Value) ssa.Value {
			s.SetArgs(phi, x)
			return phi
		},
		"types do not fit": func(s *ssatest.Sketch, x, _, _ ssa.Value) ssa.Value { return s.Binary(ssa.Add, x, s.Param(ssa.Long)) },
		"needs a state":    func(s *ssatest.Sketch, x, _, _ ssa.Value) ssa.Value { s.Require(s.IsZero(x), ssa.Node{}); return x },
		"follow a call": func(s *ssatest.Sketch, _, _, _ ssa.Value) ssa.Value {
			return s.Emit(ssa.Node{Op: ssa.Result, Type: ssa.Int})
		},
	} {
		s := ssatest.New(t)
		x, inBranch := s.Param(ssa.Int), ssa.None
		phi := s.Fork(s.IsZero(x), func() ssa.Value { inBranch = s.With(ssa.Add, x, 1); return inBranch }, func() ssa.Value { return x })
		s.Return(damage(s, x, inBranch, phi))
		if err := s.Check(); (err == nil) != (fault == "") || err != nil && !strings.Contains(err.Error(), fault) {
			t.Errorf("got %v, want %q", err, fault)
		}
	}
}
