// tare-only
// api
// variant: -XX:-UseFieldFlattening -XX:-UseArrayFlattening
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Array;
import java.util.Arrays;
import tare.lang.*;

/** Null-restricted containers refuse null by every route, and never show a value that was not constructed. */
public class Restrictions {
    @ValueClass record Range(long low, long high) {
        Range { if (low >= high) throw new IllegalArgumentException(); }
    }

    static class Holder {
        @NullRestricted static Range shared = new Range(0, 1);
        @NullRestricted Range range = new Range(1, 2);
        @NullRestricted String text = "";
    }

    static class Forgetful { @NullRestricted Range range; }

    abstract static class Nosy {
        final Object seen = peek();
        abstract Object peek();
    }

    static class Early extends Nosy {
        @NullRestricted final Range range = new Range(3, 4);
        @Override Object peek() { return range; }
    }

    interface Action { void run() throws Throwable; }

    static int refusals(Action action) {
        int count = 0;
        for (int i = 0; i < 200; i++) {
            try {
                action.run();
            } catch (NullPointerException e) {
                count++;
            } catch (Throwable e) {
                throw new AssertionError(e);
            }
        }
        return count;
    }

    public static void main(String[] args) throws Exception {
        Holder h = new Holder();
        System.out.println(refusals(() -> h.range = null) + " " + refusals(() -> h.text = null) + " " + refusals(() -> Holder.shared = null)); // expect: 200 200 200
        var field = Holder.class.getDeclaredField("range");
        var handle = MethodHandles.lookup().unreflectVarHandle(field);
        System.out.println(refusals(() -> field.set(h, null)) + " " + refusals(() -> handle.compareAndSet(h, h.range, (Range) null))); // expect: 200 200
        System.out.println(h.range + " " + Holder.shared); // expect: Range[low=1, high=2] Range[low=0, high=1]
        System.out.println(new Forgetful().range + " " + new Early().seen + " " + new Early().range); // expect: null null Range[low=3, high=4]

        Range[] array = Values.newNullRestrictedArray(Range.class, 40, new Range(5, 6));
        Object erased = array;
        System.out.println(refusals(() -> array[3] = null) + " " + refusals(() -> Array.set(array, 3, null)) + " " + refusals(() -> Arrays.fill(array, null))); // expect: 200 200 200
        System.out.println(refusals(() -> System.arraycopy(new Range[2], 0, array, 0, 2)) + " " + refusals(() -> array.clone()[0] = null)); // expect: 200 200
        System.out.println(Arrays.stream(array).distinct().toList() + " " + Arrays.copyOf(array, 41)[40]); // expect: [Range[low=5, high=6]] null
        System.out.println((array.getClass() == Range[].class) + " " + (erased instanceof Range[]) + " " + (erased instanceof Record[])); // expect: true true true
        System.out.println(Values.isNullRestricted(array) + " " + Values.isNullRestricted(new Range[1]) + " " + Values.isNullRestricted(field)); // expect: true false true
        String[] strings = Values.newNullRestrictedArray(String.class, 2, "s");
        System.out.println(refusals(() -> strings[0] = null) + " " + refusals(() -> Values.newNullRestrictedArray(Range.class, 1, null))); // expect: 200 200
    }
}
