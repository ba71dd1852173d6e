// api
import java.util.Arrays;
import tare.lang.ValueClass;

/** A copy into a flat array that meets a wrong element has copied those before it, and names arraycopy once. */
public class CopyTraces {
    @ValueClass record Pair(long a, long b) {}

    public static void main(String[] args) {
        Object[] mixed = new Object[70_000];
        Arrays.setAll(mixed, i -> new Pair(i, -i));
        Pair[] pairs = new Pair[mixed.length];
        for (int i = 0; i < 3_000; i++) System.arraycopy(mixed, 0, pairs, 0, 10);
        mixed[700] = "wrong";
        try {
            System.arraycopy(mixed, 0, pairs, 0, mixed.length);
        } catch (ArrayStoreException e) {
            System.out.println(Arrays.stream(e.getStackTrace()).map(StackTraceElement::getMethodName).toList());
        }
        System.out.println(pairs[699] + " " + pairs[700] + " " + pairs[701]);
    }
}
