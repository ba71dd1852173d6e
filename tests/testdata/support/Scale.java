import java.util.function.IntFunction;

/** Weighs objects by what many of them add to the live heap. */
final class Scale {
    private Scale() {}

    private static final Object[] PAN = new Object[20_000];

    /** Some garbage goes only after the JDK's cleaner threads have seen it. */
    private static long settled() {
        long previous, now = Heap.live();
        do {
            java.util.concurrent.locks.LockSupport.parkNanos(2_000_000);
            previous = now;
            now = Heap.live();
        } while (previous - now > 1000);
        return now;
    }

    static long bytesEach(IntFunction<Object> make) {
        make.apply(0);
        java.util.Arrays.fill(PAN, null);
        long before = settled();
        for (int i = 0; i < PAN.length; i++) PAN[i] = make.apply(i);
        return Math.round((Heap.live() - before) / (double) PAN.length);
    }
}
