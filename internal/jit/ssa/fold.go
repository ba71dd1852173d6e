package ssa

import (
	"cmp"
	"math"
	"math/bits"

	"github.com/tare-vm/tare/internal/classfile"
)

// fold returns a simpler value than v, or v, which it may have changed.
func (e *Editor) fold(v Value, n *Node, args []Value) Value {
	switch op := n.Op; {
	case op >= Add && op <= MulHighUnsigned && n.Type.IsFloat():
		return e.foldFloat(v, n, args[0], args[1])
	case op >= Add && op <= MulHighUnsigned:
		return e.foldInteger(v, n, args[0], args[1])
	case op >= Neg && op <= Lower:
		return e.foldUnary(v, n, args[0])
	case op >= Eq && op <= Below && e.At(args[0]).Type != Ref:
		return e.foldComparison(v, n, args[0], args[1])
	case op >= Eq && op <= Unbox:
		return e.foldReference(v, n, args)
	case op >= Tag && op <= UnboxedKind:
		return e.foldCarrier(v, n, args[0])
	case op == Compare:
		if x, y := e.At(args[0]), e.At(args[1]); x.Op == Const && y.Op == Const && !x.Type.IsFloat() {
			return e.Int(cmp.Compare(x.Aux, y.Aux))
		}
	case op == Select:
		return e.foldSelect(v, n, args)
	case op == Load:
		return e.foldLoad(v, n, args)
	case op >= Store && op <= MarkCard && op != HighHalf:
		e.foldAddress(n, args)
	case op == Make:
		return e.foldMake(v, n, args)
	case op == Pin:
		if source := e.At(args[0]).Op; source != Make && source != New && source != NewArray && source != Phi && source != Load {
			return args[0]
		}
	case op == Buffer:
		if e.At(args[0]).Op == Make && e.ShapeOf(args[0]).Anonymous {
			return e.Find(e.Arg(args[0], MakeExisting))
		}
	case op == Guard:
		return e.foldGuard(v, n, args)
	case op == CheckIndex:
		low, high := e.Range(args[0])
		if least, _ := e.Range(args[1]); low >= 0 && high < least {
			if low == high && e.At(args[1]).Op == Const {
				return args[0]
			}
			n.Flags |= Proven
		}
		e.learn(e.Block, args[0], 0, isIndex)
	}
	return v
}

func (e *Editor) foldGuard(v Value, n *Node, args []Value) Value {
	t := e.Truth(args[0])
	if n.Has(Negated) {
		t = t.Not()
	}
	if holds, known := e.Outcome(t); known && holds {
		return None
	}
	if args[0], n.Flags = t.Value, n.Flags&^Negated; t.Negated {
		n.Flags |= Negated
	}
	e.NoteSubject(n, t.Value)
	e.Assume(e.Block, t)
	return v
}

// NoteSubject records in n what is known here of the reference that its condition tests.
func (e *Editor) NoteSubject(n *Node, condition Value) {
	if op := e.At(condition).Op; op >= IsExact && op <= HasBits {
		e.noteArg(n, e.Arg(condition, 0))
	}
}

func (e *Editor) noteArg(n *Node, subject Value) {
	facts := e.Facts(subject)
	if n.Flags &^= ArgNonNull | ArgNotImmediate; facts.Has(NonNull) {
		n.Flags |= ArgNonNull
	}
	if facts.Has(NotImmediate) {
		n.Flags |= ArgNotImmediate
	}
}

func (e *Editor) foldSelect(v Value, n *Node, args []Value) Value {
	t := e.Truth(args[0])
	if args[0] = t.Value; t.Negated {
		args[1], args[2] = args[2], args[1]
	}
	holds, known := e.Outcome(Test{Value: t.Value})
	switch {
	case known && holds, args[1] == args[2]:
		return args[1]
	case known:
		return args[2]
	case n.Type == Int && e.IsConst(args[1], 1) && e.IsConst(args[2], 0):
		return t.Value
	case n.Type == Int && e.IsConst(args[1], 0) && e.IsConst(args[2], 1):
		return e.With(Xor, t.Value, 1)
	}
	return v
}

