package elementary

import "math"

// writer builds a Program.
type writer struct{ Program }

func (w *writer) op(code Code, n uint64, operands ...Value) Value {
	if len(w.Ops) > math.MaxUint8 {
		panic("the program is too long")
	}
	w.Ops = append(w.Ops, Op{code, operands, n})
	return Value(len(w.Ops) - 1)
}

func (w *writer) finish(result Value) *Program {
	w.op(Return, 0, result)
	return &w.Program
}

func (w *writer) constant(x float64) Value {
	w.Data = append(w.Data, x)
	return w.op(Constant, uint64(len(w.Data)-1))
}

func (w *writer) integer(n uint64) Value { return w.op(Integer, n) }
func (w *writer) bits(x Value) Value     { return w.op(Bits, 0, x) }
func (w *writer) sub(a, b Value) Value   { return w.op(Sub, 0, a, b) }
func (w *writer) mul(a, b Value) Value   { return w.op(Mul, 0, a, b) }

func (w *writer) times(a Value, factor float64) Value { return w.mul(w.constant(factor), a) }

// add sums from left to right.
func (w *writer) add(sum Value, terms ...Value) Value {
	for _, term := range terms {
		sum = w.op(Add, 0, sum, term)
	}
	return sum
}

// addExactly returns a + b and what rounding has lost of it. Unless a is 0, it is at least as large as b.
func (w *writer) addExactly(a, b Value) (sum, lost Value) {
	sum = w.add(a, b)
	return sum, w.add(w.sub(a, sum), b)
}

// headBits is how many leading bits two numbers may have for their product to be exact.
const headBits = 26

func headMask(bits int) uint64 { return math.MaxUint64 << (53 - bits) }

// split returns the leading bits of x, and the rest.
func (w *writer) split(x Value) (head, rest Value) {
	head = w.op(Mask, 0, w.constant(math.Float64frombits(headMask(headBits))), x)
	return head, w.sub(x, head)
}

// requireSize declines unless least <= |x| < most.
func (w *writer) requireSize(x Value, least, most float64) {
	low, high := math.Float64bits(least)<<1, math.Float64bits(most)<<1
	size := w.op(Shl, 1, w.bits(x))
	if low != 0 {
		size = w.op(IntAdd, 0, size, w.integer(-low))
	}
	w.op(RequireBelow, 0, size, w.integer(high-low))
}

// round returns the whole number nearest to x, and an integer that has it in its low bits.
func (w *writer) round(x Value) (whole, low Value) {
	shifter := w.constant(0x1.8p52)
	shifted := w.add(x, shifter)
	low = w.bits(shifted)
	return w.sub(shifted, shifter), low
}

// tableBits gives the number of rows in each table.
const (
	tableBits = 7
	tableRows = 1 << tableBits
)

// table adds a table whose rows have 1<<shift numbers, and returns what reads the row with the low bits of an integer.
func (w *writer) table(index Value, shift uint64, row func(i int) []float64) (column func(int) Value) {
	start := len(w.Data)
	for i := range tableRows {
		w.Data = append(w.Data, row(i)[:1<<shift]...)
	}
	offset := w.op(Shl, shift, w.op(IntAnd, 0, w.integer(tableRows-1), index))
	return func(j int) Value { return w.op(Lookup, uint64(start+j), offset) }
}

// polynomial takes the coefficients from the constant term up. Their pairs do not wait for each other.
func (w *writer) polynomial(x, squared Value, coefficients ...float64) Value {
	sum := w.constant(coefficients[0])
	if len(coefficients) > 1 {
		sum = w.add(sum, w.times(x, coefficients[1]))
	}
	if len(coefficients) > 2 {
		sum = w.add(sum, w.mul(w.polynomial(x, squared, coefficients[2:]...), squared))
	}
	return sum
}
