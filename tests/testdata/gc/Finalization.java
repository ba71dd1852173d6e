// uses: Report Heap
import java.lang.ref.Cleaner;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicInteger;

/** Cleaners and finalizers run once, after the object is lost; a finalizer sees its object whole and may revive it. */
public class Finalization {
    static final AtomicInteger FINALIZED = new AtomicInteger(), CLEANED = new AtomicInteger();
    static volatile Phoenix revived;
    static Reference<Object> weak, phantom;
    static Object held;

    static class Counted implements Cloneable {
        Counted(boolean fail) { if (fail) throw new IllegalStateException(); }

        @Override protected void finalize() {
            FINALIZED.incrementAndGet();
            throw new IllegalStateException("ignored");
        }

        @Override public Object clone() throws CloneNotSupportedException { return super.clone(); }
    }

    static class Heir extends Counted { Heir() { super(false); } }

    static class Phoenix {
        final int[] state = {1, 2};
        int lives;

        @Override protected void finalize() {
            lives++;
            revived = this;
        }
    }

    static void abandon() throws Exception {
        for (int i = 0; i < 100; i++) new Counted(false);
        new Heir().clone();
        Heir.class.getDeclaredConstructor().newInstance();
        Report.failureOf(() -> new Counted(true));
    }

    static void hatch() {
        Phoenix bird = new Phoenix();
        weak = new WeakReference<>(bird);
        phantom = new PhantomReference<>(bird, null);
    }

    public static void main(String[] args) throws Exception {
        held = new Heir();
        abandon();
        Report.show("finalized", Heap.collectUntil(() -> FINALIZED.get() >= 104), FINALIZED);

        hatch();
        Report.show("revived", Heap.collectUntil(() -> revived != null), revived.state, revived.lives, weak.get(), phantom.refersTo(revived));
        revived = null;
        Report.show("finalized only once", Heap.collectUntil(() -> phantom.refersTo(null)), revived, FINALIZED);

        Cleaner cleaner = Cleaner.create();
        Cleaner.Cleanable byHand = cleaner.register(held, () -> CLEANED.addAndGet(1000));
        for (int i = 0; i < 100; i++) cleaner.register(new Object(), CLEANED::incrementAndGet);
        Report.show("cleaned", Heap.collectUntil(() -> CLEANED.get() >= 100), CLEANED);
        byHand.clean();
        byHand.clean();
        Report.show("cleaned by hand", CLEANED);
    }
}
