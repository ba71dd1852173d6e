package elementary

import "math"

// The leading parts of these have so few bits that their products with the multiples in use are exact.
const (
	ln2High = 0x1.62e42fef8p-1
	ln2Low  = math.Ln2 - ln2High

	piHigh   = 0x1.921fb544p1
	piMiddle = 0x1.0b4611a6p-33
	piLow    = math.Pi - piHigh - piMiddle
)

// maxExponent keeps a power of e, and the corrections to it, among the normal numbers.
const maxExponent = 690

func exp() *Program {
	w := new(writer)
	return w.finish(w.exp(w.op(Argument, 0)))
}

// exp returns e to the power of x and some small corrections. With x = (128k + i) ln 2 / 128 + r,
// that is 2^k times the power of 2 in row i, times a series in r.
func (w *writer) exp(x Value, corrections ...Value) Value {
	w.requireSize(x, 0, maxExponent)
	n, low := w.round(w.times(x, tableRows/math.Ln2))
	r := w.add(w.sub(w.sub(x, w.times(n, ln2High/tableRows)), w.times(n, ln2Low/tableRows)), corrections...)
	const power, shortfall = 0, 1
	column := w.table(low, 1, func(i int) []float64 {
		exact := wideExp(exactSum(ln2High, ln2Low).times(wide{high: float64(i) / tableRows}))
		return []float64{power: exact.high, shortfall: exact.low / exact.high}
	})
	scale := w.op(FromBits, 0, w.op(IntAdd, 0, w.op(Shl, 52, w.op(Sar, tableBits, low)), w.bits(column(power))))
	squared := w.mul(r, r)
	series := w.mul(w.polynomial(r, squared, 1./2, 1./6, 1./24, 1./120), squared)
	return w.add(w.mul(w.add(series, column(shortfall), r), scale), scale)
}

// reduce declines an x that is not positive and normal. Otherwise log x = high + low + log(1 + r) - r.
// It takes out a power of 2, and multiplies by a short number from the table, so that r is exact and below 1/128.
func (w *writer) reduce(x Value) (r, high, low Value) {
	const start, smallestNormal, infinity, rowShift = 0x3fe6 << 48, 1 << 52, 0x7ff << 52, 52 - tableBits
	minus := func(v Value, n uint64) Value { return w.op(IntAdd, 0, w.integer(-n), v) }
	bits := w.bits(x)
	w.op(RequireBelow, 0, minus(bits, smallestNormal), w.integer(infinity-smallestNormal))
	distance := minus(bits, start)
	k := w.op(ToDouble, 0, w.op(Sar, 52, distance))
	z := w.op(FromBits, 0, w.op(IntAdd, 0, w.op(IntAnd, 0, w.integer(smallestNormal-1), distance), w.integer(start)))
	const factor, logHigh, logLow = 0, 1, 2
	column := w.table(w.op(Sar, rowShift, distance), 2, func(i int) []float64 {
		from, to := math.Float64frombits(start+uint64(i)<<rowShift), math.Float64frombits(start+uint64(i+1)<<rowShift)
		unit := 0x1p-8
		if from < 1 {
			unit = 0x1p-7
		}
		inverse := math.Round(2/(from+to)/unit) * unit
		if from == 1 || to == 1 { // so that nothing cancels in a result near 0
			inverse = 1
		}
		exact := wideLog(inverse)
		leading := math.Round(exact.high*0x1p42) * 0x1p-42 // its sum with a multiple of ln2High is exact
		return []float64{factor: inverse, logHigh: 0 - leading, logLow: leading - exact.high - exact.low, 3: 0}
	})
	head, rest := w.split(z)
	inverse := column(factor)
	r = w.add(w.sub(w.mul(head, inverse), w.constant(1)), w.mul(rest, inverse))
	high, lost := w.addExactly(w.add(w.times(k, ln2High), column(logHigh)), r)
	return r, high, w.add(w.times(k, ln2Low), column(logLow), lost)
}

