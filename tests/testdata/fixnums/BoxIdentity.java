// uses: Report Boxes Raw Heap
// core
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.SoftReference;
import java.lang.ref.WeakReference;
import java.util.IdentityHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;

/** What needs an address works on a box that has none: Unsafe, compare-and-set, identity hash, references and locks. */
public class BoxIdentity {
    static long throughUnsafe(Object box) throws Exception {
        long at = Raw.offset(box.getClass(), "value");
        if (box instanceof Boolean) return Raw.UNSAFE.getBoolean(box, at) ? 1 : 0;
        if (box instanceof Byte) return Raw.UNSAFE.getByte(box, at);
        if (box instanceof Character) return Raw.UNSAFE.getChar(box, at);
        if (box instanceof Short) return Raw.UNSAFE.getShortVolatile(box, at);
        if (box instanceof Integer) return Raw.UNSAFE.getInt(box, at);
        if (box instanceof Long) return Raw.UNSAFE.getLongVolatile(box, at);
        if (box instanceof Float) return Float.floatToRawIntBits(Raw.UNSAFE.getFloat(box, at));
        return Double.doubleToRawLongBits(Raw.UNSAFE.getDouble(box, at));
    }

    static boolean swaps(Object box, Object twin) {
        AtomicReference<Object> cell = new AtomicReference<>(box);
        AtomicReferenceArray<Object> cells = new AtomicReferenceArray<>(1);
        return !cell.compareAndSet(twin, null) && !cell.compareAndSet(null, twin) && cell.compareAndSet(box, twin) && !cell.compareAndSet(box, null)
                && cells.compareAndExchange(0, null, box) == null && cells.getAndSet(0, twin) == box;
    }

    static boolean locks(Object box, Object twin) {
        synchronized (box) {
            synchronized (box) {
                box.notifyAll();
            }
            if (!Thread.holdsLock(box) || Thread.holdsLock(twin)) return false;
        }
        return !Thread.holdsLock(box);
    }

    public static void main(String[] args) throws Exception {
        Object[] boxes = Boxes.all();
        int[] hashes = new int[boxes.length];
        Reference<?>[][] references = new Reference<?>[boxes.length][];
        IdentityHashMap<Object, Integer> indexes = new IdentityHashMap<>();
        for (int i = 0; i < boxes.length; i++) {
            hashes[i] = System.identityHashCode(boxes[i]);
            references[i] = new Reference<?>[] {new WeakReference<>(boxes[i]), new SoftReference<>(boxes[i]), new PhantomReference<>(boxes[i], null)};
            indexes.put(boxes[i], i);
        }
        Heap.churn(10);
        System.gc();
        for (int i = 0; i < boxes.length; i++) {
            Object box = boxes[i], twin = Boxes.constructed(box);
            Report.show(Boxes.name(box), throughUnsafe(box), swaps(box, twin), locks(box, twin), hashes[i] == System.identityHashCode(box), hashes[i] >= 0,
                    indexes.get(box), indexes.get(twin), references[i][0].get() == box, references[i][1].get() == box, references[i][2].refersTo(null));
        }
        Report.show("hashes are spread", java.util.Arrays.stream(hashes).map(hash -> hash & 0xffff).distinct().count() > boxes.length * 3 / 4);
    }
}
