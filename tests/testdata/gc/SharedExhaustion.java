// uses: Report Crew
// flags: -Xmx24m
// modes: -stress
import java.lang.reflect.Method;

/** While one thread fills the heap again and again, the others allocate too. Any may fail, but none is damaged. */
public class SharedExhaustion {
    static final int ROUNDS = 8;
    static final Object MONITOR = new Object();
    static volatile int rounds;
    static long first, second;
    static Object hoard;

    public static String label(int n) { return Integer.toString(n); }

    static void exhaust() {
        while (rounds < ROUNDS) {
            try {
                for (int size = rounds % 2 == 0 ? 100 : 20_000; ; ) hoard = new Object[] {hoard, new byte[size]};
            } catch (OutOfMemoryError e) {
                hoard = null;
                rounds++;
            }
        }
    }

    /** Fails, if it does, inside a monitor, a reflective call, a native method or the making of an exception. */
    static void step(String[] kept, int n, Method label) throws ReflectiveOperationException {
        synchronized (MONITOR) {
            first++;
            try {
                kept[n] = ((String) label.invoke(null, n)).intern();
                Integer.parseInt(kept[n].concat("x"));
            } catch (NumberFormatException e) {
                if (e.getStackTrace().length > 0 && !e.getStackTrace()[0].getClassName().startsWith("java.lang.")) throw e;
            } finally {
                second++;
            }
        }
    }

    static void work(Method label, String[] kept) throws ReflectiveOperationException {
        for (int n = 0; rounds < ROUNDS; n = (n + 1) % kept.length) {
            try {
                step(kept, n, label);
            } catch (OutOfMemoryError e) {
                Thread.yield();
            } catch (ReflectiveOperationException e) {
                if (!(e.getCause() instanceof OutOfMemoryError)) throw e;
            }
        }
    }

    public static void main(String[] args) throws Exception {
        Method label = SharedExhaustion.class.getMethod("label", int.class);
        String[][] kept = new String[4][300];
        // A class whose initializer runs out of memory stays broken, so everything is used once first.
        for (String[] own : kept) for (int n = 0; n < own.length; n++) step(own, n, label);
        Thread.yield();
        Crew.run(kept.length, id -> {
            if (id == 0) exhaust(); else work(label, kept[id]);
        });
        boolean intact = true;
        for (String[] own : kept) for (int n = 0; n < own.length; n++) intact &= own[n] == label(n).intern();
        synchronized (MONITOR) { Report.show("sound", rounds, first == second, intact, new byte[8 << 20].length); }
    }
}
