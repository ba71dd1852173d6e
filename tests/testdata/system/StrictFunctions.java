// uses: Report
import java.util.*;
import java.util.function.DoubleUnaryOperator;

/** StrictMath gives the same bits everywhere. */
public class StrictFunctions {
    public static void main(String[] args) {
        Random random = new Random(1);
        double[] special = {0, 1, 0.5, 2, 22, 709.782712893384, 710.4758600739439, Double.MIN_VALUE, Double.MAX_VALUE, 1 / 0.0, Double.NaN, 0x1.6ac5b262ca1ffp849};
        double[] values = new double[3000];
        for (int i = 0; i < values.length; i += 2) {
            values[i] = i / 2 < special.length ? special[i / 2] : switch (random.nextInt(5)) {
                case 0 -> Double.longBitsToDouble(random.nextLong());
                case 1 -> Math.scalb(random.nextDouble(), random.nextInt(120) - 60);
                case 2 -> random.nextInt(1 << random.nextInt(30)) * (Math.PI / 2);
                default -> random.nextDouble() * (1 << random.nextInt(6));
            };
            values[i + 1] = -values[i];
        }
        List<DoubleUnaryOperator> functions = List.of(StrictMath::sin, StrictMath::cos, StrictMath::tan, StrictMath::asin, StrictMath::acos,
                StrictMath::atan, StrictMath::log, StrictMath::log10, StrictMath::log1p, StrictMath::expm1, StrictMath::sinh, StrictMath::cosh,
                StrictMath::tanh, StrictMath::sqrt, x -> StrictMath.atan2(x, values[random.nextInt(50)]),
                x -> StrictMath.IEEEremainder(x, values[random.nextInt(50)]));
        for (DoubleUnaryOperator function : functions) {
            long digest = 0;
            for (double x : values) digest = Long.rotateLeft(digest, 5) * 31 + Double.doubleToLongBits(function.applyAsDouble(x));
            Report.show("function", functions.indexOf(function), Long.toHexString(digest));
        }
    }
}
