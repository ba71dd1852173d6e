// tare-only
// api
// modes: -stress -comp
import tare.lang.*;
import java.lang.invoke.*;

/** Headerless holders share sequence locks in a table, and their values stay whole as they move there. */
public class CellLocks {
    @ValueClass record Mixed(long n, Integer same) { boolean whole() { return n == same; } }
    @ValueClass record Two(long a, long b) { boolean whole() { return a == b; } }

    static final class LockLast implements Cloneable {
        Mixed first = new Mixed(0, 0), second = first;
        LockLast copy() throws CloneNotSupportedException { return (LockLast) clone(); }
    }

    static final class LockFirst { @NullRestricted Two two = new Two(0, 0); }

    public static void main(String[] args) throws Exception {
        LockLast[] last = new LockLast[4000];
        LockFirst[] first = new LockFirst[last.length];
        for (int i = 0; i < last.length; i++) {
            last[i] = new LockLast();
            first[i] = new LockFirst();
        }
        VarHandle second = MethodHandles.lookup().findVarHandle(LockLast.class, "second", Mixed.class);
        int[] torn = new int[2];
        Thread[] threads = new Thread[2];
        for (int t = 0; t < 2; t++) {
            int me = t;
            threads[t] = new Thread(() -> {
                for (int i = 0; i < 200_000; i++) {
                    int k = 3000 + i % 8;
                    last[k].first = new Mixed(i, i);
                    first[k].two = new Two(i, i);
                    if (!last[k].first.whole() || !first[k].two.whole()) torn[me]++;
                    if (i % 50_000 == 1000) System.gc();
                    for (Mixed m = last[k].second; i % 100 == 0 && !second.compareAndSet(last[k], m, new Mixed(m.n + 1, m.same + 1)); ) m = last[k].second;
                }
            });
            threads[t].start();
        }
        for (Thread thread : threads) thread.join();
        long counted = 0;
        for (LockLast holder : last) {
            LockLast copy = holder.copy();
            copy.first = copy.second;
            counted += copy.first.n;
        }
        System.out.println(torn[0] + torn[1] + " " + counted); // expect: 0 4000
    }
}
