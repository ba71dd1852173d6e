// uses: Report Crew
/** Monitors: recursive, deeply nested, contended, and held while their objects move or get a hash. */
public class Monitors {
    static int shared;
    long count;

    static synchronized void bumpStatic() { shared++; }

    synchronized void bump() { count++; }

    synchronized int recurse(int depth) throws InterruptedException {
        if (depth > 0) return 1 + recurse(depth - 1);
        wait(1);
        return 0;
    }

    static int nest(Object[] locks, int index) {
        if (index < locks.length) {
            synchronized (locks[index]) {
                return nest(locks, index + 1);
            }
        }
        System.gc();
        return held(locks);
    }

    static int held(Object[] locks) {
        int held = 0;
        for (Object lock : locks) held += Thread.holdsLock(lock) ? 1 : 0;
        return held;
    }

    static void alone() throws Exception {
        Monitors object = new Monitors();
        Report.show("recursive", object.recurse(1000), Thread.holdsLock(object));
        Object[] locks = new Object[600];
        java.util.Arrays.setAll(locks, i -> i % 3 == 0 ? new Object() : i % 3 == 1 ? new int[1] : locks[i / 2]);
        Report.show("nested", nest(locks, 0), held(locks));
        Crew.run(1, id -> Report.show("free for another thread", nest(locks, 0)));
        synchronized (locks[0]) {
            synchronized (locks[1]) {
                synchronized (locks[0]) {
                    Crew.run(1, id -> Report.show("not the other thread's", held(locks)));
                }
                Report.show("interleaved", Thread.holdsLock(locks[0]), Thread.holdsLock(locks[1]));
            }
        }
    }

    static void contended() throws Exception {
        Monitors[] accounts = {new Monitors(), new Monitors(), new Monitors()};
        int[] hashes = new int[4];
        Crew.run(4, id -> {
            for (int i = 0; i < 10_000; i++) {
                bumpStatic();
                Monitors first = accounts[i % 2], second = accounts[i % 2 + 1];
                synchronized (first) {
                    long before = first.count;
                    if (i % 500 == 0) Thread.yield();
                    if (i == 3000 + id) System.gc();
                    first.count = before + 1;
                    second.bump();
                }
                // The header gets its hash bits while other threads change its lock bits.
                if (i == 2000) hashes[id] = accounts[1].hashCode();
            }
        });
        Report.show("contended", shared, accounts[0].count, accounts[1].count, accounts[2].count,
                java.util.Arrays.stream(hashes).allMatch(hash -> hash == accounts[1].hashCode()));
    }

    public static void main(String[] args) throws Exception {
        alone();
        contended();
        Report.thrownType("holdsLock(null)", () -> Thread.holdsLock(null));
    }
}
