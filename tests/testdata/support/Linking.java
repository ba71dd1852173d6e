import java.lang.reflect.InvocationTargetException;
import java.util.*;

/** A loader of assembled classes, which defines each when it is first asked for. It needs Assembler and Report. */
class Linking extends ClassLoader {
    static final int OPEN = Assembler.PUBLIC, SHARED = Assembler.PUBLIC | Assembler.STATIC;
    static final int CONTRACT = OPEN | Assembler.INTERFACE, UNWRITTEN = OPEN | Assembler.ABSTRACT;
    static final String OBJECT = "java/lang/Object";

    interface Code { int[] of(Assembler a); }

    private final Map<String, byte[]> files = new HashMap<>();
    private int callers;

    Linking() { this(Linking.class.getClassLoader()); }

    Linking(ClassLoader parent) { super("linking", parent); }

    Linking add(Assembler a) { return add(a, 61); }

    Linking add(Assembler a, int version) { return add(a.name, a.bytes(version)); }

    Linking add(String name, byte[] bytes) {
        files.put(name.replace('/', '.'), bytes);
        return this;
    }

    boolean hasLoaded(String name) { return findLoadedClass(name) != null; }

    /** Prefers its own classes to its parent's. */
    @Override protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        byte[] bytes = files.get(name);
        if (bytes == null || hasLoaded(name)) return super.loadClass(name, resolve);
        return defineClass(name, bytes, 0, bytes.length);
    }

    /** Prints what initializing a class throws. */
    void initialize(String label, String name) {
        Report.thrownType(label, () -> Class.forName(name.replace('/', '.'), true, this));
    }

    void run(String label, Code code) { run(label, new Assembler("Caller" + callers++), code); }

    void run(String label, Assembler caller, Code code) { run(label, caller, 61, code); }

    /** Makes the code, and a return, a method of the caller. Prints what it throws, twice, since failures must repeat. */
    void run(String label, Assembler caller, int version, Code code) {
        add(caller.method(SHARED, "run", "()V", join(code.of(caller), Assembler.RETURN)), version);
        for (int attempt = 0; attempt < 2; attempt++) {
            Throwable t = Report.failureOf(() -> loadClass(caller.name.replace('/', '.')).getMethod("run").invoke(null));
            if (t instanceof InvocationTargetException) t = t.getCause();
            Report.show(label, t == null ? "runs" : t.getClass().getName());
        }
    }

    static int[] join(int[] first, int... rest) {
        int[] all = Arrays.copyOf(first, first.length + rest.length);
        System.arraycopy(rest, 0, all, first.length, rest.length);
        return all;
    }

    /** Returns code that makes an instance and goes on. */
    static int[] onNew(Assembler a, String type, int... rest) {
        return join(new int[] {Assembler.NEW, a.type(type), Assembler.DUP, Assembler.INVOKESPECIAL, a.methodRef(type, "<init>", "()V")}, rest);
    }

    static int[] code(int... units) { return units; }
}
