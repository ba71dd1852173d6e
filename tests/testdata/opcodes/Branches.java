// uses: Edges
/** Conditional branches and both switch instructions, at the ends of their ranges. */
public class Branches {
    enum Suit { CLUBS, DIAMONDS, HEARTS, SPADES }

    static int signs(int a) { return (a < 0 ? 1 : 0) | (a <= 0 ? 2 : 0) | (a == 0 ? 4 : 0) | (a != 0 ? 8 : 0) | (a >= 0 ? 16 : 0) | (a > 0 ? 32 : 0); }

    static int relations(int a, int b) { return (a < b ? 1 : 0) | (a <= b ? 2 : 0) | (a == b ? 4 : 0) | (a != b ? 8 : 0) | (a >= b ? 16 : 0) | (a > b ? 32 : 0); }

    static int relations(long a, long b) { return (a < b ? 1 : 0) | (a <= b ? 2 : 0) | (a == b ? 4 : 0) | (a != b ? 8 : 0) | (a >= b ? 16 : 0) | (a > b ? 32 : 0); }

    static int relations(Object a, Object b) { return (a == b ? 1 : 0) | (a != b ? 2 : 0) | (a == null ? 4 : 0) | (b != null ? 8 : 0); }

    static int constantOnTheLeft(int a) { return (7 < a ? 1 : 0) | (128 <= a ? 2 : 0) | (-1 > a ? 4 : 0) | (Integer.MIN_VALUE >= a ? 8 : 0); }

    @SuppressWarnings("fallthrough")
    static int dense(int key) {
        int sum = 0;
        switch (key) {
            case -2: sum += 1;
            case -1: sum += 2; break;
            case 1: sum += 4;
            default: sum += 8;
            case 2: sum += 16; break;
            case 3: return 99;
        }
        return sum;
    }

    static int atTheTop(int key) {
        return switch (key) { case Integer.MAX_VALUE - 2 -> 1; case Integer.MAX_VALUE - 1 -> 2; case Integer.MAX_VALUE -> 3; default -> 0; };
    }

    static int atTheBottom(int key) {
        return switch (key) { case Integer.MIN_VALUE -> 1; case Integer.MIN_VALUE + 1 -> 2; case Integer.MIN_VALUE + 2 -> 3; default -> 0; };
    }

    static int sparse(int key) {
        return switch (key) {
            case Integer.MIN_VALUE -> 1; case -32769 -> 2; case -129 -> 3; case -1 -> 4; case 0 -> 5; case 31 -> 6; case 127 -> 7;
            case 128 -> 8; case 65536 -> 9; case 0x12345678 -> 10; case Integer.MAX_VALUE -> 11; default -> 0;
        };
    }

    /** The switches start at different offsets modulo 4, with operands under them on the stack. */
    static long padded(int key) {
        return 1L + switch (key) { case 0 -> 1; case 1 -> 2; case 2 -> 3; default -> 4; }
                + switch (-key) { case 0 -> 10; case 1 -> 20; case 2 -> 30; default -> 40; }
                + switch (key + 1) { case 0 -> 100; case 128 -> 200; default -> 300; }
                + switch (key + 6) { case 7 -> 1000; case 70 -> 2000; default -> 3000; }
                + switch (key) { default -> 10000; };
    }

    static int byText(String key) {
        // "Aa" and "BB" have the same hash.
        return switch (key) { case "Aa" -> 1; case "BB" -> 2; case "" -> 3; default -> 0; };
    }

    public static void main(String[] args) {
        for (int a : Edges.INTS) {
            Edges.integers("int", a, signs(a), constantOnTheLeft(a), dense(a), atTheTop(a), atTheBottom(a), sparse(a), padded(a));
            for (int b : Edges.INTS) Edges.integers("  against", b, relations(a, b));
        }
        for (long a : Edges.LONGS) for (long b : Edges.LONGS) Edges.integers("long", a, b, relations(a, b));
        Object[] objects = {null, "text", new Object()};
        for (Object a : objects) for (Object b : objects) Edges.integers("references", relations(a, b));
        Edges.integers("strings", byText("Aa"), byText("BB"), byText("C#"), byText(""));
        for (Suit suit : Suit.values()) Edges.integers(suit.name(), switch (suit) { case HEARTS, DIAMONDS -> 1; case SPADES -> 2; default -> 3; });
        rows:
        for (int row = 0; row < 9; row++) {
            for (int column = 0; ; column++) {
                if (column > row) continue rows;
                if (row * column == 6) break rows;
                Edges.integers("labelled", row, column);
            }
        }
    }
}