func (t Type) bits() int64 {
	if t == Int || t == Float {
		return 32
	}
	return 64
}

func evaluate(op Op, t Type, x, y int64) (result int64, ok bool) {
	count, unsigned := y&(t.bits()-1), uint64(x)
	if t == Int {
		unsigned = uint64(uint32(x))
	}
	switch op {
	case Add:
		return x + y, true
	case Sub:
		return x - y, true
	case Mul:
		return x * y, true
	case Div, Rem:
		if y == 0 {
			return 0, false
		} else if op == Div {
			return x / y, true
		}
		return x % y, true
	case And:
		return x & y, true
	case Or:
		return x | y, true
	case Xor:
		return x ^ y, true
	case Shl:
		return x << count, true
	case Shr:
		return int64(unsigned >> count), true
	case Sar:
		return x >> count, true
	case Rol:
		return int64(unsigned<<count | unsigned>>(t.bits()-count)), true
	}
	return 0, false
}

func (e *Editor) foldInteger(v Value, n *Node, a, b Value) Value {
	y, constant := e.Constant(b)
	if !constant {
		switch {
		case a == b && (n.Op == Sub || n.Op == Xor):
			return e.Const(n.Type, 0)
		case a == b && (n.Op == And || n.Op == Or):
			return a
		case n.Op == Sub && e.At(a).Op == Add && e.Arg(a, 0) == b:
			return e.Arg(a, 1)
		case n.Op == Sub && e.At(a).Op == Add && e.Arg(a, 1) == b:
			return e.Arg(a, 0)
		}
		return v
	}
	if x, ok := e.Constant(a); ok {
		if result, ok := evaluate(n.Op, n.Type, x, y); ok {
			return e.Const(n.Type, result)
		}
	}
	if e.At(a).Op == n.Op && n.Op.Is(Commutative) && n.Op < MulHigh && e.At(e.Arg(a, 1)).Op == Const {
		joined, _ := evaluate(n.Op, n.Type, e.At(e.Arg(a, 1)).Aux, y)
		return e.With(n.Op, e.Arg(a, 0), joined)
	}
	switch n.Op {
	case Sub:
		return e.With(Add, a, -y)
	case Add, Or, Xor:
		if y == 0 {
			return a
		} else if low, high := e.Range(a); n.Op == Or && y&(y+1) == 0 && low >= 0 && high <= y {
			return b
		}
	case Shl, Shr, Sar, Rol:
		if y&(n.Type.bits()-1) == 0 {
			return a
		}
	case And:
		if low, high := e.Range(a); y == -1 || y&(y+1) == 0 && low >= 0 && high <= y {
			return a
		} else if y == 0 {
			return b
		} else if term := e.termUnder(a, y); term != None {
			return e.With(And, term, y)
		}
	case Mul:
		if y == 0 {
			return b
		} else if y > 0 && y&(y-1) == 0 {
			return e.With(Shl, a, int64(bits.TrailingZeros64(uint64(y))))
		}
	case Div, Rem:
		if y != 0 && y != math.MinInt64 {
			return e.divide(n.Op, a, y)
		}
	}
	return v
}

// termUnder returns the one term of a sum that matters under a mask, as in a test of alignment, or None.
func (g *Graph) termUnder(sum Value, mask int64) Value {
	if n := g.At(sum); n.Op == Add {
		for side, term := range g.Args(sum) {
			if g.At(term).Op != Shl {
				continue
			}
			if count, ok := g.Constant(g.Arg(term, 1)); ok && mask>>(count&(n.Type.bits()-1)) == 0 {
				return g.Arg(sum, 1-side)
			}
		}
	}
	return None
}

