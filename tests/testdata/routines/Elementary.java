// flags: -Xbatch
import java.util.SplittableRandom;
import java.util.function.DoubleBinaryOperator;

/** Math's exp, log, pow, sin and cos stay next to StrictMath's, keep its special cases, and do not change with the tier. */
public class Elementary {
    static final double[] SPECIAL = {
        0, -0.0, 1, -1, 2, -2, 0.5, 3, 10, Math.PI, 1e-300, 1e300, 689.9, 690.1, -689.9, 709, 710, -745, 32_767.9, 32_768,
        Double.MIN_VALUE, Double.MIN_NORMAL, Double.MAX_VALUE, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY, Double.NaN,
    };

    static void check(String name, DoubleBinaryOperator fast, DoubleBinaryOperator strict) {
        SplittableRandom random = new SplittableRandom(1);
        int special = SPECIAL.length * SPECIAL.length, apart = 0, changed = 0;
        double[] xs = new double[special + 1500], ys = xs.clone(), first = xs.clone();
        for (int i = xs.length - 1; i >= 0; i--) { // the first calls, which are interpreted, get ordinary numbers
            xs[i] = i < special ? SPECIAL[i / SPECIAL.length] : random.nextDouble(-1, 3) * (1 << random.nextInt(10));
            ys[i] = i < special ? SPECIAL[i % SPECIAL.length] : random.nextDouble(-40, 40);
            double got = first[i] = fast.applyAsDouble(xs[i], ys[i]), want = strict.applyAsDouble(xs[i], ys[i]);
            boolean mustBeSame = !Double.isFinite(want) || want == 0 || i < special && want == (int) want;
            if (Double.compare(got, want) != 0 && (mustBeSame || !(Math.abs(got - want) <= Math.ulp(want)))) apart++;
        }
        for (int round = 0; round < 12; round++) {
            for (int i = 0; i < xs.length; i++) if (Double.compare(fast.applyAsDouble(xs[i], ys[i]), first[i]) != 0) changed++;
        }
        System.out.println(name + ": " + apart + " apart, " + changed + " changed");
    }

    public static void main(String[] args) throws Exception {
        check("exp", (x, y) -> Math.exp(x), (x, y) -> StrictMath.exp(x));
        check("log", (x, y) -> Math.log(x), (x, y) -> StrictMath.log(x));
        check("pow", Math::pow, StrictMath::pow);
        check("sin", (x, y) -> Math.sin(x), (x, y) -> StrictMath.sin(x));
        check("cos", (x, y) -> Math.cos(x), (x, y) -> StrictMath.cos(x));
        System.out.println(Math.exp(1) + " " + Math.log(Math.E) + " " + Math.pow(10, 15) + " " + Math.pow(-1.1, 2) + " " + Math.sin(Math.PI / 6) + " " + Math.cos(Math.PI / 3));
        System.out.println(Math.class.getMethod("pow", double.class, double.class).invoke(null, 2, -10));
    }
}
