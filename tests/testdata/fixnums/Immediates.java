// tare-only
// uses: Report Heap Scale Raw
// tare-flags: -Xmx256m
// modes: -nofixnums
/** A box in range takes no memory and is identical to any other of its value; one out of range is an object. */
public class Immediates {
    static final boolean NARROW = Raw.narrowReferences();

    static boolean immediate(int value) { return (Object) value == (Object) value; }
    static boolean immediate(long value) { return (Object) value == (Object) value; }
    static boolean immediate(float value) { return (Object) value == (Object) value; }
    static boolean immediate(double value) { return (Object) value == (Object) value; }

    static boolean limits() {
        long longs = NARROW ? 1L << 27 : 1L << 59;
        return immediate((1 << 29) - 1) && immediate(-(1 << 29)) && immediate(1 << 29) != NARROW && immediate(-(1 << 29) - 1) != NARROW
                && immediate(longs - 1) && immediate(-longs) && !immediate(longs) && !immediate(-longs - 1)
                && immediate(0x1.00002p0f) && immediate(-0f) && immediate(Float.NaN) && immediate(0x1.00001p0f) != NARROW
                && immediate(0x1.0001p0) && immediate(-0d) && immediate(Double.NaN) && immediate(0x1.00008p0) != NARROW
                && immediate(Math.nextDown(0x1p256)) != NARROW && !immediate(Math.nextUp(0x1p256)) && !immediate(Math.nextDown(0x1p-256));
    }

    static void weigh(String label, java.util.function.IntFunction<Object> box) { Report.show(label, Scale.bytesEach(box)); }

    public static void main(String[] args) {
        boolean holds = true;
        for (int i = 0; i < 5000; i++) holds &= limits();
        Report.show("limits", holds); // expect: limits: true
        weigh("Character", i -> (char) (i * 3)); // expect: Character: 0
        weigh("Short", i -> (short) (i * 3)); // expect: Short: 0
        weigh("Integer", i -> i % 2 == 0 ? (1 << 29) - 1 - i : -(1 << 29) + i); // expect: Integer: 0
        weigh("Long", i -> i % 2 == 0 ? (1L << 27) - 1 - i : -(1L << 27) + i); // expect: Long: 0
        weigh("Float", i -> i * 0.25f); // expect: Float: 0
        weigh("Double", i -> i * -0.5); // expect: Double: 0
        Report.show("out of range", Scale.bytesEach(i -> Long.MAX_VALUE - i) >= 8); // expect: out of range: true
    }
}