// divide multiplies by the reciprocal, rounded up, and adds one to a negative quotient.
func (e *Editor) divide(op Op, a Value, divisor int64) Value {
	t, size := e.At(a).Type, max(divisor, -divisor)
	log, top := int64(bits.Len64(uint64(size-1))), t.bits()-1
	low, _ := e.Range(a)
	var quotient Value
	switch power := size&(size-1) == 0; {
	case size == 1:
		quotient = a
	case power && low >= 0 && op == Rem:
		return e.With(And, a, size-1)
	case power && low >= 0:
		quotient = e.With(Sar, a, log)
	case power:
		quotient = e.With(Sar, e.Binary(Add, a, e.With(Shr, e.With(Sar, a, top), top+1-log)), log)
	default:
		if t == Int {
			quotient = e.Unary(Convert, Int, e.With(Sar, e.With(Mul, e.Unary(Convert, Long, a), 1<<(31+log)/size+1), 31+log))
		} else {
			reciprocal, _ := bits.Div64(1<<(log-1), 0, uint64(size))
			quotient = e.With(Sar, e.Binary(Add, e.With(MulHigh, a, int64(reciprocal+1)), a), log-1)
		}
		if low < 0 {
			quotient = e.Binary(Sub, quotient, e.With(Sar, a, top))
		}
	}
	if op == Rem {
		return e.Binary(Sub, a, e.With(Mul, quotient, size))
	} else if divisor < 0 {
		return e.Unary(Neg, t, quotient)
	}
	return quotient
}

// number returns a floating-point constant that is not NaN.
func (g *Graph) number(v Value) (float64, bool) {
	n := g.At(v)
	x := math.Float64frombits(uint64(n.Aux))
	if n.Type == Float {
		x = float64(math.Float32frombits(uint32(n.Aux)))
	}
	return x, n.Op == Const && !math.IsNaN(x)
}

// Number returns a floating-point constant.
func (g *Graph) Number(t Type, x float64) Value {
	if t == Float {
		return g.Const(t, int64(math.Float32bits(float32(x))))
	}
	return g.Const(t, int64(math.Float64bits(x)))
}

// foldFloat computes in double precision, which rounds to the same float for these operations.
func (e *Editor) foldFloat(v Value, n *Node, a, b Value) Value {
	y, constant := e.number(b)
	if x, ok := e.number(a); ok && constant && n.Op != Rem {
		if result := [...]float64{x + y, x - y, x * y, x / y}[n.Op-Add]; !math.IsNaN(result) {
			return e.Number(n.Type, result)
		}
	}
	const safeExponent = 100
	if fraction, exponent := math.Frexp(y); constant && n.Op == Div && math.Abs(fraction) == 0.5 && max(exponent, -exponent) < safeExponent {
		return e.Binary(Mul, a, e.Number(n.Type, 1/y))
	}
	return v
}

func rangeOfKind(kind classfile.Kind) (low, high int64) {
	switch kind {
	case classfile.Boolean:
		return 0, 1
	case classfile.Byte:
		return math.MinInt8, math.MaxInt8
	case classfile.Char:
		return 0, math.MaxUint16
	case classfile.Short:
		return math.MinInt16, math.MaxInt16
	case classfile.Long:
		return math.MinInt64, math.MaxInt64
	}
	return math.MinInt32, math.MaxInt32
}

func (e *Editor) foldUnary(v Value, n *Node, a Value) Value {
	source := e.At(a)
	x, constant := source.Aux, source.Op == Const
	switch n.Op {
	case Narrow:
		least, most := rangeOfKind(n.Kind)
		if low, high := e.Range(a); low >= least && high <= most {
			return a
		} else if constant {
			return e.Const(Int, (x-least)&(most-least)+least)
		}
	case Convert:
		return e.foldConversion(v, n, a)
	case Unsigned:
		if constant {
			return e.Const(Long, int64(uint32(x)))
		}
	case Bits, RefBits:
		if source.Op == n.Op && n.Op == Bits {
			return e.Arg(a, 0)
		} else if constant {
			return e.Const(n.Type, x)
		}
	case Neg:
		if constant && n.Type.IsFloat() {
			return e.Const(n.Type, x^-1<<(n.Type.bits()-1))
		} else if constant {
			return e.Const(n.Type, -x)
		}
	case LeadingZeros:
		if constant && source.Type == Int {
			return e.Int(bits.LeadingZeros32(uint32(x)))
		}
	case Raise:
		if constant && uint64(x) < uint64(n.Aux) {
			return e.Const(n.Type, x+1)
		} else if constant || source.Type == Ref && n.Aux == 1 && e.Facts(a).Has(NonNull) {
			return a
		}
	}
	return v
}

