// uses: Report Heap
// flags: -Xmx48m
import java.lang.ref.*;
import java.util.ArrayList;
import java.util.List;
import java.util.WeakHashMap;

/** Weak, soft and phantom references are cleared and queued when they should be, and follow objects that move. */
public class References {
    static Object strong;

    static void strengths() throws Exception {
        ReferenceQueue<Object> queue = new ReferenceQueue<>();
        strong = new int[] {1};
        Reference<Object> weak = new WeakReference<>(strong, queue), phantom = new PhantomReference<>(strong, queue);
        Heap.churn(20);
        System.gc();
        Report.show("strongly held", weak.get() == strong, phantom.get(), phantom.refersTo(strong), queue.poll());
        Reference<Object> soft = new SoftReference<>(strong);
        strong = null;
        System.gc();
        Report.show("softly held", soft.get(), weak.get(), phantom.refersTo(null));
        soft.clear();
        System.gc();
        List<Reference<?>> queued = List.of(queue.remove(), queue.remove());
        Report.show("not held", weak.get(), phantom.refersTo(null), queued.contains(weak), queued.contains(phantom), queue.poll(), weak.enqueue());

        Reference<Object> byHand = new WeakReference<>("constant", queue);
        Report.show("enqueued by hand", byHand.enqueue(), byHand.get(), queue.poll() == byHand);
    }

    static void many() throws Exception {
        ReferenceQueue<Object> queue = new ReferenceQueue<>();
        List<Object> kept = new ArrayList<>();
        List<Reference<Object>> references = new ArrayList<>();
        for (int i = 0; i < 3000; i++) add(references, i % 3 == 0 ? kept : new ArrayList<>(), queue);
        Heap.churn(20);
        System.gc();
        for (int i = 0; i < 2000; i++) queue.remove();
        int followed = 0;
        for (int i = 0; i < kept.size(); i++) followed += references.get(3 * i).get() == kept.get(i) ? 1 : 0;
        Report.show("many", followed, references.stream().filter(r -> r.refersTo(null)).count(), queue.poll());

        WeakHashMap<Object, Integer> map = new WeakHashMap<>();
        for (int i = 0; i < 100; i++) map.put(i < 10 ? kept.get(i) : new Object(), i);
        Report.show("WeakHashMap", Heap.collectUntil(() -> map.size() == 10), map.get(kept.get(7)));
    }

    static void add(List<Reference<Object>> references, List<Object> holder, ReferenceQueue<Object> queue) {
        Object referent = new Object();
        holder.add(referent);
        references.add(new WeakReference<>(referent, queue));
    }

    static void pressure() {
        List<SoftReference<byte[]>> cache = new ArrayList<>();
        for (int i = 0; i < 500; i++) cache.add(new SoftReference<>(new byte[200_000]));
        Report.show("soft references yield to a full heap", cache.stream().anyMatch(r -> r.refersTo(null)));
        SoftReference<Object> last = new SoftReference<>(new Object());
        List<byte[]> hoard = new ArrayList<>();
        try {
            while (true) hoard.add(new byte[200_000]);
        } catch (OutOfMemoryError e) {
            hoard.clear();
        }
        Report.show("all are cleared before the error", last.get(), cache.stream().allMatch(r -> r.refersTo(null)));
    }

    public static void main(String[] args) throws Exception {
        strengths();
        many();
        pressure();
    }
}
