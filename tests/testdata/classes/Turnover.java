// uses: Report ByteLoader
// tare-only
// modes: -stress
import java.lang.invoke.MethodHandles;
import java.lang.ref.WeakReference;
import java.util.concurrent.Callable;

/** What is dropped goes by itself, though the heap has room to spare and nobody calls System.gc. */
public class Turnover {
    public static class Plugin {}

    /** The limit is tens of megabytes of classes, and far less of objects. */
    static boolean goes(int limit, Callable<Object> maker) throws Exception {
        WeakReference<Object> first = new WeakReference<>(maker.call());
        for (int i = 0; i < limit && !first.refersTo(null); i++) maker.call();
        return first.refersTo(null);
    }

    public static void main(String[] args) throws Exception {
        byte[] bytes = ByteLoader.bytesOf("Turnover$Plugin");
        Report.show("loaders", goes(6000, () -> new ByteLoader().define(bytes))); // expect: loaders: true
        Report.show("hidden classes", goes(6000, () -> MethodHandles.lookup().defineHiddenClass(bytes, true).lookupClass())); // expect: hidden classes: true
        int[] count = {0};
        Report.show("interned strings", goes(300_000, () -> Integer.toString(--count[0] - 1000).intern())); // expect: interned strings: true
    }
}