func log() *Program {
	w := new(writer)
	r, high, low := w.reduce(w.op(Argument, 0))
	squared := w.mul(r, r)
	series := w.mul(w.polynomial(r, squared, -1./2, 1./3, -1./4, 1./5, -1./6, 1./7, -1./8), squared)
	return w.finish(w.add(series, low, high))
}

// pow takes the logarithm to about 66 bits, since the exponent magnifies its error.
func pow() *Program {
	w := new(writer)
	x, y := w.op(Argument, 0), w.op(Argument, 1)
	// Programs count on a square being the product, and a root the one that sqrt gives.
	exponent := w.bits(y)
	w.op(ReturnIfEqual, 0, exponent, w.integer(math.Float64bits(2)), w.mul(x, x))
	w.op(RequireBelow, 0, w.integer(0), w.op(IntAdd, 0, exponent, w.integer(-math.Float64bits(0.5))))
	r, high, low := w.reduce(x)
	head, rest := w.split(r)
	high, lost := w.addExactly(high, w.mul(w.times(head, -0.5), head))
	low = w.add(low, lost, w.mul(w.times(rest, -0.5), w.add(head, r)))
	squared := w.mul(r, r)
	series := w.polynomial(r, squared, 1./3, -1./4, 1./5, -1./6, 1./7, -1./8, 1./9, -1./10)
	high, low = w.addExactly(high, w.add(low, w.mul(series, w.mul(squared, r))))
	head, rest = w.split(high)
	yHead, yRest := w.split(y)
	return w.finish(w.exp(w.mul(yHead, head), w.add(w.mul(yRest, head), w.mul(w.add(rest, low), y))))
}

func sin() *Program { return sine(0) }
func cos() *Program { return sine(tableRows / 4) }

// sineOfRow returns the sine of i 128ths of a turn.
func sineOfRow(i int) wide {
	const half = tableRows / 2
	sign, angle := float64(1-i/half%2*2), min(i%half, half-i%half)
	pi := exactSum(piHigh, piMiddle).plus(wide{high: piLow})
	return wideSin(pi.times(wide{high: sign * float64(angle) / half}))
}

// sine returns the program for sin(x + phase 128ths of a turn). That is sin(a + r) for an angle a of the table.
func sine(phase int) *Program {
	const maxAngle, leastResult, half = 1 << 15, 0x1p-26, tableRows / 2
	w := new(writer)
	x := w.op(Argument, 0)
	w.requireSize(x, 0, maxAngle)
	n, row := w.round(w.times(x, half/math.Pi))
	r, lost := w.addExactly(w.sub(x, w.times(n, piHigh/half)), w.times(n, -piMiddle/half))
	lost = w.sub(lost, w.times(n, piLow/half))
	const sinHigh, sinLow, cosHead, cosRest = 0, 1, 2, 3
	column := w.table(row, 2, func(i int) []float64 {
		s, c := sineOfRow(i+phase), sineOfRow(i+phase+half/2)
		head := math.Float64frombits(math.Float64bits(c.high) & headMask(headBits))
		return []float64{sinHigh: s.high, sinLow: s.low, cosHead: head, cosRest: c.high - head + c.low}
	})
	head, rest := w.split(r)
	s, cHead, cRest := column(sinHigh), column(cosHead), column(cosRest)
	high, low := w.addExactly(s, w.mul(head, cHead))
	low = w.add(low, column(sinLow), w.mul(rest, cHead), w.mul(cRest, r))
	c := w.add(cHead, cRest)
	low = w.add(low, w.mul(w.sub(c, w.mul(s, r)), lost))
	squared := w.mul(r, r)
	fourth := w.mul(squared, squared)
	odd := w.mul(w.polynomial(squared, fourth, -1./6, 1./120, -1./5040), w.mul(c, r))
	even := w.mul(w.polynomial(squared, fourth, -1./2, 1./24, -1./720, 1./40320), s)
	result := w.add(w.mul(w.add(odd, even), squared), low, high)
	w.requireSize(result, leastResult, 2) // nearer to a multiple of pi, the reduction is too coarse
	return w.finish(result)
}
