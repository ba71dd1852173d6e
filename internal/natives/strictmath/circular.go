package strictmath

import "math"

// sizeOfNegligible is that of 2⁻²⁷, below which x² is lost against 1.
const sizeOfNegligible = 0x3e400000

func sin(x float64) float64 { return sineAfter(0, x) }

func cos(x float64) float64 { return sineAfter(1, x) }

// sineAfter returns the sine of x plus some quarter turns.
func sineAfter(quarters int, x float64) (y float64) {
	if size(x) >= sizeOfInfinity {
		return math.NaN()
	}
	a := reduce(x)
	if quarters += a.quarters; quarters&1 == 0 {
		y = smallSine(a.rest, a.tail, size(x) > sizeOfEighthTurn)
	} else {
		y = smallCosine(a.rest, a.tail)
	}
	if quarters&2 != 0 {
		return -y
	}
	return y
}

func smallSine(x, tail float64, hasTail bool) float64 {
	const cubic = -1.66666666666666324348e-01
	if size(x) < sizeOfNegligible {
		return x
	}
	square := x * x
	cube := square * x
	higher := horner(square, 8.33333333332248946124e-03, -1.98412698298579493134e-04, 2.75573137070700676789e-06,
		-2.50507602534068634195e-08, 1.58969099521155010221e-10)
	if !hasTail {
		return x + mul(cube, cubic+mul(square, higher))
	}
	return x - (mul(square, mul(0.5, tail)-mul(cube, higher)) - tail - mul(cube, cubic))
}

func smallCosine(x, tail float64) float64 {
	if size(x) < sizeOfNegligible {
		return 1
	}
	square := x * x
	higher := square * horner(square, 4.16666666666666019037e-02, -1.38888888888741095749e-03, 2.48015872894767294178e-05,
		-2.75573143513906633035e-07, 2.08757232129817482790e-09, -1.13596475577881948265e-11)
	var shift float64 // taken off both 1 and x²/2, which is exact
	if size(x) > 0x3fe90000 {
		shift = 0.28125
	} else if size(x) >= 0x3fd33333 {
		shift = fromHigh(size(x) - 2<<fractionBits)
	}
	return 1 - shift - (mul(0.5, square) - shift - (mul(square, higher) - mul(x, tail)))
}

func tan(x float64) float64 {
	if size(x) >= sizeOfInfinity {
		return math.NaN()
	}
	a := reduce(x)
	return smallTangent(a.rest, a.tail, a.quarters&1 != 0)
}

// smallTangent returns the tangent, or if turned that of a quarter turn more.
func smallTangent(x, tail float64, turned bool) float64 {
	const eighthTurnTail = 3.06161699786838301793e-17
	original, correction := x, tail
	mirrored := size(x) >= 0x3fe59428 // near π/4 the series is taken from there
	if mirrored {
		x, tail = math.Pi/4-math.Abs(x)+(eighthTurnTail-signed(tail, x)), 0
	}
	if size(original) >= sizeOfNegligible-1<<fractionBits {
		square := x * x
		fourth, cube := square*square, square*x
		odd := horner(fourth, 1.33333333333201242699e-01, 2.18694882948595424599e-02, 3.59207910759131235356e-03,
			5.88041240820264096874e-04, 7.81794442939557092300e-05, -1.85586374855275456654e-05)
		even := mul(square, horner(fourth, 5.39682539762260521377e-02, 8.86323982359930005737e-03, 1.45620945432529025516e-03,
			2.46463134818469906812e-04, 7.14072491382608190305e-05, 2.59073051863633712884e-05))
		correction = tail + mul(square, mul(cube, odd+even)+tail) + mul(3.33333333333334091986e-01, cube)
	} else if !turned {
		return x
	}
	sum := x + correction
	switch {
	case mirrored && turned:
		return signed(-1-mul(2, x-(sum*sum/(sum-1)-correction)), original)
	case mirrored:
		return signed(1-mul(2, x-(sum*sum/(sum+1)-correction)), original)
	case !turned:
		return sum
	}
	guess := -1 / sum // improved by a step of Newton's method
	return head(guess) + mul(guess, 1+mul(head(guess), head(sum))+mul(head(guess), correction-(head(sum)-x)))
}

// What π/2 and π exceed their nearest doubles by.
const (
	quarterTurnTail = 6.12323399573676603587e-17
	halfTurnTail    = 2 * quarterTurnTail
)

