// uses: Report ByteLoader Heap
// flags: -Xmx64m
import java.lang.invoke.MethodHandles;
import java.lang.ref.WeakReference;
import java.util.function.Function;
import java.util.function.IntSupplier;

/** A loader and its classes go once nothing reaches them, and not before. */
public class Unloading {
    public static class Plugin implements IntSupplier {
        static final byte[] BALLAST = new byte[2 << 20];
        @Override public int getAsInt() { return ++BALLAST[0]; }
    }

    public static class Runner implements IntSupplier {
        static final int[] STATE = {5};
        @Override public int getAsInt() { return run(); }
        static int run() {
            System.gc();
            System.gc();
            return STATE[0];
        }
    }

    static Object holder;

    static IntSupplier make(Class<?> type) throws Exception { return (IntSupplier) type.getConstructor().newInstance(); }

    /** The call site outlives the classes that it has seen. */
    static int exercise(IntSupplier plugin, int calls) {
        int sum = 0;
        for (int i = 0; i < calls; i++) sum += plugin.getAsInt();
        return sum;
    }

    static WeakReference<ClassLoader> load(Function<IntSupplier, Object> keep) throws Exception {
        ByteLoader loader = new ByteLoader();
        IntSupplier plugin = make(loader.copy("Unloading$Plugin"));
        exercise(plugin, 3000);
        holder = keep.apply(plugin);
        return new WeakReference<>(loader);
    }

    static void heldBy(String what, Function<IntSupplier, Object> keep) throws Exception {
        WeakReference<ClassLoader> loader = load(keep);
        Heap.live();
        boolean kept = !loader.refersTo(null);
        holder = null;
        Report.show(what, kept, Heap.collectUntil(() -> loader.refersTo(null)));
    }

    static WeakReference<Class<?>> hidden() throws Exception {
        Class<?> type = MethodHandles.lookup().defineHiddenClass(ByteLoader.bytesOf("Unloading$Plugin"), true).lookupClass();
        exercise(make(type), 3000);
        return new WeakReference<>(type);
    }

    public static void main(String[] args) throws Exception {
        heldBy("an instance", plugin -> plugin);
        heldBy("the class", Object::getClass);
        heldBy("an empty array", plugin -> java.lang.reflect.Array.newInstance(plugin.getClass(), 0, 0));
        Report.show("a running method", make(new ByteLoader().copy("Unloading$Runner")).getAsInt());
        WeakReference<Class<?>> hidden = hidden();
        Report.show("a hidden class goes before its loader", Heap.collectUntil(() -> hidden.refersTo(null)));

        // Together their statics are more than the heap holds.
        int sum = 0;
        for (int i = 0; i < 60; i++) sum += exercise(make(new ByteLoader().copy("Unloading$Plugin")), 100);
        Report.show("many loaders", sum);
    }
}