func (e *Editor) foldConversion(v Value, n *Node, a Value) Value {
	source := e.At(a)
	switch x, isNumber := e.number(a); {
	case source.Type == n.Type:
		return a
	case source.Type.IsFloat():
		if isNumber && n.Type.IsFloat() {
			return e.Number(n.Type, x)
		} else if isNumber && math.Abs(x) < math.MaxInt32 {
			return e.Const(n.Type, int64(x))
		}
	case source.Op == Const && n.Type == Float:
		return e.Number(Float, float64(float32(source.Aux)))
	case source.Op == Const && n.Type == Double:
		return e.Number(Double, float64(source.Aux))
	case source.Op == Const:
		return e.Const(n.Type, source.Aux)
	case n.Type == Int && (source.Op == Convert || source.Op == Unsigned) && e.At(e.Arg(a, 0)).Type == Int:
		return e.Arg(a, 0)
	}
	return v
}

func (e *Editor) foldComparison(v Value, n *Node, a, b Value) Value {
	if e.At(a).Type.IsFloat() {
		x, isNumber := e.number(a)
		if y, ok := e.number(b); ok && isNumber {
			return e.Bool(n.Op != Eq && x < y || n.Op != Less && x == y)
		}
		return v
	}
	lowA, highA := e.Range(a)
	lowB, highB := e.Range(b)
	if lowA < 0 && e.Facts(a).Has(isIndex) {
		lowA = 0
	}
	ordered := n.Op == Less || n.Op == Below && lowA >= 0 && lowB >= 0
	switch {
	case a == b:
		return e.Bool(n.Op == Eq)
	case n.Op == Eq && (highA < lowB || highB < lowA), ordered && lowA >= highB:
		return e.Bool(false)
	case ordered && highA < lowB:
		return e.Bool(true)
	case n.Op == Below:
		if lowA == highA && lowB == highB {
			return e.Bool(uint64(lowA) < uint64(lowB))
		} else if e.IsConst(b, 1) && e.At(a).Op == Add && e.At(e.Arg(a, 1)).Op == Const {
			return e.Flag(e.Ask(Eq, e.Arg(a, 0), e.Const(e.At(a).Type, -e.At(e.Arg(a, 1)).Aux)))
		}
	case e.At(a).Op == Compare && e.IsConst(b, 0):
		return e.Flag(e.unfoldCompare(n.Op, a, false))
	case e.At(b).Op == Compare && e.IsConst(a, 0):
		return e.Flag(e.unfoldCompare(n.Op, b, true))
	case n.Op == Eq && lowA == 0 && highA == 1 && e.IsConst(b, 1):
		return e.Flag(e.Truth(a))
	case n.Op == Eq && e.IsConst(b, 0) && (e.At(a).Op.Is(Condition) || e.At(a).Op == Xor && e.At(e.Arg(a, 0)).Op.Is(Condition) && e.IsConst(e.Arg(a, 1), 1)):
		return e.Flag(e.Truth(a).Not())
	case e.At(a).Op == Select && e.At(b).Op == Const || e.At(b).Op == Select && e.At(a).Op == Const:
		return e.foldSelected(v, n, a, b)
	}
	return v
}

