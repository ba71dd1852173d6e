package strictmath

import (
	"math"
	"math/big"
	"slices"
)

// angle is a number of quarter turns and a rest of at most an eighth of a turn, in two parts.
type angle struct {
	quarters   int
	rest, tail float64
}

const sizeOfEighthTurn = 0x3fe921fb

// quarterTurn is π/2 in pieces of 33 bits, each with all that comes after it.
var quarterTurn = [...]struct{ piece, after float64 }{
	{1.57079632673412561417e+00, 6.07710050650619224932e-11},
	{6.07710050630396597660e-11, 2.02226624879595063154e-21},
	{2.02226624871116645580e-21, 8.47842766036889956997e-32},
}

// reduce splits x, which is finite.
func reduce(x float64) (a angle) {
	const sizeOfThreeEighths, sizeOfMostModerate = 0x4002d97c, 0x413921fb
	switch s := size(x); {
	case s <= sizeOfEighthTurn:
		return angle{rest: x}
	case s < sizeOfThreeEighths:
		r, after := math.Abs(x)-quarterTurn[0].piece, quarterTurn[0].after
		if s == size(math.Pi/2) {
			r, after = r-quarterTurn[1].piece, quarterTurn[1].after
		}
		a = difference(1, r, after)
	case s <= sizeOfMostModerate:
		a = reduceModerate(math.Abs(x))
	default:
		a = reduceHuge(math.Abs(x))
	}
	if x < 0 {
		return angle{-a.quarters, -a.rest, -a.tail}
	}
	return a
}

func difference(quarters int, a, b float64) angle { return angle{quarters, a - b, a - (a - b) - b} }

// reduceModerate takes in further pieces of π/2 for as long as too many bits cancel.
func reduceModerate(x float64) angle {
	n := math.Trunc(mul(x, 2/math.Pi) + 0.5)
	r, w := x-mul(n, quarterTurn[0].piece), mul(n, quarterTurn[0].after)
	if n >= 32 || size(x) == size(n*(math.Pi/2)) {
		for i, tolerable := range [...]int{16, 49} {
			if int(size(x)>>fractionBits)-int(size(r-w)>>fractionBits) <= tolerable {
				break
			}
			piece, before := mul(n, quarterTurn[i+1].piece), r
			r -= piece
			w = mul(n, quarterTurn[i+1].after) - (before - r - piece)
		}
	}
	return difference(int(n), r, w)
}

const digitBits = 24

// twoOverPi is the digits of 2/π in base 2²⁴.
var twoOverPi = [...]int64{
	0xa2f983, 0x6e4e44, 0x1529fc, 0x2757d1, 0xf534dd, 0xc0db62, 0x95993c, 0x439041, 0xfe5163, 0xabdebb, 0xc561b7,
	0x246e3a, 0x424dd2, 0xe00649, 0x2eea09, 0xd1921c, 0xfe1deb, 0x1cb129, 0xa73ee8, 0x8235f5, 0x2ebb44, 0x84e99c,
	0x7026b4, 0x5f7e41, 0x3991d6, 0x398353, 0x39f49c, 0x845f8b, 0xbdf928, 0x3b1ff8, 0x97ffde, 0x05980f, 0xef2f11,
	0x8b5a0a, 0x6d1f6d, 0x367ecf, 0x27cb09, 0xb74f46, 0x3f669e, 0x5fea2d, 0x7527ba, 0xc7ebe5, 0xf17b3d, 0x0739f7,
	0x8a5292, 0xea6bfb, 0x5fb11f, 0x8d5d08, 0x560330, 0x46fc7b, 0x6babf0, 0xcfbc20, 0x9af436, 0x1da9e3, 0x91615e,
	0xe61b08, 0x659985, 0x5f14a0, 0x68408d, 0xffd880, 0x4d7327, 0x310606, 0x1556ca, 0x73a8c9, 0x60e27b, 0xc08c6b,
}

// quarterTurnDigits add up to π/2, 24 bits at a time.
var quarterTurnDigits = [...]float64{
	1.57079625129699707031e+00, 7.54978941586159635335e-08, 5.39030252995776476554e-15,
	3.28200341580791294123e-22, 1.27065575308067607349e-29,
}

// reduceHuge is the method of Payne and Hanek: it multiplies x by only those digits of 2/π that
// bear on the quadrant and on the leading bits of the rest.
func reduceHuge(x float64) angle {
	const keptDigits = 4
	mantissa, exponent := math.Frexp(x)
	var digits [3]int64
	for i := range digits {
		whole, fraction := math.Modf(mul(mantissa, 1<<digitBits))
		digits[i], mantissa = int64(whole), fraction
	}
	exponent -= digitBits
	first := max(0, (exponent-3)/digitBits)
	for columns := keptDigits + 1; ; {
		product, point := new(big.Int), digitBits*(first+columns)-exponent
		for column := first; column < first+columns; column++ {
			var sum int64
			for i, digit := range digits[:min(len(digits), column+1)] {
				sum += digit * twoOverPi[column-i]
			}
			product.Add(product.Lsh(product, digitBits), big.NewInt(sum))
		}
		nearest := new(big.Int).Rsh(product, uint(point))
		nearest.Add(nearest, big.NewInt(int64(product.Bit(point-1))))
		quarters := int(nearest.Bit(0) + 2*nearest.Bit(1))
		product.Sub(product, nearest.Lsh(nearest, uint(point)))
		if significant := (product.BitLen() + digitBits - 1) / digitBits; significant <= keptDigits {
			columns += keptDigits + 1 - significant
			continue
		}
		sign := float64(product.Sign())
		rest, tail := timesQuarterTurn(product.Abs(product), point)
		return angle{quarters, sign * rest, sign * tail}
	}
}

// timesQuarterTurn multiplies a fixed-point fraction by π/2.
func timesQuarterTurn(fraction *big.Int, point int) (product, tail float64) {
	var digits []float64
	for ; fraction.Sign() != 0; point -= digitBits {
		digits = append(digits, math.Ldexp(float64(fraction.Bits()[0]%(1<<digitBits)), -point))
		fraction.Rsh(fraction, digitBits)
	}
	slices.Reverse(digits)
	columns := make([]float64, len(digits))
	for i := range columns {
		for k, digit := range quarterTurnDigits[:min(i+1, len(quarterTurnDigits))] {
			columns[i] += mul(digit, digits[i-k])
		}
	}
	for _, column := range slices.Backward(columns) {
		product += column
	}
	tail = -product
	for _, column := range columns {
		tail += column
	}
	return product, tail
}
