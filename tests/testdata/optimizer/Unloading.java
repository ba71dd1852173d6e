// uses: Report
// flags: -Xbatch
// modes: -stress
import java.io.InputStream;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.function.IntUnaryOperator;

/** Code of a class that lives on inlines methods and constants of classes that do not, and lets them go. */
public class Unloading {
    public static class Plugin implements IntUnaryOperator {
        record Settings(List<Object> owners, int step) {}

        static final Settings SETTINGS = new Settings(List.of(Plugin.class), 3);

        public int applyAsInt(int i) { return i * SETTINGS.step() + SETTINGS.owners().size(); }
    }

    static final class Loader extends ClassLoader {
        @Override protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (!name.startsWith("Unloading$Plugin")) return super.loadClass(name, resolve);
            try (InputStream in = getResourceAsStream(name + ".class")) {
                byte[] bytes = in.readAllBytes();
                return defineClass(name, bytes, 0, bytes.length);
            } catch (java.io.IOException e) {
                throw new ClassNotFoundException(name, e);
            }
        }
    }

    static int apply(IntUnaryOperator operator, int i) { return operator.applyAsInt(i); }

    static long total;

    static WeakReference<ClassLoader> use() throws Exception {
        Loader loader = new Loader();
        IntUnaryOperator plugin = (IntUnaryOperator) loader.loadClass("Unloading$Plugin").getConstructor().newInstance();
        for (int i = 0; i < 30_000; i++) total += apply(plugin, i);
        return new WeakReference<>(loader);
    }

    public static void main(String[] args) throws Exception {
        for (int round = 0; round < 5; round++) {
            WeakReference<ClassLoader> loader = use();
            for (int i = 0; i < 3; i++) System.gc();
            Report.show("unloaded", loader.get() == null, total);
        }
    }
}
