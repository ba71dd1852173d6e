// core
// modes: -stress -align256
// tare-flags: -XX:+VerifyHeap
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.WeakReference;
import java.util.*;

/** Small, plentiful objects lose their headers when they grow old, and must keep all that a header gave them. */
public class Headerless {
    static final int COUNT = 6_000;

    interface Cell { int weight(); }

    static class Cons implements Cell, Cloneable {
        Object car;
        volatile Cons cdr;

        Cons(Object car, Cons cdr) { this.car = car; this.cdr = cdr; }
        @Override public int weight() { return 1; }
        Cons twin() throws CloneNotSupportedException { return (Cons) clone(); }
    }

    static final class Heavy extends Cons {
        long load;

        Heavy(Object car, Cons cdr, long load) { super(car, cdr); this.load = load; }
        @Override public int weight() { return (int) load; }
    }

    static long survey(Object[] all) {
        long sum = 0;
        for (Object o : all) {
            if (o instanceof Cell cell) sum += cell.weight();
            if (o instanceof Heavy heavy) sum += heavy.load;
            if (o instanceof Number number) sum += number.longValue() % 1000;
            if (o != null) sum += o.getClass().getName().length();
        }
        return sum;
    }

    public static void main(String[] args) throws Exception {
        Object[] all = new Object[3 * COUNT];
        Cons list = null;
        for (int i = 0; i < COUNT; i++) {
            all[3 * i] = list = new Cons(-i, list);
            all[3 * i + 1] = new Heavy("h" + i, list, i);
            all[3 * i + 2] = i % 2 == 0 ? (Object) (i * 1.1) : (Object) (i * 0x1234567890L);
        }
        long before = survey(all);
        System.gc();
        System.out.println(before + " " + survey(all));

        Cell[] cells = new Cell[COUNT];
        int[] hashes = new int[COUNT];
        List<WeakReference<Object>> weak = new ArrayList<>();
        VarHandle cdr = MethodHandles.lookup().findVarHandle(Cons.class, "cdr", Cons.class);
        for (int i = 0; i < COUNT; i++) {
            Cons cons = (Cons) all[3 * i];
            cells[i] = i % 3 == 0 ? cons : null;
            hashes[i] = System.identityHashCode(cons);
            weak.add(new WeakReference<>(cons));
            if (!cdr.compareAndSet(cons, cons.cdr, (Cons) null) || !cons.twin().car.equals(-i)) throw new AssertionError(i);
            cons.car = new int[] {i}; // an old cell points to a young object
        }
        Arrays.fill(all, null);
        list = null;

        Cons shared = (Cons) cells[COUNT - 3];
        int[] counter = new int[1];
        Runnable count = () -> {
            for (int i = 0; i < 3_000; i++) synchronized (shared) { counter[0]++; }
            synchronized (shared) { shared.notifyAll(); }
        };
        Thread first = new Thread(count), second = new Thread(count);
        synchronized (shared) {
            first.start();
            second.start();
            System.gc(); // the cell moves while it is locked and contended
            while (counter[0] < 6_000) shared.wait();
        }
        first.join();
        second.join();
        int kept = 0, cleared = 0;
        for (int i = 0; i < COUNT; i++) {
            if (cells[i] instanceof Cons cons && cons.hashCode() == hashes[i] && weak.get(i).get() == cons && ((int[]) cons.car)[0] == i) kept++;
            if (weak.get(i).refersTo(null)) cleared++;
        }
        System.out.println(counter[0] + " " + Thread.holdsLock(shared) + " " + kept + " " + (cleared >= 2 * COUNT / 3 - 2));
        System.out.println(Arrays.stream(hashes).distinct().count() > COUNT - 10);
    }
}
