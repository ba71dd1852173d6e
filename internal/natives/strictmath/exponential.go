package strictmath

import "math"

// The logarithm of 2 in two parts, the first short enough to multiply by any exponent exactly.
const ln2Head, ln2Tail = 6.93147180369123816490e-01, 1.90821492927058770002e-10

const (
	fractionMask    = 1<<fractionBits - 1
	largestExponent = 7.09782712893383973096e+02 // whose exponential is finite
)

// normalize returns a mantissa from 1 up to 2, and the exponent.
func normalize(x float64) (mantissa, exponent float64) {
	fraction, e := math.Frexp(x)
	return mul(2, fraction), float64(e - 1)
}

// logSeries are the coefficients of (log((1+s)/(1-s)) - 2s)/s³ in s².
var logSeries = [...]float64{
	6.666666666666735130e-01, 3.999999999940941908e-01, 2.857142874366239149e-01, 2.222219843214978396e-01,
	1.818357216161805012e-01, 1.531383769920937332e-01, 1.479819860511658591e-01,
}

func log(x float64) float64 {
	if x <= 0 || size(x) >= sizeOfInfinity {
		return math.Log(x)
	}
	m, k := normalize(x)
	fraction := size(m) & fractionMask
	if fraction >= 0x6a09c { // about √2
		m, k = mul(m, 0.5), k+1
	}
	f, whole, tail := m-1, mul(k, ln2Head), mul(k, ln2Tail)
	if (fraction+2)&fractionMask < 3 { // f is tiny
		if f == 0 {
			return whole + tail
		}
		return whole - (mul(f*f, 0.5-mul(1.0/3, f)) - tail - f)
	}
	s := f / (2 + f)
	square := s * s
	fourth, c := square*square, &logSeries
	series := mul(square, horner(fourth, c[0], c[2], c[4], c[6])) + mul(fourth, horner(fourth, c[1], c[3], c[5]))
	if fraction < 0x6147a || fraction > 0x6b851 {
		return whole - (mul(s, f-series) - tail - f)
	}
	halfSquare := mul(0.5*f, f)
	return whole - (halfSquare - (mul(s, halfSquare+series) + tail) - f)
}

func log10(x float64) float64 {
	const log2Head, log2Tail = 3.01029995663611771306e-01, 3.69423907715893078616e-13
	if x <= 0 || size(x) >= sizeOfInfinity {
		return math.Log(x)
	}
	m, k := normalize(x)
	if k < 0 {
		m, k = m/2, k+1
	}
	return mul(k, log2Tail) + mul(math.Log10E, log(m)) + mul(k, log2Head)
}

func log1p(x float64) float64 {
	switch {
	case x <= -1 || size(x) >= sizeOfInfinity:
		return math.Log(1 + x)
	case size(x) < 0x3c900000:
		return x
	case size(x) < 0x3e200000:
		return x - mul(x*x, 0.5)
	}
	f, k, lost, tiny := x, 0.0, 0.0, false
	if x > 0 && size(x) >= 0x3fda827a || x < 0 && size(x) > 0x3fd2bec3 { // 1+x is outside √½ to √2
		sum := x
		if size(x) < 0x43400000 {
			if sum = 1 + x; sum >= 2 {
				lost = (1 - (sum - x)) / sum
			} else {
				lost = (x - (sum - 1)) / sum
			}
		}
		sum, k = normalize(sum)
		fraction := size(sum) & fractionMask
		if fraction >= 0x6a09e {
			sum, k, fraction = mul(sum, 0.5), k+1, (1<<fractionBits-fraction)/4
		}
		f, tiny = sum-1, fraction == 0
	}
	whole, tail, halfSquare := mul(k, ln2Head), 0.0, mul(0.5*f, f)
	if k != 0 {
		tail = mul(k, ln2Tail) + lost
	}
	if tiny {
		return whole - (mul(halfSquare, 1-mul(2.0/3, f)) - tail - f)
	}
	s := f / (2 + f)
	series := mul(s*s, horner(s*s, logSeries[:]...))
	return whole - (halfSquare - (mul(s, halfSquare+series) + tail) - f)
}

