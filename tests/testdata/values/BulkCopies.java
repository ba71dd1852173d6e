// api
// modes: -stress
// variant: -XX:ContainerEncoding=struct
// variant: -XX:ContainerEncoding=seqlock
// variant: -XX:ContainerEncoding=external
// variant: -XX:ContainerEncoding=melted
// variant: -XX:ContainerEncoding=atomic
// variant: -XX:ContainerEncoding=partial
// tare-flags: -XX:ContainerKey=4294967297
import java.lang.reflect.Array;
import java.util.*;
import java.util.function.IntFunction;
import tare.lang.*;

/** Copies within and between flat arrays, and to and from arrays of references, do what they do to references. */
public class BulkCopies {
    @ValueClass record Pair(int a, int b) {} // (1, 1) is a victim
    @ValueClass record Word(int a) {}
    @ValueClass record Odd(short a, byte b) {}
    @ValueClass record Wide(long a, long b, byte c) {}
    @ValueClass record Triple(long a, long b, long c) {}
    @ValueClass record Named(long a, String name) {}
    @ValueClass @LooselyConsistent record Loose(double a, double b) {}
    @ValueClass @LooselyConsistent record Flagged(long a, boolean on, String name) {}
    @ValueClass @LooselyConsistent record Slack(long a, boolean on, short b) {}

    static void check(IntFunction<Object> make) {
        Class<?> type = make.apply(0).getClass();
        Random random = new Random(type.getName().hashCode());
        int size = 1200, wrong = 0;
        Object[][] arrays = {(Object[]) Array.newInstance(type, size), (Object[]) Array.newInstance(type, size), new Object[size]};
        Object[][] models = new Object[3][size];
        for (int turn = 0; turn < 240; turn++) {
            int a = random.nextInt(3), b = random.nextInt(3), n = random.nextInt(turn % 4 == 0 ? size : 70);
            int from = random.nextInt(size - n), to = turn % 3 == 0 ? Math.min(size - n, from + random.nextInt(40)) : random.nextInt(size - n);
            for (int i = 0; i < 40; i++) {
                int at = (from + i * (1 + turn % 3)) % size;
                arrays[a][at] = models[a][at] = turn % 2 == 0 && random.nextInt(3) == 0 ? null : make.apply(random.nextInt(turn + 2));
            }
            System.arraycopy(arrays[a], from, arrays[b], to, n);
            System.arraycopy(models[a], from, models[b], to, n);
            if (turn % 80 == 0) System.gc();
            if (turn % 8 == 0 && !Arrays.equals(arrays[b].clone(), models[b])) wrong++;
        }
        Object[] mixed = new Object[size];
        Arrays.fill(mixed, make.apply(7));
        mixed[700] = "no value";
        try {
            System.arraycopy(mixed, 0, arrays[0], 0, size);
        } catch (ArrayStoreException e) {
            System.arraycopy(mixed, 0, models[0], 0, 700);
        }
        System.out.println(type.getSimpleName() + " " + wrong + " " + Arrays.deepEquals(arrays, models));
    }

    public static void main(String[] args) {
        check(i -> new Pair(i, i));
        check(Word::new);
        check(i -> new Odd((short) i, (byte) -i));
        check(i -> new Wide(i, -i, (byte) i));
        check(i -> new Triple(i, -i, ~i));
        check(i -> new Named(i, i % 5 == 0 ? null : "n" + i));
        check(i -> new Loose(i, -i));
        check(i -> new Flagged(i, i % 2 == 0, i % 5 == 0 ? null : "f" + i));
        check(i -> new Slack(i, i % 2 == 0, (short) i));
    }
}
