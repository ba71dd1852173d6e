// api
// flags: -Xmx64m
// uses: Report Heap
import java.io.InputStream;
import java.lang.ref.WeakReference;
import tare.lang.*;

/** A species keeps its type arguments loaded for as long as it has instances, and no longer. */
public class Unloading {
    public static class Cell<@Any T> {
        public T value;

        public Cell(T value) { this.value = value; }
    }

    @ValueClass public record Guest(int a, String b) {}

    static WeakReference<ClassLoader> loader;

    static Cell<Object> visit(int n) throws Exception {
        byte[] bytes;
        try (InputStream in = Unloading.class.getResourceAsStream("Unloading$Guest.class")) {
            bytes = in.readAllBytes();
        }
        Class<?> guest = new ClassLoader() {
            Class<?> define() { return defineClass(null, bytes, 0, bytes.length); }
        }.define();
        loader = new WeakReference<>(guest.getClassLoader());
        return Species.<Cell<Object>>of(Cell.class, guest).newInstance(guest.getConstructors()[0].newInstance(n, "b"));
    }

    static int turn(Cell<Object> cell) {
        int present = 0;
        for (int i = 0; i < 15_000; i++) present += (cell.value = cell.value) != null ? 1 : 0;
        return present;
    }

    public static void main(String[] args) throws Exception {
        for (int n = 0; n < 3; n++) {
            Cell<Object> cell = visit(n);
            Heap.live();
            Report.show("kept", turn(cell), loader.get() != null, cell.value.getClass().getName());
            cell = null;
            Report.show("unloaded", Heap.collectUntil(() -> {
                forgetSoftReferences();
                return loader.get() == null;
            }));
        }
    }

    /** The caches of java.lang.invoke hold classes softly. */
    static void forgetSoftReferences() {
        try {
            Heap.sink = new long[Integer.MAX_VALUE - 8];
        } catch (OutOfMemoryError expected) {
            Heap.sink = null;
        }
    }
}