// arcsineExcess returns (asin x - x)/x from x².
func arcsineExcess(square float64) float64 {
	return square * horner(square, 1.66666666666666657415e-01, -3.25565818622400915405e-01, 2.01212532134862925881e-01,
		-4.00555345006794114027e-02, 7.91534994289814532176e-04, 3.47933107596021167570e-05) /
		horner(square, 1, -2.40339491173441421878e+00, 2.02094576023350569471e+00, -6.88283971605453293030e-01, 7.70381505559019352791e-02)
}

// rootTail returns what the root of square exceeds the head of its nearest double by.
func rootTail(square, root float64) float64 {
	return (square - mul(head(root), head(root))) / (root + head(root))
}

func asin(x float64) float64 {
	switch {
	case math.Abs(x) == 1:
		return x * (math.Pi / 2)
	case size(x) >= sizeOfOne:
		return math.NaN()
	case size(x) < sizeOfNegligible:
		return x
	case size(x) < sizeOfHalf:
		return x + mul(x, arcsineExcess(x*x))
	}
	square := mul(1-math.Abs(x), 0.5)
	root, excess := math.Sqrt(square), arcsineExcess(square)
	if size(x) >= 0x3fef3333 {
		return signed(math.Pi/2-(mul(2, root+mul(root, excess))-quarterTurnTail), x)
	}
	small := mul(2*root, excess) - (quarterTurnTail - mul(2, rootTail(square, root)))
	return signed(math.Pi/4-(small-(math.Pi/4-mul(2, head(root)))), x)
}

func acos(x float64) float64 {
	switch {
	case x == 1:
		return 0
	case x == -1:
		return math.Pi
	case size(x) >= sizeOfOne:
		return math.NaN()
	case size(x) < sizeOfHalf:
		return math.Pi/2 - (x - (quarterTurnTail - mul(x, arcsineExcess(x*x))))
	}
	square := mul(1-math.Abs(x), 0.5)
	root := math.Sqrt(square)
	excess := mul(arcsineExcess(square), root)
	if x < 0 {
		return math.Pi - mul(2, root+(excess-quarterTurnTail))
	}
	return 2 * (head(root) + (excess + rootTail(square, root)))
}

func atan(x float64) float64 {
	t := math.Abs(x)
	var base, baseTail float64 // the arctangent of the nearest of 0, 1/2, 1, 3/2 and infinity
	switch s := size(x); {
	case math.IsNaN(x) || s < 0x3e200000:
		return x
	case s >= 0x44100000:
		return signed(math.Pi/2, x)
	case s >= 0x40038000:
		t, base, baseTail = -1/t, math.Pi/2, quarterTurnTail
	case s >= 0x3ff30000:
		t, base, baseTail = (t-1.5)/(1+mul(1.5, t)), 9.82793723247329054082e-01, 1.39033110312309984516e-17
	case s >= 0x3fe60000:
		t, base, baseTail = (t-1)/(t+1), math.Pi/4, quarterTurnTail/2
	case s >= 0x3fdc0000:
		t, base, baseTail = (mul(2, t)-1)/(2+t), 4.63647609000806093515e-01, 2.26987774529616870924e-17
	}
	square := t * t
	fourth := square * square
	odd := mul(square, horner(fourth, 3.33333333333329318027e-01, 1.42857142725034663711e-01, 9.09088713343650656196e-02,
		6.66107313738753120669e-02, 4.97687799461593236017e-02, 1.62858201153657823623e-02))
	even := mul(fourth, horner(fourth, -1.99999999998764832476e-01, -1.11111104054623557880e-01, -7.69187620504482999495e-02,
		-5.83357013379057348645e-02, -3.65315727442169155270e-02))
	return signed(base-(mul(t, odd+even)-baseTail-t), x)
}

func atan2(y, x float64) float64 {
	if x == 0 || y == 0 || size(x) >= sizeOfInfinity || size(y) >= sizeOfInfinity {
		return math.Atan2(y, x) // the special cases are the same everywhere
	}
	if x == 1 {
		return atan(y)
	}
	var acute float64
	if gap := (int32(size(y)) - int32(size(x))) >> fractionBits; gap > 60 {
		acute = math.Pi / 2
	} else if x > 0 || gap >= -60 {
		acute = atan(math.Abs(y / x))
	}
	if x < 0 {
		return signed(math.Pi-(acute-halfTurnTail), y)
	}
	return signed(acute, y)
}