// splitPower returns k, high and low such that x = k·ln 2 + high - low, with the last two small.
func splitPower(x float64) (k int, high, low float64) {
	switch {
	case size(x) <= 0x3fd62e42: // half of ln 2
		return 0, x, 0
	case size(x) < 0x3ff0a2b2: // one and a half
		k = int(signed(1, x))
	default:
		k = int(mul(math.Log2E, x) + signed(0.5, x))
	}
	return k, x - mul(float64(k), ln2Head), mul(float64(k), ln2Tail)
}

// exp takes only what the hyperbolic functions give it: from half of ln 2 up to largestExponent.
func exp(x float64) float64 {
	k, high, low := splitPower(x)
	r := high - low
	c := r - mul(r*r, horner(r*r, 1.66666666666666019037e-01, -2.77777777770155933842e-03, 6.61375632143793436117e-05,
		-1.65339022054652515390e-06, 4.13813679705723846039e-08))
	return math.Ldexp(1-(low-r*c/(2-c)-high), k)
}

func expm1(x float64) float64 {
	switch {
	case math.IsNaN(x) || size(x) < 0x3c900000:
		return x
	case x > largestExponent:
		return math.Inf(1)
	case x < 0 && size(x) >= 0x4043687a: // 56 ln 2
		return -1
	}
	k, high, low := splitPower(x)
	r := high - low
	lost, half := high-r-low, 0.5*r
	halfSquare := mul(r, half)
	series := horner(halfSquare, 1, -3.33333333333331316428e-02, 1.58730158725481460165e-03, -7.93650757867487942473e-05,
		4.00821782732936239552e-06, -2.01099218183624371326e-07)
	t := 3 - mul(series, half)
	e := mul(halfSquare, (series-t)/(6-mul(r, t)))
	if k == 0 {
		return r - (mul(r, e) - halfSquare)
	}
	switch e = mul(r, e-lost) - lost - halfSquare; {
	case k == -1:
		return mul(0.5, r-e) - 0.5
	case k == 1 && r < -0.25:
		return -2 * (e - (r + 0.5))
	case k == 1:
		return 1 + mul(2, r-e)
	case k < 0 || k > 56:
		return math.Ldexp(1-(e-r), k) - 1
	case k < 20:
		return math.Ldexp(1-math.Ldexp(1, -k)-(e-r), k)
	}
	return math.Ldexp(r-(e+math.Ldexp(1, -k))+1, k)
}

// sizeOfDominant is that of 22, from which e⁻ˣ is lost against eˣ.
const sizeOfDominant = 0x40360000

// halfExp returns eˣ/2 for a large x.
func halfExp(x float64) float64 {
	switch {
	case size(x) < 0x40862e42:
		return 0.5 * exp(x)
	case x <= 7.10475860073943863426e+02:
		root := exp(0.5 * x)
		return 0.5 * root * root
	}
	return x * math.MaxFloat64 // infinite, or not a number
}

func sinh(x float64) float64 {
	switch {
	case size(x) < 0x3e300000:
		return x
	case size(x) >= sizeOfDominant:
		return signed(halfExp(math.Abs(x)), x)
	}
	t := expm1(math.Abs(x))
	if size(x) < sizeOfOne {
		return signed(0.5*(mul(2, t)-t*t/(t+1)), x)
	}
	return signed(0.5*(t+t/(t+1)), x)
}

func cosh(x float64) float64 {
	switch x = math.Abs(x); {
	case size(x) >= sizeOfDominant:
		return halfExp(x)
	case size(x) >= 0x3fd62e43:
		t := exp(x)
		return mul(0.5, t) + 0.5/t
	}
	t := expm1(x)
	return 1 + t*t/(2*(1+t))
}

func tanh(x float64) float64 {
	switch {
	case math.IsNaN(x) || size(x) < 0x3c800000:
		return x
	case size(x) >= sizeOfDominant:
		return signed(1, x)
	case size(x) >= sizeOfOne:
		return signed(1-2/(expm1(2*math.Abs(x))+2), x)
	}
	t := expm1(-2 * math.Abs(x))
	return signed(-t/(t+2), x)
}
