import java.util.function.BooleanSupplier;

/** Drives and measures the collector. */
final class Heap {
    private Heap() {}

    static volatile Object sink;

    /** Returns the bytes in use after a full collection. */
    static long live() {
        System.gc();
        System.gc();
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }

    /** Allocates garbage, to bring on young collections. */
    static void churn(int megabytes) {
        for (int i = 0; i < megabytes * 256; i++) sink = new byte[4096];
        sink = null;
    }

    /** Collects until the condition holds, which may also need the JDK's own threads to run; gives up after 20 s. */
    static boolean collectUntil(BooleanSupplier condition) throws InterruptedException {
        long start = System.nanoTime();
        do {
            System.gc();
            Thread.sleep(5);
            if (condition.getAsBoolean()) return true;
        } while (System.nanoTime() - start < 20_000_000_000L);
        return false;
    }
}
