// uses: Edges
/** Every float and double operation and comparison on signed zeros, subnormals, infinities and NaN. */
public class FloatingArithmetic {
    static int relations(float a, float b) {
        return (a < b ? 1 : 0) | (a <= b ? 2 : 0) | (a == b ? 4 : 0) | (a != b ? 8 : 0) | (a >= b ? 16 : 0) | (a > b ? 32 : 0)
                | (!(a < b) ? 64 : 0) | (!(a <= b) ? 128 : 0) | (!(a >= b) ? 256 : 0) | (!(a > b) ? 512 : 0);
    }

    static int relations(double a, double b) {
        return (a < b ? 1 : 0) | (a <= b ? 2 : 0) | (a == b ? 4 : 0) | (a != b ? 8 : 0) | (a >= b ? 16 : 0) | (a > b ? 32 : 0)
                | (!(a < b) ? 64 : 0) | (!(a <= b) ? 128 : 0) | (!(a >= b) ? 256 : 0) | (!(a > b) ? 512 : 0);
    }

    public static void main(String[] args) {
        for (float a : Edges.FLOATS) {
            Edges.floats("float by constants", a, -a, 0f - a, a + 0f, a * 0f, a * 1f, a * 2f, a / 3f, a % 2f, a - a);
            for (float b : Edges.FLOATS) {
                // a * b + a must round twice: a fused instruction would be wrong.
                Edges.floats("float", a, b, a + b, a - b, a * b, a / b, a % b, a * b + a);
                Edges.integers("  relations", relations(a, b));
            }
        }
        for (double a : Edges.DOUBLES) {
            Edges.doubles("double by constants", a, -a, 0d - a, a + 0d, a * 0d, a * 1d, a * 2d, a / 3d, a % 2d, a - a);
            for (double b : Edges.DOUBLES) {
                Edges.doubles("double", a, b, a + b, a - b, a * b, a / b, a % b, a * b + a);
                Edges.integers("  relations", relations(a, b));
            }
        }
    }
}
