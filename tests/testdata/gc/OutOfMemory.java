// uses: Report Crew
// flags: -Xmx24m
/** A full heap throws OutOfMemoryError from each kind of allocation, and the program and its other threads go on. */
public class OutOfMemory {
    static Object hoard;
    static volatile boolean done;

    interface Grower { Object grow(Object old); }

    static class Link {
        final Object next;
        long a, b, c, d, e, f, g, h, i, j, k, l, m, n, o;

        Link(Object next) { this.next = next; }
    }

    static synchronized void fill(String label, Grower grower) {
        int steps = 0;
        try {
            for (; ; steps++) hoard = grower.grow(hoard);
        } catch (OutOfMemoryError e) {
            hoard = null;
            Report.show(label, e.getMessage().startsWith("Java heap space"), steps > 3);
        }
    }

    public static void main(String[] args) throws Exception {
        long[] survivor = {1, 2, 3};
        fill("objects", Link::new);
        fill("arrays", old -> new Object[] {old, new byte[10_000]});
        fill("large arrays", old -> new Object[] {old, new long[200_000]});
        fill("multianewarray", old -> new Object[] {old, new int[30][30][30]});
        long[] original = new long[5000];
        fill("clone", old -> new Object[] {old, original.clone()});
        fill("strings", old -> old + "x".repeat(100_000) + old);
        Report.thrown("larger than the heap", () -> hoard = new long[100_000_000]);

        // The bystander allocates nothing while the heap is full, so only the other thread may fail.
        long[] work = new long[1];
        Thread bystander = Crew.start(() -> {
            do {
                synchronized (work) { work[0]++; }
                Thread.yield();
            } while (!done);
        });
        while (true) synchronized (work) { if (work[0] > 1) break; }
        Crew.run(1, id -> fill("in a thread", old -> new Object[] {old, new byte[10_000]}));
        boolean alive = bystander.isAlive();
        done = true;
        bystander.join();
        Report.show("still sound", alive, survivor, new byte[8 << 20].length);
    }
}