// foldSelected compares a constant with each side of a Select, if one of those is a constant too.
func (e *Editor) foldSelected(v Value, n *Node, a, b Value) Value {
	chosen := a
	if e.At(a).Op == Const {
		chosen = b
	}
	if e.At(e.Arg(chosen, 1)).Op != Const || e.At(e.Arg(chosen, 2)).Op != Const {
		return v
	}
	side := func(i int) Value {
		if chosen == a {
			return e.Flag(e.Ask(n.Op, e.Arg(a, i), b))
		}
		return e.Flag(e.Ask(n.Op, a, e.Arg(b, i)))
	}
	return e.Choose(Test{Value: e.Arg(chosen, 0)}, side(1), side(2))
}

// unfoldCompare asks whether a Compare gives zero, or less; or, if swapped, more.
func (e *Editor) unfoldCompare(op Op, compare Value, swapped bool) Test {
	x, y, unordered := e.Arg(compare, 0), e.Arg(compare, 1), e.At(compare).Aux
	if swapped {
		x, y, unordered = y, x, -unordered
	}
	if op == Less && unordered < 0 {
		return e.Ask(LessEq, y, x).Not()
	}
	return e.Ask(op, x, y)
}

// Range returns bounds of an integer that hold wherever it can be used.
func (g *Graph) Range(v Value) (low, high int64) { return g.rangeOf(v, 4) }

func (g *Graph) rangeOf(v Value, depth int) (low, high int64) {
	n := g.At(v)
	low, high = math.MinInt64, math.MaxInt64
	if n.Type == Int {
		low, high = math.MinInt32, math.MaxInt32
	}
	switch {
	case n.Op == Const:
		return n.Aux, n.Aux
	case n.Op.Is(Condition):
		return 0, 1
	case n.Op == Compare:
		return -1, 1
	case n.Op == LeadingZeros, n.Op == TrailingZeros, n.Op == BitCount:
		return 0, 64
	case n.Op == Unsigned:
		return 0, math.MaxUint32
	case n.Op == CheckIndex, n.Op == Phi && n.Has(Proven), g.IsLength(v):
		return 0, high
	case n.Has(ZeroExtended):
		return 0, math.MaxUint8
	case (n.Op == Load || n.Op == Narrow || n.Op == Unbox || n.Op == Result) && n.Type == Int:
		return rangeOfKind(n.Kind)
	case depth == 0 || n.count == 0 || n.Op > Select && n.Op != Phi:
		return low, high
	}
	if a, b, ok := g.deriveRange(v, n, depth-1); ok && a >= low && b <= high {
		return a, b
	}
	return low, high
}

func (g *Graph) deriveRange(v Value, n *Node, depth int) (low, high int64, ok bool) {
	args := g.Args(v)
	switch n.Op {
	case Phi, Select:
		if n.Op == Select {
			args = args[1:]
		}
		low, high = math.MaxInt64, math.MinInt64
		for _, arg := range args {
			a, b := g.rangeOf(arg, 0)
			low, high = min(low, a), max(high, b)
		}
		return low, high, true
	case Convert:
		low, high = g.rangeOf(args[0], depth)
		return low, high, !g.At(args[0]).Type.IsFloat()
	case And, Or, Xor, Add, Shr, Sar:
	default:
		return 0, 0, false
	}
	lowA, highA := g.rangeOf(args[0], depth)
	lowB, highB := g.rangeOf(args[1], depth)
	count := lowB & (n.Type.bits() - 1)
	switch n.Op {
	case And:
		if lowA < 0 || lowB >= 0 && highB < highA {
			return 0, highB, lowB >= 0
		}
		return 0, highA, true
	case Or, Xor:
		return 0, int64(uint64(1)<<bits.Len64(uint64(highA|highB)) - 1), lowA >= 0 && lowB >= 0
	case Add:
		return lowA + lowB, highA + highB, n.Type == Int
	case Shr:
		if lowA < 0 {
			return 0, int64(uint64(math.MaxUint64) >> (64 - n.Type.bits() + count)), lowB == highB && count > 0
		}
	}
	return lowA >> count, highA >> count, lowB == highB
}
