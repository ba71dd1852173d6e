// uses: Edges
/** Every int and long operation on every pair of edge values, and with the constants that compilers treat apart. */
public class IntegerArithmetic {
    static void pair(int a, int b) {
        Edges.integers("int", a, b, a + b, a - b, a * b, a & b, a | b, a ^ b, a << b, a >> b, a >>> b);
        if (b != 0) Edges.integers("  divided", a / b, a % b);
    }

    static void pair(long a, long b) {
        Edges.integers("long", a, b, a + b, a - b, a * b, a & b, a | b, a ^ b, a << b, a >> b, a >>> b);
        if (b != 0) Edges.integers("  divided", a / b, a % b);
    }

    static void constants(int a) {
        Edges.integers("int by constants", a, -a, ~a, a + 127, a + 128, a - 128, a - Integer.MIN_VALUE, 5 - a, a * 0, a * -1,
                a * 3, a * 8, a * 0x10001, a & 0xff, a & -2, a | 0x80, a ^ Integer.MIN_VALUE);
        Edges.integers("  shifts", a << 0, a << 31, a << 32, a << -1, a >> 31, a >> 33, a >>> 0, a >>> 1, a >>> 32, 1 << a, -1 >>> a);
        Edges.integers("  quotients", a / 1, a / -1, a / 2, a / -2, a / 3, a / 7, a / -7, a / 10, a / 1024, a / Integer.MAX_VALUE, a / Integer.MIN_VALUE);
        Edges.integers("  remainders", a % 1, a % -1, a % 2, a % -2, a % 3, a % 7, a % -7, a % 10, a % 1024, a % Integer.MAX_VALUE, a % Integer.MIN_VALUE);
        // The old value of a local is still on the operand stack when the local changes.
        Edges.integers("  increments", a++, a + ++a, a-- - a--, a += 127, a -= 128, a += 32767, a -= 32768, a + (a = 3) * a);
    }

    static void constants(long a) {
        Edges.integers("long by constants", a, -a, ~a, a + 0x7fffffffL, a + 0x80000000L, a - 0x80000000L, a - Integer.MIN_VALUE, 5 - a,
                a * -1, a * 9, a * 0x100000001L, a & 0xffffffffL, a & -2, a | 0x80000000L, a ^ Long.MIN_VALUE);
        Edges.integers("  shifts", a << 32, a << 63, a << 64, a << -1, a >> 32, a >> 63, a >>> 32, a >>> 65, 1L << a, -1L >>> a);
        Edges.integers("  quotients", a / 1, a / -1, a / 2, a / -2, a / 3, a / -7, a / 1000000007, a / (1L << 40), a / Long.MAX_VALUE, a / Long.MIN_VALUE);
        Edges.integers("  remainders", a % 1, a % -1, a % 2, a % -2, a % 3, a % -7, a % 1000000007, a % (1L << 40), a % Long.MAX_VALUE, a % Long.MIN_VALUE);
        Edges.integers("  increments", a++, a + ++a, a-- - a--, a + (a = 3) * a);
    }

    public static void main(String[] args) {
        Edges.integers("literals", -1, 0, 1, 2, 3, 4, 5, 6, -128, 127, -32768, 32767, 32768, 1L << 40);
        for (int a : Edges.INTS) {
            constants(a);
            for (int b : Edges.INTS) pair(a, b);
        }
        for (long a : Edges.LONGS) {
            constants(a);
            for (long b : Edges.LONGS) pair(a, b);
        }
    }
}
