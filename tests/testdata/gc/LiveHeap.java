// uses: Report Heap
// flags: -Xmx128m -XX:+UseSerialGC -XX:MarkSweepDeadRatio=0 -XX:-UseTLAB
/** After System.gc(), total less free memory is the live heap. HotSpot needs these flags to be as exact. */
public class LiveHeap {
    static final int MIB = 1 << 20;
    static Object[] held = new Object[4096];

    static long mebibytesOver(long base) { return Math.round((Heap.live() - base) / (double) MIB); }

    public static void main(String[] args) {
        Runtime runtime = Runtime.getRuntime();
        Report.show("start", Heap.live() > 0);
        long base = Heap.live();
        Heap.churn(100);
        Report.show("garbage", mebibytesOver(base));
        // With its header, each array is just under 4 KiB on either VM and in any alignment.
        for (int i = 0; i < held.length; i++) held[i] = new byte[4096 - 16];
        Report.show("small arrays", mebibytesOver(base));
        for (int i = 0; i < held.length; i += 2) held[i] = null;
        Report.show("every other one", mebibytesOver(base));
        held[0] = new long[3 * MIB];
        Report.show("and a large one", mebibytesOver(base));
        Report.show("bounds", runtime.freeMemory() >= 0, runtime.totalMemory() <= runtime.maxMemory(),
                runtime.maxMemory() > 112 * MIB, runtime.maxMemory() <= 128 * MIB);
        java.util.Arrays.fill(held, null);
        Report.show("released", mebibytesOver(base));
    }
}
