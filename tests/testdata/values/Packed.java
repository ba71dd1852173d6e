// tare-only
// api
// modes: -nofixnums
// tare-flags: -XX:+UseValueImmediates
// variant: -XX:+StressDeoptimization
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.util.*;
import java.util.concurrent.atomic.AtomicReference;
import tare.lang.*;

/** Small values ride in the reference, and behave as their buffers do. */
public class Packed {
    interface Shade { int light(); }

    @ValueClass record Colour(byte red, byte green, boolean opaque) implements Shade {
        public int light() { return red + green + (opaque ? 1000 : 0); }
    }

    @ValueClass record Id(int number) implements Comparable<Id> {
        public int compareTo(Id other) { return Integer.compare(number, other.number); }
    }

    @ValueClass record Serial(long number) {}
    @ValueClass record Unit() {}

    static final class Holder { Colour colour; Id id; Object any; }

    static int classify(Object o) {
        return (o instanceof Shade s ? s.light() : 0) + (o instanceof Record ? 1 : 0) + (o instanceof Id id ? id.number : 0) + (o instanceof Number ? 7 : 0);
    }

    static long allocated() {
        return ((com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean()).getCurrentThreadAllocatedBytes();
    }

    static void fill(List<Object> list, int count) {
        list.clear();
        for (int i = 0; i < count; i++) list.add(i % 2 == 0 ? new Id(i % 3 == 0 ? -i : i) : new Colour((byte) i, (byte) -i, true));
    }

    public static void main(String[] args) throws Exception {
        for (int i = 0; i < 20_000; i++) classify(i % 2 == 0 ? "early" : (Object) i); // compiled before there is any value class
        List<Object> list = new ArrayList<>(20_000);
        fill(list, 20_000);
        allocated();
        long before = allocated();
        fill(list, 20_000);
        System.out.println((allocated() - before) / list.size()); // expect: 0
        long sum = 0;
        for (Object o : list) sum += classify(o);
        System.out.println(sum); // expect: 43336668

        int agreed = 0;
        Holder h = new Holder();
        Id[] ids = new Id[1];
        for (int i = 0; i < 20_000; i++) {
            int n = i % 4 == 0 ? i * 99_991 : i % 4 == 1 ? -i : (1 << 23) - 2 + i % 5; // both sides of what fits
            Id direct = new Id(n);
            h.any = ids[0] = h.id = direct;
            h.colour = new Colour((byte) n, (byte) (n >> 8), n % 2 == 0);
            Serial serial = new Serial((long) n << i % 40);
            if (h.any == ids[0] && ids[0].number == n && h.id.equals(direct) && serial.number == (long) n << i % 40
                    && h.colour.red == (byte) n && h.colour.green == (byte) (n >> 8) && h.colour.opaque == (n % 2 == 0)) agreed++;
        }
        System.out.println(agreed); // expect: 20000

        Object buffered = Id.class.getDeclaredConstructor(int.class).newInstance(-5), packed = new Id(-5);
        System.out.println((buffered == packed) + " " + (System.identityHashCode(buffered) == System.identityHashCode(packed))); // expect: true true
        System.out.println(new AtomicReference<>(buffered).compareAndSet(packed, null) + " " + new AtomicReference<>(packed).compareAndSet(buffered, null)); // expect: true true
        System.out.println(Id.class.getDeclaredField("number").get(packed) + " " + packed + " " + packed.getClass().getName()); // expect: -5 Id[number=-5] Packed$Id
        System.out.println(new TreeSet<>(List.of(new Id(3), new Id(-1 << 30), new Id(0))).first() + " " + (new Unit() == new Unit())); // expect: Id[number=-1073741824] true
        int refused = 0;
        for (int i = 0; i < 200; i++) {
            try {
                new WeakReference<>(i < 100 ? (Object) i : packed);
                synchronized (i < 50 ? (Object) i : packed) { refused += 0; }
            } catch (RuntimeException e) {
                if (e.getClass().getName().equals("java.lang.IdentityException")) refused++;
            }
        }
        System.out.println(refused); // expect: 150
    }
}
