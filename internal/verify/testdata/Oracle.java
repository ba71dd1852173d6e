import java.io.*;
import java.lang.invoke.*;
import java.lang.reflect.Field;
import java.util.*;

/**
 * Defines and links class files without running them. The input file holds the classes that they may
 * depend on, then the classes to try. Each gets one line: the verdict, the message, the classes loaded.
 */
public class Oracle {
    static final Map<String, byte[]> library = new HashMap<>();

    static class Loader extends ClassLoader {
        final Set<String> asked = new TreeSet<>();

        Loader() { super(getPlatformClassLoader()); }

        Class<?> define(byte[] data) { return defineClass(null, data, 0, data.length); }

        @Override protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            asked.add(name.replace('.', '/'));
            return super.loadClass(name, resolve);
        }

        @Override protected Class<?> findClass(String name) throws ClassNotFoundException {
            byte[] data = library.get(name.replace('.', '/'));
            if (data == null) throw new ClassNotFoundException(name);
            return define(data);
        }
    }

    public static void main(String[] args) throws Exception {
        Field trusted = MethodHandles.Lookup.class.getDeclaredField("IMPL_LOOKUP");
        trusted.setAccessible(true);
        var lookup = (MethodHandles.Lookup) trusted.get(null);
        var out = new PrintStream(new BufferedOutputStream(System.out));
        try (var in = new DataInputStream(new BufferedInputStream(new FileInputStream(args[0])))) {
            for (int n = in.readInt(); n > 0; n--) library.put(new String(read(in)), read(in));
            for (int n = in.readInt(); n > 0; n--) {
                read(in);
                Loader loader = new Loader();
                Throwable error = link(lookup, loader, read(in));
                String verdict = error == null ? "ok\t" : error.getClass().getSimpleName() + "\t" + oneLine(error.getMessage());
                out.println(verdict + "\t" + oneLine(String.join(" ", loader.asked)));
            }
        }
        out.flush();
    }

    static byte[] read(DataInputStream in) throws IOException { return in.readNBytes(in.readInt()); }

    static String oneLine(String text) { return String.valueOf(text).replaceAll("[^ -~]", " "); }

    static Throwable link(MethodHandles.Lookup lookup, Loader loader, byte[] data) {
        try {
            // Looking for a method links its class, and loads nothing for the members that are there.
            lookup.findStatic(loader.define(data), "no such method", MethodType.methodType(void.class));
            throw new AssertionError("found a method that is not there");
        } catch (NoSuchMethodException linked) {
            return null;
        } catch (IllegalAccessException failed) {
            return failed.getCause();
        } catch (LinkageError | RuntimeException failed) {
            return failed;
        }
    }
}
