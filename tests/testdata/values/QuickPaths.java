// tare-only
// api
// modes: -stress
// tare-flags: -Xbatch -XX:ContainerKey=4294967297
// variant: -XX:ContainerEncoding=external
// variant: -XX:ContainerEncoding=melted
// variant: -XX:ContainerEncoding=partial
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.function.IntFunction;
import tare.lang.ValueClass;

/** What generated code does by itself once it is warm gives the answers that Go gave before. */
public class QuickPaths {
    static final int TURNS = 24_000;

    @ValueClass record Pair(int a, int b) {} // (1, 1) is a victim
    @ValueClass record Odd(short a, byte b) {}
    @ValueClass record Id(long bits) {}
    @ValueClass record Wide(long a, long b, byte c) {}
    @ValueClass record Named(Object name, int n) {}
    @ValueClass record Nested(Pair pair, Named named) {}

    static final String[] NAMES = {null, "a", "b"};

    static Object value(int i) {
        int n = i / 8;
        return switch (i % 8) {
            case 0 -> new Pair(n, n);
            case 1 -> new Odd((short) n, (byte) -n);
            case 2 -> new Id(n % 2 == 0 ? 1L << n : -(1L << n));
            case 3 -> new Wide(n, -n, (byte) n);
            case 4 -> new Named(NAMES[n % 3], n);
            case 5 -> new Named(n % 2 == 0 ? (Object) n : new Id(1L << n), 0);
            case 6 -> new Nested(n % 2 == 0 ? null : new Pair(n, 1), new Named(NAMES[n % 3], n));
            default -> new Named(NAMES, n);
        };
    }

    static void hashes() {
        Object[] kept = new Object[8 * 60];
        int[] first = new int[kept.length];
        for (int i = 0; i < kept.length; i++) first[i] = System.identityHashCode(kept[i] = value(i));
        int wrong = 0;
        for (int turn = 0; turn < TURNS; turn++) {
            int i = turn % kept.length;
            if (System.identityHashCode(value(i)) != first[i] || System.identityHashCode(kept[i]) != first[i]) wrong++;
            if (turn == TURNS / 2) System.gc();
        }
        System.out.println(wrong + " " + (Arrays.stream(first).distinct().count() > kept.length - 20));
    }

    static <T> int copies(T[] empty, IntFunction<T> make) {
        int wrong = 0;
        for (int turn = 0; turn < TURNS / 8; turn++) {
            T[] array = Arrays.copyOf(empty, turn % 71);
            for (int i = turn % 3; i < array.length; i += 2) array[i] = make.apply((i + turn) % 50);
            T[] twin = array.clone();
            if (array.length > 0) array[0] = make.apply(-7);
            if (twin.getClass() != array.getClass() || twin.length != array.length) wrong++;
            for (int i = 0; i < twin.length; i++) {
                boolean filled = i >= turn % 3 && (i - turn % 3) % 2 == 0;
                if (twin[i] != (filled ? make.apply((i + turn) % 50) : null)) wrong++;
            }
        }
        return wrong;
    }

    static final class Holder {
        volatile Pair pair;
        volatile Odd odd;
        volatile Wide wide;
    }

    static VarHandle handle(String name, Class<?> type) {
        try {
            return MethodHandles.lookup().findVarHandle(Holder.class, name, type);
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    static final VarHandle PAIR = handle("pair", Pair.class), ODD = handle("odd", Odd.class), WIDE = handle("wide", Wide.class);

    static Pair pair(int n) { return n % 5 == 0 ? null : new Pair(n, n); }
    static Odd odd(int n) { return n % 5 == 0 ? null : new Odd((short) -n, (byte) -n); }

    static boolean steps(Holder holder, int from, int to) {
        WIDE.setRelease(holder, new Wide(to, from, (byte) 0));
        return !PAIR.compareAndSet(holder, new Pair(from, -9), pair(to)) && PAIR.compareAndSet(holder, pair(from), pair(to)) && holder.pair == pair(to)
                && !ODD.compareAndSet(holder, odd(to), odd(from)) && (Odd) ODD.getAndSet(holder, odd(to)) == odd(from)
                && (Odd) ODD.getAcquire(holder) == odd(to) && (Wide) WIDE.getVolatile(holder) == new Wide(to, from, (byte) 0);
    }

    static void count(Holder holder) {
        for (int turn = 0; turn < TURNS; turn++) {
            Pair old;
            do old = holder.pair;
            while (!PAIR.weakCompareAndSet(holder, old, new Pair(old.a + 1, old.b - 1)));
        }
    }

    public static void main(String[] args) throws InterruptedException {
        hashes(); // expect: 0 true
        System.out.println(copies(new Pair[0], n -> new Pair(n, n)) + copies(new Odd[0], QuickPaths::odd) + copies(new Id[0], n -> new Id(1L << n))
                + copies(new Wide[0], n -> new Wide(n, -n, (byte) n)) + copies(new Named[0], n -> new Named(NAMES[n & 1], n))); // expect: 0

        Holder holder = new Holder();
        int wrong = 0;
        for (int n = 0; n < TURNS; n++) wrong += steps(holder, n, n + 1) ? 0 : 1;
        System.out.println(wrong + " " + steps(holder, TURNS, 1) + " " + steps(holder, 1, 2)); // expect: 0 true true

        Thread other = new Thread(() -> count(holder));
        other.start();
        count(holder);
        other.join();
        System.out.println(holder.pair); // expect: Pair[a=48002, b=-47998]
    }
}
