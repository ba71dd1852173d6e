// Package strictmath has the natives of StrictMath in JDK 17. Later releases have them in Java.
//
// Invariant: every result has the bits that the algorithms of Sun's fdlibm give, as the class
// demands. That fixes the thresholds, the coefficients and the order of each rounding. A product
// that is added to something is written with mul, so that no compiler fuses the two.
package strictmath

import (
	"math"

	"github.com/tare-vm/tare/internal/java"
)

// Register adds the package's natives to a VM.
func Register(r *java.Runtime) {
	r.Natives.Add("java/lang/StrictMath", func() java.Methods {
		methods := java.Methods{"atan2": binary(atan2), "IEEEremainder": binary(math.Remainder)}
		for name, f := range unaryFunctions() {
			methods[name] = func(_ *java.Env, a java.Args) java.Value { return java.Double(f(a.Double(0))) }
		}
		return methods
	})
}

func unaryFunctions() map[string]func(float64) float64 {
	return map[string]func(float64) float64{
		"sin": sin, "cos": cos, "tan": tan, "asin": asin, "acos": acos, "atan": atan,
		"log": log, "log10": log10, "log1p": log1p, "expm1": expm1,
		"sinh": sinh, "cosh": cosh, "tanh": tanh, "sqrt": math.Sqrt,
	}
}

func binary(f func(x, y float64) float64) java.Native {
	return func(_ *java.Env, a java.Args) java.Value { return java.Double(f(a.Double(0), a.Double(1))) }
}

func mul(a, b float64) float64 { return float64(a * b) }

// horner evaluates a polynomial whose coefficients are given from the constant term up.
func horner(x float64, coefficients ...float64) float64 {
	sum := coefficients[len(coefficients)-1]
	for i := len(coefficients) - 2; i >= 0; i-- {
		sum = coefficients[i] + mul(x, sum)
	}
	return sum
}

// size returns the high word of |x|, in which the algorithms state their thresholds.
func size(x float64) uint32 { return uint32(math.Float64bits(x)>>32) & 0x7fffffff }

const (
	sizeOfHalf     = 0x3fe00000
	sizeOfOne      = 0x3ff00000
	sizeOfInfinity = 0x7ff00000
	fractionBits   = 20 // of a high word
)

// fromHigh returns the number with a high word and a low word of zero.
func fromHigh(high uint32) float64 { return math.Float64frombits(uint64(high) << 32) }

// head returns x with so few bits that the product of two such numbers is exact.
func head(x float64) float64 { return math.Float64frombits(math.Float64bits(x) &^ math.MaxUint32) }

// signed returns -magnitude if x is negative.
func signed(magnitude, x float64) float64 {
	if math.Signbit(x) {
		return -magnitude
	}
	return magnitude
}
