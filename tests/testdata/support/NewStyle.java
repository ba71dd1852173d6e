import java.io.ByteArrayOutputStream;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Turns what javac writes into class files of JEP 401, as the annotations here ask. In a class with strict
 * instance fields the call of super() moves to the end of each constructor, so those must not branch.
 */
final class NewStyle {
    /** A value class. Its instance fields become strict. */
    @Retention(RetentionPolicy.RUNTIME) @interface Value {}

    @Retention(RetentionPolicy.RUNTIME) @interface Strict {}

    /** Keeps the constructors in javac's order, which assigns fields too late. */
    @Retention(RetentionPolicy.RUNTIME) @interface Late {}

    /** This and the next become their namesakes in jdk.internal.vm.annotation. */
    @Retention(RetentionPolicy.RUNTIME) @interface NullRestricted {}

    @Retention(RetentionPolicy.RUNTIME) @interface LooselyConsistentValue {}

    private static final int IDENTITY = 0x20, STRICT = 0x800;

    /** Runs a static method of a converted copy of the program. */
    static void run(Class<?> program, String name) throws Exception {
        var method = new Loader().loadClass(program.getName()).getDeclaredMethod(name);
        method.setAccessible(true);
        method.invoke(null);
    }

    private static final class Loader extends ByteLoader {
        @Override protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (name.contains(".")) return super.loadClass(name, resolve);
            Class<?> known = findLoadedClass(name);
            try {
                return known != null ? known : define(new NewStyle(Class.forName(name, false, getParent())).convert());
            } catch (java.io.IOException | NoSuchFieldException e) {
                throw new AssertionError(e);
            }
        }
    }

    private final Class<?> original;
    private final ByteBuffer in;
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private final List<Object> pool = new ArrayList<>(); // a text, or the first index in a constant
    private final List<Integer> fieldTypes = new ArrayList<>();
    private boolean strict;

    private NewStyle(Class<?> original) throws java.io.IOException {
        this.original = original;
        in = ByteBuffer.wrap(ByteLoader.bytesOf(original.getName()));
    }

    private byte[] convert() throws ClassNotFoundException, NoSuchFieldException {
        int count = in.position(8).getChar();
        words(0xcafe, 0xbabe, 0xffff, 72, count + 1);
        pool.add(null);
        while (pool.size() < count) copyConstant();
        text("LoadableDescriptors");

        int start = in.position();
        markIdentity(start, original);
        skip(6);
        skip(2 * in.getChar());
        for (int n = in.getChar(); n > 0; n--) field();
        for (int n = in.getChar(); n > 0; n--) method();
        int attributes = in.getChar();
        in.putChar(in.position() - 2, (char) (attributes + 1));
        for (; attributes > 0; attributes--) classAttribute();
        out.write(in.array(), start, in.position() - start);
        words(count, 0, 2 + 2 * fieldTypes.size(), fieldTypes.size());
        for (int type : fieldTypes) words(type);
        return out.toByteArray();
    }

    private void copyConstant() {
        int start = in.position(), tag = in.get(), first = in.getChar();
        if (tag == 1) {
            String text = new String(in.array(), skip(first), first, StandardCharsets.ISO_8859_1);
            boolean internal = text.equals("LNewStyle$NullRestricted;") || text.equals("LNewStyle$LooselyConsistentValue;");
            text(internal ? text.replace("NewStyle$", "jdk/internal/vm/annotation/") : text);
            pool.add(text);
            return;
        }
        skip(switch (tag) { case 5, 6 -> 6; case 7, 8, 16 -> 0; case 15 -> 1; default -> 2; });
        out.write(in.array(), start, in.position() - start);
        pool.add(first);
        if (tag == 5 || tag == 6) pool.add(null);
    }

    private String className(int index) { return ((String) pool.get((int) pool.get(index))).replace('/', '.'); }

    private void markIdentity(int at, Class<?> c) {
        boolean identity = !c.isInterface() && !c.isAnnotationPresent(Value.class);
        in.putChar(at, (char) (in.getChar(at) & ~IDENTITY | (identity ? IDENTITY : 0)));
    }

    private void field() throws NoSuchFieldException {
        int at = skip(6), flags = in.getChar(at);
        boolean instance = (flags & 8) == 0;
        var field = original.getDeclaredField((String) pool.get(in.getChar(at + 2)));
        if (field.isAnnotationPresent(Strict.class) || instance && original.isAnnotationPresent(Value.class)) {
            in.putChar(at, (char) (flags | STRICT));
            strict |= instance;
        }
        if (field.getType().isAnnotationPresent(Value.class)) fieldTypes.add((int) in.getChar(at + 4));
        for (int n = in.getChar(); n > 0; n--) skip(in.getInt(skip(6) + 2));
    }

    private void method() {
        boolean reorder = pool.get(in.getChar(skip(6) + 2)).equals("<init>") && strict && !original.isAnnotationPresent(Late.class);
        for (int n = in.getChar(); n > 0; n--) {
            Object name = pool.get(in.getChar());
            int body = skip(in.getInt());
            if (reorder && name.equals("Code")) callSuperLast(body + 8, body + 8 + in.getInt(body + 4) - 1);
        }
    }

    private void callSuperLast(int start, int end) {
        int call = start;
        while (in.get(call) != (byte) 183) call++;
        if (className((int) pool.get(in.getChar(call + 1))).equals(original.getName())) return;
        byte[] head = Arrays.copyOfRange(in.array(), start, call + 3), rest = Arrays.copyOfRange(in.array(), call + 3, end);
        in.put(start, rest).put(start + rest.length, head);
    }

    private void classAttribute() throws ClassNotFoundException {
        Object name = pool.get(in.getChar());
        int body = skip(in.getInt());
        for (int at = body + 2; name.equals("InnerClasses") && at < in.position(); at += 8) {
            markIdentity(at + 6, Class.forName(className(in.getChar(at)), false, original.getClassLoader()));
        }
    }

    /** Passes some bytes, and returns where they start. */
    private int skip(int size) { return in.position(in.position() + size).position() - size; }

    private void text(String text) {
        out.write(1);
        words(text.length());
        out.writeBytes(text.getBytes(StandardCharsets.ISO_8859_1));
    }

    private void words(int... words) {
        for (int word : words) out.writeBytes(new byte[] {(byte) (word >> 8), (byte) word});
    }
}
