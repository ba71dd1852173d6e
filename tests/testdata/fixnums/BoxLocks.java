// uses: Report Boxes Crew
/** Programs lock on boxes: threads exclude each other, and wait and notify work. */
public class BoxLocks {
    static volatile boolean ready;

    static void handOver(Object box) throws Exception {
        ready = false;
        Thread waiter = Crew.start(() -> {
            synchronized (box) {
                synchronized (box) {
                    while (!ready) Report.failureOf(box::wait);
                }
            }
        });
        Crew.awaitState(waiter, Thread.State.WAITING);
        synchronized (box) {
            ready = true;
            box.notify();
        }
        waiter.join();
    }

    static int nest(Object[] boxes, int index) {
        if (index == boxes.length) {
            System.gc();
            throw new IllegalStateException();
        }
        synchronized (boxes[index]) {
            return nest(boxes, index + 1);
        }
    }

    public static void main(String[] args) throws Exception {
        Object[] boxes = Boxes.all();
        int[] counts = new int[boxes.length];
        Report.thrownType("unwound", () -> nest(boxes, 0));
        Crew.run(3, id -> {
            for (int i = 0; i < boxes.length; i++) {
                for (int round = 0; round < 100; round++) {
                    synchronized (boxes[i]) {
                        int before = counts[i];
                        if (round == 50) Thread.yield();
                        counts[i] = before + 1;
                    }
                }
                if (i == 20 * id) System.gc();
            }
        });
        for (int i = 0; i < boxes.length; i++) {
            handOver(boxes[i]);
            Report.show(Boxes.name(boxes[i]), counts[i], Thread.holdsLock(boxes[i]), Report.failureOf(boxes[i]::notify).getClass());
        }

        synchronized (Integer.valueOf(5)) {
            Report.show("a cached box, boxed again", Thread.holdsLock(5), Thread.holdsLock(5L), Thread.holdsLock(6));
        }
        int locked = 0;
        for (int id = 0; id < 30_000; id++) {
            synchronized (Long.valueOf(id)) {
                locked++;
            }
        }
        Report.show("many boxes", locked);
    }
}
