package elementary

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

const precision = 200

func exact(x float64) *big.Float { return big.NewFloat(x).SetPrec(precision) }

// exactPower returns the real and the imaginary part of e^(x + iy): a series for a small part of it, squared repeatedly.
func exactPower(x, y *big.Float) (re, im *big.Float) {
	const halvings = 30
	product := func(a, b, c, d *big.Float) (*big.Float, *big.Float) {
		ac, ad := exact(0).Mul(a, c), exact(0).Mul(a, d)
		return ac.Sub(ac, exact(0).Mul(b, d)), ad.Add(ad, exact(0).Mul(b, c))
	}
	x, y = exact(0).SetMantExp(x, -halvings), exact(0).SetMantExp(y, -halvings)
	re, im = exact(1), exact(0)
	for n := 12.0; n > 0; n-- {
		re, im = product(re, im, x, y)
		re.Add(re.Quo(re, exact(n)), exact(1))
		im.Quo(im, exact(n))
	}
	for range halvings {
		re, im = product(re, im, re, im)
	}
	return re, im
}

func exactExp(x *big.Float) *big.Float {
	re, _ := exactPower(x, exact(0))
	return re
}

func exactLog(x float64) *big.Float {
	guess := exact(math.Log(x))
	for range 2 { // Newton's method
		ratio := exact(0).Quo(exact(x), exactExp(guess))
		guess.Add(guess, ratio.Sub(ratio, exact(1)))
	}
	return guess
}

func run(name string, x, y float64) (float64, bool) {
	bits, ok := Named(name)().Run([2]uint64{math.Float64bits(x), math.Float64bits(y)})
	return math.Float64frombits(bits), ok
}

func TestErrorsStayWithinTheBound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	spread := func(most float64) float64 {
		return math.Ldexp((2*random.Float64()-1)*most, -random.IntN(4)*random.IntN(7))
	}
	positive := func() float64 { return math.Exp(spread([]float64{0.4, 700}[random.IntN(2)])) }
	angle := func() float64 { return math.Round(spread(20000))*math.Pi/2*float64(random.IntN(2)) + spread(4) }
	for name, draw := range map[string]func() (x, y float64, want *big.Float){
		"exp": func() (x, _ float64, _ *big.Float) { x = spread(689); return x, 0, exactExp(exact(x)) },
		"log": func() (x, _ float64, _ *big.Float) { x = positive(); return x, 0, exactLog(x) },
		"pow": func() (x, y float64, want *big.Float) {
			x = positive()
			y, want = spread(689)/math.Log(x), exactLog(x)
			return x, y, exactExp(want.Mul(want, exact(y)))
		},
		"sin": func() (x, _ float64, want *big.Float) { x = angle(); _, want = exactPower(exact(0), exact(x)); return },
		"cos": func() (x, _ float64, want *big.Float) { x = angle(); want, _ = exactPower(exact(0), exact(x)); return },
	} {
		const count = 3000
		declined, worst := 0, 0.0
		for range count {
			x, y, want := draw()
			got, ok := run(name, x, y)
			if !ok {
				declined++
				continue
			}
			units, _ := exact(0).SetMantExp(exact(0).Sub(exact(got), want), 53-want.MantExp(nil)).Float64()
			if worst = max(worst, math.Abs(units)); math.Abs(units) > 0.53 {
				t.Fatalf("%s(%x, %x) = %x is off by %.3f units", name, x, y, got, units)
			}
		}
		if t.Logf("%s: at worst %.4f units", name, worst); declined > count/100 {
			t.Errorf("%s has declined %d of %d", name, declined, count)
		}
	}
}

// Math promises that results never go against the function. The places at risk are where the row changes.
func TestResultsKeepTheirOrderBetweenRows(t *testing.T) {
	check := func(name string, x, y, slope float64) {
		x = math.Float64frombits(math.Float64bits(x) - 20)
		for range 40 {
			next := math.Float64frombits(math.Float64bits(x) + 1)
			a, aOK := run(name, x, y)
			if b, bOK := run(name, next, y); aOK && bOK && (b-a)*(next-x)*slope < 0 {
				t.Errorf("%s goes from %x to %x after %x", name, a, b, x)
			}
			x = next
		}
	}
	for i := -300.0; i < 300; i++ {
		check("exp", (i+0.5)*math.Ln2/tableRows, 0, 1)
		check("log", 1+i/512, 0, 1)
		check("pow", 1+i/512, 0.01, 1)
		angle := (i + 0.5) * 2 * math.Pi / tableRows
		check("sin", angle, 0, math.Cos(angle))
		check("cos", angle, 0, -math.Sin(angle))
	}
}

func TestWholePowersAreExact(t *testing.T) {
	for x := 2.0; x < 200; x++ {
		for y, want := 0.0, 1.0; want < 1<<53; y, want = y+1, want*x {
			if got, ok := run("pow", x, y); got != want || !ok {
				t.Fatalf("pow(%v, %v) = %v", x, y, got)
			}
		}
	}
}
