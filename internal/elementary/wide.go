package elementary

import "math"

// wide is the sum of two doubles, good to about 100 bits. The tables are worked out with it.
// Each product is converted, so that no compiler fuses it with a sum.
type wide struct{ high, low float64 }

func exactSum(a, b float64) wide {
	sum := a + b
	part := sum - a
	return wide{sum, (a - (sum - part)) + (b - part)}
}

func (a wide) plus(b wide) wide {
	sum := exactSum(a.high, b.high)
	return exactSum(sum.high, sum.low+a.low+b.low)
}

func (a wide) times(b wide) wide {
	product := float64(a.high * b.high)
	return exactSum(product, math.FMA(a.high, b.high, -product)+float64(a.high*b.low)+float64(a.low*b.high))
}

func (a wide) over(d float64) wide {
	quotient := a.high / d
	return exactSum(quotient, (math.FMA(-quotient, d, a.high)+a.low)/d)
}

// terms is enough for each series below, within the range that it is used for.
const terms = 26

// wideExp takes x up to ln 2.
func wideExp(x wide) wide {
	sum := wide{}
	for n := terms; n > 0; n-- {
		sum = sum.times(x).over(float64(n)).plus(wide{high: 1})
	}
	return sum
}

// wideLog takes x from 0.7 to 1.5, with few bits.
func wideLog(x float64) wide {
	z := wide{high: x - 1}.over(x + 1)
	squared, sum := z.times(z), wide{}
	for n := terms; n >= 0; n-- {
		sum = sum.times(squared).plus(wide{high: 2}.over(float64(2*n + 1)))
	}
	return sum.times(z)
}

// wideSin takes x up to a right angle.
func wideSin(x wide) wide {
	squared, sum := x.times(x), wide{}
	for n := terms; n > 0; n-- {
		sum = sum.times(squared).over(-float64(2 * n * (2*n + 1))).plus(wide{high: 1})
	}
	return sum.times(x)
}
